using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>
/// Varactor diodes biased by SPI DACs. A state only picks one of the codes that passed the limits when the
/// driver was made, so no pattern, calibration or optimiser can ask for another voltage.
/// </summary>
internal sealed class VaractorSurface : GpioSurface, IBiasVoltages
{
    public const string Driver = "varactor";
    private readonly WiringMap _map;
    private readonly Dac _dac;
    private readonly int[] _codes;
    private readonly int _safeCode;

    public VaractorSurface(GpioBus bus, SurfaceInfo info, WiringMap map, Dac dac, BiasScale scale, IEnumerable<double> volts, double safeVolts)
        : base(bus, info)
    {
        // An expander's pins all fall or float when it is first written, which could carry out half a word.
        bus.Port.Require(bus.Port.Expanders is null, "the machine's own pins, since an expander cannot hold the DACs' select lines steady");
        bus.Port.Require(bus.Port.Chains == 1, "one data pin");
        dac.Check(bus.Port, dac.ChipsFor(map.Length));
        (_map, _dac, _codes, _safeCode) = (map, dac, [.. volts.Select(scale.Code)], scale.Code(safeVolts));
        Volts = [.. _codes.Select(scale.Volts)];
    }

    public IReadOnlyList<double> Volts { get; }

    protected override void Drive(int[]? states)
    {
        int[] codes = [.. Enumerable.Repeat(_safeCode, _dac.ChipsFor(_map.Length) * _dac.Channels)];
        foreach (var wired in states is null ? [] : _map.Outputs)
        {
            codes[wired.Output] = _codes[states![wired.Element]];
        }

        _dac.Write(Bus, codes);
    }
}
