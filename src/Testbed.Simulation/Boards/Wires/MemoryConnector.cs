using System.Collections.Concurrent;

namespace Testbed.Simulation;

/// <summary>A wire inside this process, for systems without pseudo-terminals.</summary>
internal sealed class MemoryConnector : BoardConnector
{
    private readonly BlockingCollection<ITransport> _waiting = [];

    public override string Address => "memory";

    public override ITransport Connect(int baud = Ports.DefaultBaud, bool portable = false)
    {
        var (host, device) = MemoryTransport.Pair();
        _waiting.Add(device);
        return host;
    }

    protected override ITransport? Accept(TimeSpan timeout) =>
        _waiting.TryTake(out var line, Deadline.After(timeout).RemainingMilliseconds) ? line : null;
}
