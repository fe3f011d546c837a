using System.Diagnostics;
using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Testbed.Measuring;

/// <summary>The engine's side of the journal: it stamps and stores readings, and gives stored ones back only to the shots that took them.</summary>
/// <param name="journal">Null keeps nothing.</param>
/// <param name="elapsed">The time since the job began.</param>
internal sealed class Logbook(Journal? journal, TimeSpan elapsed)
{
    private readonly long _start = Stopwatch.GetTimestamp();

    public long Count { get; private set; }

    /// <summary>The time of the last reading.</summary>
    public double Seconds { get; private set; }

    public bool Replaying => journal?.Position < journal?.Count;

    /// <summary>Whether the last reading was a fresh one.</summary>
    public bool IsLive { get; private set; }

    public ChannelCheck Witnesses { get; } = new();

    /// <summary>Adds a shot to a hash. Values are rounded, so that it is the same on every processor.</summary>
    public static void Hash(XxHash64 hash, Shot shot)
    {
        var pattern = shot.Pattern;
        Complex[] values = [pattern.PowerSplit, .. pattern.Scattering?.Data ?? [], .. shot.Transmit.Data];
        hash.Append(MemoryMarshal.AsBytes<int>(pattern.States));
        hash.Append(MemoryMarshal.AsBytes<int>(pattern.Combiner));
        hash.Append(MemoryMarshal.AsBytes<long>(Array.ConvertAll(values, z => (long)Math.Round(z.Real * 1000))));
        hash.Append(MemoryMarshal.AsBytes<long>(Array.ConvertAll(values, z => (long)Math.Round(z.Imaginary * 1000))));
    }

    public Reading? Replay(Shot shot, int frequencies)
    {
        if (Next(shot) is not var (reading, hash, _))
        {
            return null;
        }

        // Version 1 kept frequencies as further antennas.
        var shape = reading.Samples.Shape;
        if (hash is null ? shape[2] != shot.Transmit.Columns || shape[1] % frequencies != 0 : shape[0] != frequencies)
        {
            throw Foreign();
        }

        Seconds = reading.Seconds;
        return hash is null ? reading with { Samples = reading.Samples.Reshape(frequencies, shape[1] / frequencies, shape[2]) } : reading;
    }

    public Reading Store(Shot shot, Reading reading)
    {
        Seconds = Math.Max(Seconds, (elapsed + Stopwatch.GetElapsedTime(_start)).TotalSeconds);
        return Append(shot, reading with { Seconds = Seconds }, more: false);
    }

    /// <summary>Readings that count only as a whole; null when none are stored.</summary>
    public IReadOnlyList<Reading>? ReplayTogether(Shot shot)
    {
        List<Reading> readings = [];
        for (var entry = Next(shot); entry is not null; entry = entry.More ? Next(shot) : null)
        {
            readings.Add(entry.Reading);
        }

        return readings.Count > 0 ? readings : null;
    }

    public IReadOnlyList<Reading> StoreTogether(Shot shot, List<Reading> readings)
    {
        Seconds = Math.Max(Seconds, (elapsed + Stopwatch.GetElapsedTime(_start)).TotalSeconds);
        return [.. readings.Select((reading, i) => Append(shot, reading, more: i + 1 < readings.Count))];
    }

    private static uint Hash(Shot shot)
    {
        var hash = new XxHash64();
        Hash(hash, shot);
        return (uint)hash.GetCurrentHashAsUInt64();
    }

    private BadInputException Foreign() => new(
        $"The journal holds the readings of another run: reading {Count} was taken with another pattern, signal or sweep.",
        "Resume with the settings and files that the job began with. Or move blocks.journal away; the job then starts again.");

    private JournalEntry? Next(Shot shot)
    {
        var entry = journal?.Next();
        Count += entry is null ? 0 : 1;
        return entry?.Shot is { } hash && hash != Hash(shot) ? throw Foreign() : entry;
    }

    private Reading Append(Shot shot, Reading reading, bool more)
    {
        journal?.Append(new JournalEntry(reading, Hash(shot), more));
        (Count, IsLive) = (Count + 1, true);
        return reading;
    }
}
