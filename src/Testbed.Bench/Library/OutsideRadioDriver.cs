using Testbed.Devices;
using Testbed.Numerics;

namespace Testbed.Bench;

/// <summary>The radio that a program hands to <see cref="Experiments"/>.</summary>
internal sealed class OutsideRadioDriver : RadioDriver
{
    public const string DriverName = "outside";

    public override string Name => DriverName;

    public override bool IsSimulated(Settings settings) => false;

    public override IRadio Create(RadioContext context) => context.Job.OutsideRadio
        ?? throw new BadInputException("The radio 'outside' is a driver in another program.", "Run or resume the experiment from that program.");
}
