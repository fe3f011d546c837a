using Testbed.Devices;

namespace Testbed.Bench;

internal sealed class ScpiDriver : RadioDriver
{
    public override string Name => "scpi";

    public override bool IsSimulated(Settings settings) => false;

    public override IRadio Create(RadioContext context) => throw new NotImplementedException();
}
