using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Devices;
using Testbed.Numerics;

namespace Testbed.Tests.Devices;

public sealed class LinkTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public void Retries_are_bounded_and_the_last_failure_is_named(int retries)
    {
        using var link = Open(new LinkOptions { Retries = retries }, () => MemoryTransport.Pair().Host);
        List<int> attempts = [];
        var fault = Assert.Throws<DeviceFaultException>(() => link.Exchange(
            attempt =>
            {
                attempts.Add(attempt);
                throw new BadAnswerException($"failure {attempt}");
            },
            default));
        Assert.Equal(Enumerable.Range(0, retries + 1), attempts);
        Assert.Equal(retries, link.Retries);
        Assert.Contains($"failure {retries}", fault.Cause);
    }

    [Fact]
    public void A_lost_port_is_opened_again_once_it_is_back()
    {
        int opens = 0;
        using var link = Open(new LinkOptions { ReconnectTime = TimeSpan.FromMinutes(1) }, () => ++opens is 2 or 3 ? throw PortFaults.Busy("port") : MemoryTransport.Pair().Host);
        Assert.Equal(1, link.Exchange(attempt => attempt == 0 ? throw new IOException("gone") : attempt, default));
        Assert.Equal((4, 2), (opens, link.Connections));
    }

    [Fact]
    public void A_port_that_stays_away_is_a_device_fault()
    {
        int opens = 0;
        using var link = Open(new LinkOptions { ReconnectTime = TimeSpan.FromMilliseconds(50) }, () => ++opens > 1 ? throw PortFaults.Busy("port") : MemoryTransport.Pair().Host);
        Assert.Contains("did not come back", Assert.Throws<DeviceFaultException>(() => link.Exchange(_ => throw new IOException("gone"), default)).Cause);
    }

    [Fact]
    public void Cancellation_ends_a_long_wait()
    {
        using var link = Open(new LinkOptions { Timeout = TimeSpan.FromHours(1) }, () => MemoryTransport.Pair().Host);
        using var soon = new CancellationTokenSource(TimeSpan.FromMilliseconds(20));
        Assert.ThrowsAny<OperationCanceledException>(() => link.Exchange(_ => link.Read(new byte[1], link.AnswerDeadline(), soon.Token), soon.Token));
    }

    private static Link Open(LinkOptions options, Func<ITransport> connect)
    {
        var link = new Link("port", connect, options, NullLogger.Instance);
        link.Open();
        return link;
    }
}
