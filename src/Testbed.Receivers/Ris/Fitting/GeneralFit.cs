using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>
/// The least-squares fit under any schedule: Levenberg-Marquardt on all factors at once, from a closed-form start.
/// Further starts follow until the residual is down to the noise, or two of them end alike.
/// </summary>
internal sealed class GeneralFit(RisWorkspace work, ReceiverOptions options, bool fullRank)
{
    private const double DefaultTolerance = 1e-4, Rounding = 1e-28, NearRounding = 1e-22;
    private const int DefaultIterations = 200, AlternatingRounds = 8;

    // A fit whose residual is higher by fewer noise variances than this is not ruled out.
    private const double RivalNoises = 5;
    private readonly RisShape _shape = work.Shape;
    private readonly RisFactors _before = new(work.Shape), _best = new(work.Shape);

    /// <summary>Leaves the factors with the pilot fixed, or with the X that they held if it is known.</summary>
    public RisOutcome Run(bool knownSymbols)
    {
        work.Capture.Measure();
        RisOutcome? best = null;
        List<(double Residual, Complex[] Columns)> ends = [];
        int agreeing = 0;
        foreach (var start in Starts(knownSymbols))
        {
            start();
            var outcome = Finish(Descend(knownSymbols), knownSymbols);
            ends.Add((outcome.Residual, [.. work.Columns]));
            bool same = best is not null && Math.Abs(outcome.Residual - best.Residual) <= 1e-3 * best.Residual;
            agreeing = same ? agreeing + 1 : best is null || outcome.Residual < best.Residual ? 0 : agreeing;
            if (best is null || outcome.Residual < best.Residual)
            {
                best = outcome;
                work.Factors.Values.CopyTo(_best.Values);
            }

            if (agreeing >= (fullRank ? 1 : 2) || IsDownToNoise(best, knownSymbols))
            {
                break;
            }
        }

        _best.Values.CopyTo(work.Factors.Values);
        work.Linearization.Update();
        double asGood = best!.Residual * (1 + (RivalNoises / Math.Max(1, _shape.Observations - work.Unknowns(knownSymbols))));
        return best with { RivalDistance = ends.Max(end => end.Residual < asGood ? Vectors.DistanceSquared(end.Columns, work.Columns) : 0) };
    }

    /// <summary>Goes on from the factors in hand.</summary>
    public RisOutcome Refine(bool knownSymbols)
    {
        work.Capture.Measure();
        return Finish(Descend(knownSymbols), knownSymbols);
    }

    private RisOutcome Finish(RisOutcome outcome, bool knownSymbols)
    {
        if (!knownSymbols)
        {
            work.Factors.FixPilots();
        }

        work.Linearization.Update();
        return outcome;
    }

    private bool IsDownToNoise(RisOutcome outcome, bool knownSymbols)
    {
        var (noise, rest) = (outcome.Noise, outcome.Noise.Rest(outcome.Residual, _shape.Observations - work.Unknowns(knownSymbols)));
        return !(outcome.Residual > NearRounding * work.Capture.Energy)
            || (outcome.Converged && noise.Freedom >= 20 && rest.Freedom >= 1 && rest.Variance < noise.Variance * (1 + (3 * Math.Sqrt((1 / noise.Freedom) + (1 / rest.Freedom)))));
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
        double energy = work.Capture.Energy, cost = model.Evaluate(), tolerance = Math.Max(options.Tolerance ?? DefaultTolerance, 1e-13), damping = 1e-3;
        int limit = options.MaxIterations ?? DefaultIterations;
        List<double> convergence = new(Math.Min(limit, DefaultIterations));
        bool converged = !(cost > Rounding * energy);
        while (!converged && convergence.Count < limit)
        {
            work.Factors.Values.CopyTo(_before.Values);
            double promised = model.Step(knownSymbols ? FreeFactors.Channels : FreeFactors.All, damping, 1e-3, damping > 1e-4 ? 40 : model.MaxSteps / 4), reached = model.Evaluate();
            double quality = (cost - reached) / promised;

            // A heavily damped step promises little even far from the minimum.
            converged = (promised < tolerance * cost && (damping < 1e-3 || promised < 1e-3 * tolerance * cost)) || reached < Rounding * energy || (!(reached < cost / 2) && cost < NearRounding * energy);
            damping = quality > 0.6 ? Math.Max(damping / 8, 1e-12) : quality > 0.2 ? damping : Math.Max(damping * 5, 1e-6);
            if (reached < cost)
            {
                cost = reached;
            }
            else
            {
                _before.Values.CopyTo(work.Factors.Values);
                model.Evaluate();
            }

            convergence.Add(cost / energy);
        }

        return new RisOutcome(cost, NoiseFloor.Of(work, cost, knownSymbols)) { Converged = converged, Convergence = convergence, FixedSymbols = knownSymbols };
    }
}
