namespace Testbed.Devices;

/// <summary>An endless transmit stream: bursts at their places, and silence between them. Not thread-safe.</summary>
internal sealed class QueuedBursts(int channels, string leadSetting)
{
    private readonly Queue<(long At, float[] Samples)> _bursts = [];
    private readonly int _stride = 2 * channels;
    private long _queuedUntil;

    /// <summary>The count of samples handed out.</summary>
    public long Taken { get; private set; }

    /// <summary>The first sample that is still free.</summary>
    public long Free => Math.Max(Taken, _queuedUntil);

    public long Add(float[] samples, long at)
    {
        if (at < Free)
        {
            throw new BlockLostException($"A burst was ready {Free - at} samples after its time.", $"Raise {leadSetting} or capture.dwellMs, or take load off the computer.");
        }

        _bursts.Enqueue((at, samples));
        _queuedUntil = at + (samples.Length / _stride);
        return at;
    }

    public void Clear()
    {
        _bursts.Clear();
        _queuedUntil = 0;
    }

    /// <summary>Writes the next samples of the stream over zeros.</summary>
    public void Take(Span<float> target)
    {
        long until = Taken + (target.Length / _stride);
        while (_bursts.TryPeek(out var burst) && burst.At < until)
        {
            long first = Math.Max(Taken, burst.At), end = burst.At + (burst.Samples.Length / _stride);
            burst.Samples.AsSpan((int)(first - burst.At) * _stride, (int)(Math.Min(until, end) - first) * _stride).CopyTo(target[((int)(first - Taken) * _stride)..]);
            if (end > until)
            {
                break;
            }

            _bursts.Dequeue();
        }

        Taken = until;
    }
}
