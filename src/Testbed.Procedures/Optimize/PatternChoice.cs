namespace Testbed.Procedures;

/// <summary>A chosen pattern, and what the model that chose it expects of it.</summary>
internal sealed record PatternChoice(SurfacePattern Pattern)
{
    // Beyond this share a fit to powers predicts little better than their mean does.
    private const double MostUnexplained = 0.5;

    public bool Exact { get; init; }

    /// <summary>Whether the scattering matrix was chosen too.</summary>
    public bool FreeScattering { get; init; }

    public double? Power { get; init; }

    /// <summary>The model's mean power under random patterns.</summary>
    public double? MeanPower { get; init; }

    public double? Rate { get; init; }

    public double? Leak { get; init; }

    public double? Unexplained { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<string> Doubts { get; init; } = [];

    /// <summary>The best states for a link, in a pattern that is otherwise <paramref name="template"/>.</summary>
    public static PatternChoice Of(LinkModel link, LinkGoal goal, SurfacePattern template, CancellationToken cancellation)
    {
        int[] states = PatternSearch.Best(link, goal, cancellation);
        return Expecting(template with { States = states }, link.Channel(states), link, goal) with { Exact = PatternSearch.IsExact(link, goal) };
    }

    public static PatternChoice Expecting(SurfacePattern pattern, Complex[] channel, LinkModel link, LinkGoal goal) => new(pattern)
    {
        Power = Vectors.Energy(channel),
        MeanPower = link.MeanPower,
        Rate = (goal as RateGoal)?.Score(channel),
        Leak = (goal as NullGoal)?.Leak(channel),
    };

    /// <summary>The strongest or, for a null, the weakest pattern by a fit to power readings.</summary>
    public static PatternChoice OfPowers(IReadOnlyList<int[]> patterns, IReadOnlyList<double> powers, StateTable table, OptimizeGoal aim, SurfacePattern template, CancellationToken cancellation)
    {
        var fit = PowerFit.Of(patterns, powers, table, cancellation);
        LinkGoal goal = aim == OptimizeGoal.Nulling ? new NullGoal([.. fit.Link.Static.Select(_ => true)], Math.Max(1e-300, 1e-4 * fit.Link.MeanPower)) : new PowerGoal();
        int[] states = PatternSearch.Best(fit.Link, goal, cancellation);
        Array.ForEach(fit.Unchanged, n => states[n] = patterns[0][n]);
        int unknowns = 2 * (states.Length - fit.Unchanged.Length);
        double power = fit.Link.Power(states) + fit.Floor;
        return new(template with { States = states })
        {
            Exact = PatternSearch.IsExact(fit.Link, goal),
            Power = power,
            Leak = aim == OptimizeGoal.Nulling ? power : null,
            MeanPower = fit.Link.MeanPower + fit.Floor,
            Unexplained = fit.Unexplained,
            Warnings = fit.Unchanged.Length > 0 ? [$"{fit.Unchanged.Length} of the {states.Length} elements never change in the readings, and keep their state."] : [],
            Doubts = patterns.Select(pattern => new SurfacePattern(pattern)).Distinct().Count() is var distinct && distinct < 1.5 * unknowns
                ? [$"{distinct} different patterns cannot determine {unknowns} unknowns. Read {4 * unknowns} or more random patterns."]
                : fit.Unexplained > MostUnexplained
                ? [$"The fit misses {fit.Unexplained:P0} of the variation of readings that it had not seen. Take more readings, check that each belongs to its pattern, and keep the room still."]
                : [],
        };
    }

    /// <summary>The result as far as it is known without a measurement, with the powers moved by <paramref name="offsetDb"/>.</summary>
    public OptimizeResult Predicted(OptimizeGoal goal, OptimizeMethod method, SurfaceInfo surface, double offsetDb = 0) => new()
    {
        Goal = goal,
        Method = method,
        Exact = Exact,
        Trusted = Doubts.Count == 0,
        RandomPowerDb = Db(MeanPower) + offsetDb,
        PredictedPowerDb = Db(Power) + offsetDb,
        PredictedGainDb = Db(Power) - Db(MeanPower),
        PredictedRate = Rate,
        PredictedLeakDb = Db(Leak) + offsetDb,
        Unexplained = Unexplained,
        Pattern = PatternFiles.Format(Pattern, surface),
        States = Pattern.States,
        Warnings = Warnings,
        Doubts = Doubts,
    };

    /// <summary>Writes <c>states[N]</c> to an array file, or else one line that a pattern list reads.</summary>
    public void Write(string path, SurfaceInfo surface)
    {
        if (PatternFiles.IsText(path))
        {
            AtomicFile.WriteText(path, PatternFiles.Format(Pattern, surface) + "\n");
            return;
        }

        var arrays = new ArraySet { ["states"] = ComplexArray.FromWhole(Pattern.States) };
        if (Pattern.Scattering is { } scattering)
        {
            arrays["scattering"] = scattering.AsArray();
        }

        ArrayFile.Write(path, arrays);
    }

    private static double? Db(double? power) => power is { } known ? Decibels.FromPower(known) : null;
}
