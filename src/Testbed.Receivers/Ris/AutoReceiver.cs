namespace Testbed.Receivers;

/// <summary>The least-squares fit of all factors; then, where the decided symbols are beyond doubt, the fit to those.</summary>
internal sealed class AutoReceiver(RisProblem problem, bool fullRank) : RisDecoder(problem, FastestOperator(problem))
{
    // Decisions are sure when the noise on a symbol is below this share of the distance between points.
    private const double SureNoise = 0.18;

    // A static path that is fitted but not there costs its share of the unknowns; this one is 0.1 dB.
    private const double AffordableUnknowns = 0.022;
    private readonly Dictionary<RisWorkspace, OrthogonalFit> _orthogonal = [];
    private readonly Dictionary<RisWorkspace, GeneralFit> _general = [];

    protected override ComplexArray? KnownSymbols(ArraySet blocks) => blocks.Contains("X") ? base.KnownSymbols(blocks) : null;

    protected override RisOutcome Fit(RisWorkspace work, bool knownSymbols, bool resume)
    {
        if (work.Schedule.IsOrthogonal)
        {
            var fit = _orthogonal.GetValueOrDefault(work) ?? (_orthogonal[work] = new(work, Problem.Options));
            return knownSymbols ? fit.RunKnown() : Decide(work, fit.Run(), fit);
        }

        var general = _general.GetValueOrDefault(work) ?? (_general[work] = new(work, Problem.Options, fullRank));
        var outcome = resume ? general.Refine(knownSymbols) : general.Run(knownSymbols);
        return knownSymbols ? outcome : Decide(work, outcome, general);
    }

    protected override bool NeedsExactFit(RisWorkspace work, RisOutcome outcome) => work.Schedule.HasStatic == Problem.HasStatic
        ? base.NeedsExactFit(work, outcome)
        : (base.NeedsExactFit(work, outcome) || Shape.Rows > AffordableUnknowns * Shape.ChannelUnknowns) && !new RisReport(Problem, work, outcome, null).FindsUndeclaredPath();

    // Two states a ± b are orthogonal once a is left to a static path, so one is fitted even where none was declared.
    private static ScheduleOperator FastestOperator(RisProblem problem)
    {
        var declared = problem.Operator(problem.HasStatic);
        return !declared.IsOrthogonal && !problem.HasStatic && problem.Operator(staticPath: true) is { IsOrthogonal: true } centered ? centered : declared;
    }

    private RisOutcome Decide(RisWorkspace work, RisOutcome soft, OrthogonalFit fit)
    {
        if (SureDecisions(work, soft, fit.StreamEnergy) is not { } decided)
        {
            return soft;
        }

        double rise = fit.Rise(decided);
        if (!IsNoise(work, soft, rise, 3))
        {
            return Rejected(work, soft, rise, decided);
        }

        Complex[] before = [.. work.Factors.X];
        fit.Adopt(decided);
        return soft with { FixedSymbols = true, SoftSymbols = before };
    }

    private RisOutcome Decide(RisWorkspace work, RisOutcome soft, GeneralFit fit)
    {
        if (SureDecisions(work, soft, work.Linearization.StreamEnergy) is not { } decided)
        {
            return soft;
        }

        Complex[] before = [.. work.Factors.Values];
        decided.CopyTo(work.Factors.X);
        double rise = fit.Refine(knownSymbols: true).Residual - soft.Residual;
        if (IsNoise(work, soft, rise, 3))
        {
            return soft with { FixedSymbols = true, SoftSymbols = before[^decided.Length..] };
        }

        before.CopyTo(work.Factors.Values);
        return Rejected(work, soft, rise, decided);
    }

    private RisOutcome Rejected(RisWorkspace work, RisOutcome soft, double rise, Complex[] decided) => soft with
    {
        ForeignSymbols = !IsNoise(work, soft, rise, 10) && Vectors.DistanceSquared(decided, work.Factors.X) > Math.Pow(Problem.Options.Constellation!.MinimumDistance / 10, 2) * Shape.SymbolUnknowns,
    };

    private Complex[]? SureDecisions(RisWorkspace work, RisOutcome soft, Func<int, double> streamEnergy)
    {
        if (Problem.Options.Constellation is not { } constellation || Shape.Symbols == 1)
        {
            return null;
        }

        // A symbol carries its own noise and that of the pilot.
        double allowed = Math.Pow(SureNoise * constellation.MinimumDistance, 2), noise = 2 * NoiseVariance(work, soft);
        for (int l = 0; l < Shape.Streams; l++)
        {
            if (!(noise < allowed * streamEnergy(l)))
            {
                return null;
            }
        }

        return Decisions.Of(new ComplexArray([.. work.Factors.X], Shape.Symbols, Shape.Streams), Shape.Streams, constellation).Points.Data;
    }

    // Fixing a symbol at its true value raises the residual by one noise variance on average.
    private bool IsNoise(RisWorkspace work, RisOutcome soft, double rise, double deviations) =>
        rise <= NoiseVariance(work, soft) * (Shape.SymbolUnknowns + (deviations * (1 + Math.Sqrt(Shape.SymbolUnknowns))));

    private double NoiseVariance(RisWorkspace work, RisOutcome soft) =>
        Math.Max(soft.Residual, 1e-22 * work.Capture.Energy) / Math.Max(1, Shape.Observations - work.Unknowns(knownSymbols: false));
}
