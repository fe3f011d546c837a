using System.Collections.Concurrent;
using System.Threading.Channels;

namespace Testbed.Bench;

/// <summary>One live event: its type, and its data as a line of JSON.</summary>
internal sealed record BenchEvent(string Type, string Json);

/// <summary>Hands events to readers without ever waiting for one: a reader that falls behind loses its oldest events.</summary>
internal sealed class EventHub
{
    public const int MaxReaders = 100;
    public const int Backlog = 256;
    private readonly ConcurrentDictionary<Channel<BenchEvent>, bool> _readers = new();

    public void Publish(string type, object data)
    {
        if (_readers.IsEmpty)
        {
            return;
        }

        var item = new BenchEvent(type, JsonOutput.ToText(data, indented: false));
        foreach (var (reader, _) in _readers)
        {
            reader.Writer.TryWrite(item);
        }
    }

    /// <summary>A new reader's events until <paramref name="gone"/> is cancelled; null when there are too many readers.</summary>
    public ChannelReader<BenchEvent>? Subscribe(BenchEvent first, CancellationToken gone)
    {
        if (_readers.Count >= MaxReaders)
        {
            return null;
        }

        var channel = Channel.CreateBounded<BenchEvent>(new BoundedChannelOptions(Backlog) { FullMode = BoundedChannelFullMode.DropOldest, SingleReader = true });
        channel.Writer.TryWrite(first);
        _readers[channel] = true;
        gone.Register(() =>
        {
            _readers.TryRemove(channel, out _);
            channel.Writer.TryComplete();
        });
        return channel.Reader;
    }
}
