using Testbed.Numerics;

namespace Testbed.Receivers;

internal sealed class HrisReceivers : IReceiverFamily
{
    public string Model => "hris";

    public IReadOnlyList<string> Names { get; } = ["auto"];

    public Identifiability Assess(string receiver, ArraySet blocks, ReceiverOptions options) => throw new NotImplementedException();

    public IDecoder Prepare(string receiver, ArraySet blocks, ReceiverOptions options) => throw new NotImplementedException();
}
