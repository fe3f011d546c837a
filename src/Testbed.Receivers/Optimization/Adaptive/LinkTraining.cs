namespace Testbed.Receivers;

/// <summary>What a training ends with.</summary>
/// <param name="Fit">The link.</param>
/// <param name="Readings">What it was fitted to.</param>
/// <param name="Gains">What the strongest pattern of each round is worth, by the last fit.</param>
/// <param name="PathError">What the paths' errors add to a reading, summed over the antennas.</param>
internal sealed record TrainedLink(LinkFit Fit, LinkReadings Readings, IReadOnlyList<GainPoint> Gains, double PathError);

/// <summary>Reads patterns and fits the link, in growing rounds, until more readings would not pay.</summary>
/// <param name="surface">The surface.</param>
/// <param name="reader">Takes the readings.</param>
/// <param name="budget">The most readings.</param>
/// <param name="cancellation">Stops the fits.</param>
internal sealed class LinkTraining(SurfaceInfo surface, ILinkReader reader, int budget, CancellationToken cancellation)
{
    /// <summary>The least gain that more readings must promise, in dB.</summary>
    public const double WorthDb = 0.1;

    private const int LeastRound = 32, FewReadings = 110, LongestPart = 1024, Draws = 4;
    private static readonly PowerGoal Strongest = new();
    private readonly PatternStore _patterns = new();
    private List<LinkReading> _readings = [];
    private readonly int _heldOut = HeldOut(budget, surface.Elements, reader.HasPhase);

    /// <summary>Whether to go on even where the fit is good enough for the most power, as a given budget and a null ask.</summary>
    public bool Thorough { get; init; }

    /// <summary>Whether to end once every path is determined, since what is left of the budget does more near a null.</summary>
    public bool ForNull { get; init; }

    /// <summary>Told the gain that each round expects, as it goes.</summary>
    public Action<GainPoint>? Progress { get; init; }

    /// <summary>Told when more readings have made a good fit useless, as they do when they are of another link.</summary>
    public Action? FellApart { get; init; }

    // The readings that determine a path over each element.
    private int Determined => _heldOut + (reader.HasPhase ? TrainingPatterns.SetLength(surface.Elements) : 6 * surface.Elements);

    // Summed over the antennas.
    private double Noise => _readings.Average(reading => reading.Noise * reading.Channel.Length);

    public TrainedLink Run(SeededRandom random)
    {
        // Held-out patterns are independent of the rest, since orthogonal ones say nothing of each other.
        using var patterns = Enumerable.Range(0, reader.HasPhase ? _heldOut : budget).Select(_ => surface.RandomStates(random))
            .Concat(TrainingPatterns.Orthogonal(surface, random)).GetEnumerator();
        List<(int Readings, int[] States)> rounds = [];
        double leastUnexplained = double.PositiveInfinity;
        while (true)
        {
            ReadUpTo(NextCount(), patterns);
            _readings = reader.Pooled()?.ToList() ?? _readings;
            var readings = LinkReading.Together(surface, _patterns, _readings, reader);
            var fitting = new LinkFitting(readings, k => k < _heldOut, onGrid: true, cancellation);
            var rough = fitting.Chosen;
            if (rough.Unexplained > Math.Max(0.5, 3 * leastUnexplained))
            {
                FellApart?.Invoke();
            }

            leastUnexplained = Math.Min(leastUnexplained, rough.Unexplained);
            int[] best = rough.Best(Strongest, cancellation);
            if (_readings.Count >= budget || IsEnough(rough, best))
            {
                var fit = fitting.WithCoupling().Final();
                var channels = fit.Channels([.. rounds.Select(round => round.States)]);
                return new(fit, readings, [.. rounds.Select((round, i) => new GainPoint(round.Readings, fit.GainDb(channels.Row(i))))], PathError(fit));
            }

            rounds.Add((_readings.Count, best));
            Progress?.Invoke(new(_readings.Count, rough.GainDb(rough.Link.Channel(best))));
        }
    }

    // A tight budget keeps one orthogonal set whole.
    private static int HeldOut(int budget, int elements, bool hasPhase)
    {
        int most = hasPhase ? 16 : Math.Max(32, elements / 4), spare = budget - TrainingPatterns.SetLength(elements);
        return Math.Clamp(budget / 6, 1, hasPhase && spare >= 0 ? Math.Clamp(spare, 4, most) : most);
    }

    // Rounds grow, so that the fits take a small share of the time. One that would end near a limit ends at it.
    private int NextCount()
    {
        int count = Math.Max(_readings.Count, _heldOut);
        int next = count + Math.Max(reader.HasPhase ? LeastRound : 4 * LeastRound, (int)(count * 0.35));
        next = count < Determined && next + (next / 4) > Determined ? Determined : next;
        return next + (next / 4) > budget && (next != Determined || next > budget - LeastRound) ? budget : next;
    }

    // In parts, so that a large surface's patterns are never all held at full width.
    private void ReadUpTo(int count, IEnumerator<int[]> patterns)
    {
        while (_patterns.Count < count)
        {
            int[][] part = [.. Enumerable.Range(0, Math.Min(count - _patterns.Count, LongestPart)).Select(_ => patterns.MoveNext() ? patterns.Current : [])];
            _readings.AddRange(reader.Read(part));
            Array.ForEach(part, _patterns.Add);
        }
    }

    // The part of the held-out error that more readings would lower. An amplitude shows half of an error.
    private double PathError(LinkFit fit)
    {
        double parts = reader.HasPhase ? 1 : 2, error = parts * fit.HeldOutError;
        double share = Math.Min(1, parts * surface.Elements / _readings.Count);
        return Math.Min(Math.Max(error - Noise, error * share / 2), error * share);
    }

    private bool IsEnough(LinkFit fit, int[] best)
    {
        // Where the model misses far more than the noise, readings near the best pattern tell more than random ones.
        bool determined = _readings.Count >= Determined, misfit = Noise > 0 && fit.HeldOutError > 8 * Noise;
        if (determined && reader.HasPhase && (misfit || ForNull) && fit.Unexplained < 0.7)
        {
            return true;
        }

        // The loss falls as the readings grow, so the rest of the budget would win back this share of it.
        double share = 1 - ((double)_readings.Count / budget);

        // A fit to few readings sometimes loses several times what it expects, so it must promise more.
        double worthDb = WorthDb * Math.Min(1, Math.Pow((double)_readings.Count / FewReadings, 2));
        return !Thorough && (determined || !ForNull) && fit.Unexplained < 0.7 && share * LossDb(fit, best) < worthDb;
    }

    // What the best pattern loses in links that the readings would allow as well.
    private double LossDb(LinkFit fit, int[] best)
    {
        var (link, random) = (fit.Link, new SeededRandom(0));
        double variance = PathError(fit) / fit.VaryingPower * link.Paths.Energy / link.Paths.Data.Length;
        return Enumerable.Range(0, Draws).Average(_ =>
        {
            var other = link with { Paths = link.Paths.Plus(random.GaussianMatrix(link.Elements, link.Static.Length, variance)) };
            return Decibels.FromPower(other.Power(new LinkFit(other).Network(best).Climb([best], Strongest, cancellation)) / other.Power(best));
        });
    }
}
