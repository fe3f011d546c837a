namespace Testbed.Devices;

/// <summary>A surface whose states are bias voltages.</summary>
internal interface IBiasVoltages
{
    /// <summary>The bias of each state, as the DAC really sets it.</summary>
    IReadOnlyList<double> Volts { get; }
}
