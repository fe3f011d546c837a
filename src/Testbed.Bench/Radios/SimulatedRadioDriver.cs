using Testbed.Devices;
using Testbed.Simulation;

namespace Testbed.Bench;

/// <summary>The radio of the simulated bench.</summary>
internal sealed class SimulatedRadioDriver : RadioDriver
{
    public override string Name => "simulated";

    public override bool IsSimulated(Settings settings) => true;

    public override IRadio Create(RadioContext context) => new SimulatedRadio(
        new RadioInfo(Name, "ideal blocks", context.Settings.ReceiveAntennas, context.Settings.TransmitAntennas), context.Air!, context.Surface!);
}
