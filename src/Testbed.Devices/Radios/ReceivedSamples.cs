using System.Runtime.InteropServices;

namespace Testbed.Devices;

/// <summary>The received messages that a reader may still ask for. Not thread-safe.</summary>
internal sealed class ReceivedSamples(int channels)
{
    private const long MaxBytes = 256L << 20;

    // A search reads a little before the sample at which it starts.
    private const int LookBack = 1 << 15;
    private readonly Queue<(long From, ReadOnlyMemory<byte> Samples)> _messages = [];
    private readonly int _itemBytes = 8 * channels;
    private long _keptFrom = long.MaxValue, _bytes;

    /// <summary>The count after the last sample received.</summary>
    public long End { get; private set; }

    public void Add(long from, ReadOnlyMemory<byte> samples)
    {
        End = from + (samples.Length / _itemBytes);
        Trim();

        // When the reader falls this far behind, the newest samples go, and it finds them lost.
        if (_bytes + samples.Length <= MaxBytes)
        {
            _messages.Enqueue((from, samples));
            _bytes += samples.Length;
        }
    }

    /// <summary>Keeps everything from now on.</summary>
    public void Hold() => _keptFrom = Math.Min(_keptFrom, End);

    public void Release(long before)
    {
        _keptFrom = before;
        Trim();
    }

    /// <summary>Copies samples that have had their time to arrive, and says how many of them are missing.</summary>
    public long CopyTo(long from, Span<float> samples)
    {
        var target = MemoryMarshal.AsBytes(samples);
        long until = from + (target.Length / _itemBytes), missing = until - Math.Max(from, 0);
        target.Clear();
        foreach (var (start, bytes) in _messages.TakeWhile(message => message.From < until))
        {
            long first = Math.Max(from, start), count = Math.Min(until, start + (bytes.Length / _itemBytes)) - first;
            if (count > 0)
            {
                bytes.Span.Slice((int)(first - start) * _itemBytes, (int)count * _itemBytes).CopyTo(target[((int)(first - from) * _itemBytes)..]);
                missing -= count;
            }
        }

        return missing;
    }

    private void Trim()
    {
        while (_messages.TryPeek(out var oldest) && oldest.From + (oldest.Samples.Length / _itemBytes) < Math.Min(_keptFrom, End) - LookBack)
        {
            _bytes -= _messages.Dequeue().Samples.Length;
        }
    }
}
