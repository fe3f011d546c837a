namespace Testbed.Receivers;

/// <summary>
/// The least-squares fit under any schedule: Levenberg-Marquardt on all factors at once, from a closed-form start.
/// Further starts follow until the residual is down to the noise, or two of them end alike.
/// </summary>
internal sealed class GeneralFit(RisWorkspace work, ReceiverOptions options, bool fullRank)
{
    private const double Rounding = 1e-28, NearRounding = 1e-22;
    private const int AlternatingRounds = 8;

    // A fit whose residual is higher by fewer noise variances than this is not ruled out.
    private const double RivalNoises = 5;
    private readonly RisShape _shape = work.Shape;
    private readonly RisFactors _before = new(work.Shape);

    /// <summary>Leaves the factors with the pilot fixed, or with the X that they held if it is known.</summary>
    public RisOutcome Run(bool knownSymbols)
    {
        work.Capture.Measure();
        var restarts = new Restarts<(RisOutcome Outcome, Complex[] Factors)>();
        List<(double Residual, Complex[] Columns)> ends = [];
        foreach (var start in Starts(knownSymbols))
        {
            start();
            var outcome = Descend(knownSymbols);
            ends.Add((outcome.Residual, [.. work.Columns]));
            restarts.Offer((outcome, [.. work.Factors.Values]), outcome.Residual, margin: 1e-3 * restarts.Cost);
            if (restarts.Agreeing >= (fullRank ? 2 : 3) || IsDownToNoise(restarts.Best.Outcome, knownSymbols))
            {
                break;
            }
        }

        restarts.Best.Factors.CopyTo(work.Factors.Values);
        work.Linearization.Update();
        double asGood = restarts.Cost * (1 + (RivalNoises / Math.Max(1, _shape.Observations - work.Unknowns(knownSymbols))));
        double rival = ends.Max(end => end.Residual < asGood ? Vectors.DistanceSquared(end.Columns, work.Columns) : 0);
        return restarts.Best.Outcome with { RivalDistance = rival };
    }

    /// <summary>Goes on from the factors in hand.</summary>
    public RisOutcome Refine(bool knownSymbols)
    {
        work.Capture.Measure();
        return Descend(knownSymbols);
    }

    private bool IsDownToNoise(RisOutcome outcome, bool knownSymbols)
    {
        var (noise, rest) = (outcome.Noise, outcome.Noise.Rest(outcome.Residual, _shape.Observations - work.Unknowns(knownSymbols)));
        return !(outcome.Residual > NearRounding * work.Capture.Energy)
            || (outcome.Progress.Converged && noise.Freedom >= 20 && rest.Freedom >= 1 && rest.Variance < noise.Variance * (1 + (3 * Math.Sqrt((1 / noise.Freedom) + (1 / rest.Freedom)))));
    }

    private IEnumerable<Action> Starts(bool knownSymbols)
    {
        var random = new SeededRandom(options.Seed).Fork("starts");
        var symbols = knownSymbols ? null : new SymbolStarts(work, random);
        if (symbols is null)
        {
            yield return FitChannels;
        }
        else
        {
            bool ranges = _shape.Streams > 1 && _shape.Symbols >= _shape.Streams && _shape.Length > _shape.Elements + (work.Schedule.HasStatic ? 1 : 0);
            if (ranges)
            {
                yield return () => FitChannels(symbols.FromRanges());
            }

            yield return () => FitChannels(symbols.FromSlices());
        }

        for (int attempt = 0; attempt < (fullRank ? 2 : 12); attempt++)
        {
            yield return () => Alternate(symbols?.Random(random), random);
        }
    }

    private void FitChannels(ComplexMatrix symbols)
    {
        symbols.Data.CopyTo(work.Factors.X);
        work.Factors.NormalizeSymbols();
        FitChannels();
    }

    // The unstructured least-squares channel for the X in hand, and then its nearest rank-one factors.
    private void FitChannels()
    {
        work.Match();
        work.Unmixer.SetSymbols(work.Factors.X);
        work.Unmixer.Solve(work.Matched, work.Columns, 1e-6);
        Complex[] weights = work.Schedule.Weights.Data;
        for (int at = 0; at < work.Matched.Length; at += weights.Length)
        {
            Vectors.Multiply(weights, work.Columns[at..], work.Matched[at..]);
        }

        work.FitChannels();
    }

    // A few rough rounds of alternating least squares give a random start its scale and its bearings.
    private void Alternate(ComplexMatrix? symbols, SeededRandom random)
    {
        symbols?.Data.CopyTo(work.Factors.X);
        work.Factors.DrawChannel(random);
        ReadOnlySpan<FreeFactors> order = symbols is null ? [FreeFactors.H, FreeFactors.G] : [FreeFactors.H, FreeFactors.G, FreeFactors.Symbols];
        for (int step = 0; step < AlternatingRounds * order.Length; step++)
        {
            work.Linearization.Evaluate();
            work.Linearization.Step(order[step % order.Length], 1e-2, 1e-2, 10);
        }
    }

    private RisOutcome Descend(bool knownSymbols)
    {
        var model = work.Linearization;
        var free = knownSymbols ? FreeFactors.Channels : FreeFactors.All;
        var progress = options.Iterate(tolerance: 1e-4, maxIterations: 200);
        var damping = new Damping(1e-3, Easing: 8, Least: 1e-12, Stiffening: 5, LeastAfterFailure: 1e-6);
        double energy = work.Capture.Energy, cost = model.Evaluate(), tolerance = Math.Max(progress.Tolerance, 1e-13);
        progress.Converged = !(cost > Rounding * energy);
        while (progress.Unfinished)
        {
            work.Factors.Values.CopyTo(_before.Values);
            double promised = model.Step(free, damping.Value, 1e-3, damping.Value > 1e-4 ? 40 : model.MaxSteps / 4);
            double reached = model.Evaluate(), quality = (cost - reached) / promised;

            // A heavily damped step promises little even far from the minimum.
            bool flat = promised < tolerance * cost && (damping.Value < 1e-3 || promised < 1e-3 * tolerance * cost);
            bool exact = reached < Rounding * energy || (!(reached < cost / 2) && cost < NearRounding * energy);
            damping = quality > 0.6 ? damping.Eased : quality > 0.2 ? damping : damping.Stiffened;
            if (reached < cost)
            {
                cost = reached;
            }
            else
            {
                _before.Values.CopyTo(work.Factors.Values);
                model.Evaluate();
            }

            progress.Record(cost, energy, settled: flat || exact);
        }

        var outcome = work.Finish(cost, knownSymbols, progress);
        model.Update();
        return outcome;
    }
}
