using System.Diagnostics;

namespace Testbed.Devices;

/// <summary>A meter's lag, and whether its settings allow for that much.</summary>
internal sealed record FoundLag(MeterLag Lag, bool IsCovered);

/// <summary>
/// Finds how long a meter goes on showing the last pattern, by switching between two whose powers differ.
/// </summary>
/// <param name="meter">The meter.</param>
/// <param name="show">Puts one of the candidate patterns on the surface, and returns once it has settled.</param>
/// <param name="cancellation">Ends the search.</param>
internal sealed class LagFinder(ILaggingMeter meter, Action<int> show, CancellationToken cancellation)
{
    private const int Switches = 10, Steady = 4;
    private const double LeastContrastDb = 0.3;

    /// <summary>
    /// How long each candidate is watched at first; the search takes four times that if it finds the meter slower.
    /// </summary>
    public (int Readings, TimeSpan Time) Window { get; init; } = (12, TimeSpan.FromMilliseconds(250));

    /// <summary>Null when no two candidates differ clearly, or the readings do not follow them.</summary>
    public FoundLag? Find(int candidates) => Find(candidates, 1) ?? Find(candidates, 4);

    private static double Median(IEnumerable<double> values) => values.Order().ElementAt(values.Count() / 2);

    private FoundLag? Find(int candidates, int patience)
    {
        var levels = Enumerable.Range(0, candidates).Select(candidate => Level(candidate, patience)).ToList();
        var (low, high) = (levels.MinBy(level => level.Dbm), levels.MaxBy(level => level.Dbm));
        double contrastDb = high.Dbm - low.Dbm, noiseDb = Median(levels.Select(level => level.NoiseDb));
        if (contrastDb < Math.Max(LeastContrastDb, 10 * noiseDb))
        {
            return null;
        }

        Level(low.Candidate, patience);
        List<(int Count, TimeSpan Until)> switches = [];
        for (int i = 0; i < Switches; i++)
        {
            // A reading that straddles the switch shows only if enough of it came before, so the moment varies.
            cancellation.WaitHandle.WaitOne(high.Period * (i + 0.5) / Switches);
            var target = i % 2 == 0 ? high : low;
            double toleranceDb = Math.Clamp(5 * Math.Max(noiseDb, target.NoiseDb), 0.1 * contrastDb, 0.5 * contrastDb);
            if (Stale(target.Candidate, target.Dbm, toleranceDb, 2 * patience) is not { } stale)
            {
                return null;
            }

            switches.Add(stale);
        }

        // The longest may be a stray reading, so the next counts. A stream's first reading is passed over in any case.
        var allowed = meter.Allowed;
        var time = switches.Select(stale => stale.Until).Order().ElementAt(^2);
        int? readings = allowed.Readings is null
            ? null
            : Math.Max(switches.Select(stale => stale.Count).Order().ElementAt(^2) - 1, 0);
        bool isCovered = allowed.Time >= time || allowed.Readings + Math.Round(allowed.Time / high.Period) >= readings;
        return new(allowed with { Time = time, Readings = readings }, isCovered);
    }

    private (int Candidate, double Dbm, double NoiseDb, TimeSpan Period) Level(int candidate, int patience)
    {
        var watched = Watch(candidate, patience).ToList();
        double[] late = [.. watched.TakeLast(watched.Count / 3).Select(reading => reading.Dbm)];
        double dbm = Median(late);
        return (candidate, dbm, Math.Sqrt(late.Average(value => Math.Pow(value - dbm, 2))), watched[^1].At / watched.Count);
    }

    // The readings before a steady run at the new level, and when the last of them came.
    private (int Count, TimeSpan Until)? Stale(int candidate, double dbm, double toleranceDb, int patience)
    {
        var (count, until) = (0, TimeSpan.Zero);
        foreach (var (index, reading) in Watch(candidate, patience).Index())
        {
            (count, until) = Math.Abs(reading.Dbm - dbm) > toleranceDb ? (index + 1, reading.At) : (count, until);
            if (index + 1 - count == Steady)
            {
                return (count, until);
            }
        }

        return null;
    }

    private IEnumerable<(double Dbm, TimeSpan At)> Watch(int candidate, int patience)
    {
        show(candidate);
        var clock = Stopwatch.StartNew();
        return meter.Follow(cancellation)
            .TakeWhile((_, index) => index < patience * Window.Readings || clock.Elapsed < patience * Window.Time)
            .Select(dbm => (dbm, clock.Elapsed));
    }
}
