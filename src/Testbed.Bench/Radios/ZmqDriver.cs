using Testbed.Devices;

namespace Testbed.Bench;

internal sealed class ZmqDriver : RadioDriver
{
    public override string Name => "zmq";

    public override bool IsSimulated(Settings settings) => false;

    public override IRadio Create(RadioContext context) => throw new NotImplementedException();
}
