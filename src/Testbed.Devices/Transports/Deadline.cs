using System.Diagnostics;

namespace Testbed.Devices;

/// <summary>The moment at which a wait ends, on the monotonic clock.</summary>
internal readonly struct Deadline(long start, TimeSpan span)
{
    /// <summary>Never negative.</summary>
    public TimeSpan Remaining => TimeSpan.FromTicks(Math.Max(0, (span - Stopwatch.GetElapsedTime(start)).Ticks));

    /// <summary>Rounded up, since a wait that is rounded down to nothing would spin.</summary>
    public int RemainingMilliseconds => (int)Math.Min(Math.Ceiling(Remaining.TotalMilliseconds), int.MaxValue);

    public bool HasPassed => Remaining == TimeSpan.Zero;

    public static Deadline After(TimeSpan span) => new(Stopwatch.GetTimestamp(), span);
}
