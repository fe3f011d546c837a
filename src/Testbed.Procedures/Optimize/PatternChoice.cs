namespace Testbed.Procedures;

/// <summary>A chosen pattern, and what the model that chose it expects of it.</summary>
internal sealed record PatternChoice(SurfacePattern Pattern)
{
    public bool Exact { get; init; }

    /// <summary>Whether the scattering matrix was chosen too.</summary>
    public bool FreeScattering { get; init; }

    /// <summary>The link under the training's scattering matrix and power split; null for a method without a model.</summary>
    public LinkFit? Fit { get; init; }

    /// <summary>What the errors of its paths add to a reading, summed over the antennas.</summary>
    public double PathError { get; init; }

    public LinkGoal? Goal { get; init; }

    /// <summary>The channel that is expected.</summary>
    public Complex[]? Channel { get; init; }

    /// <summary>The variance of each of its entries.</summary>
    public double Variance { get; init; }

    /// <summary>The readings that the choice rests on.</summary>
    public long? Readings { get; init; }

    public IReadOnlyList<GainPoint> Gains { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Reasons not to trust the model, which a measurement of the pattern can outweigh.</summary>
    public IReadOnlyList<string> Doubts { get; init; } = [];

    /// <summary>The best states for a link, in a pattern that is otherwise <paramref name="template"/>.</summary>
    public static PatternChoice Of(LinkFit fit, LinkGoal goal, double pathError, SurfacePattern template, CancellationToken cancellation)
    {
        int[] states = fit.Best(goal, cancellation);
        return new(template with { States = states })
        {
            Exact = fit.IsExact(goal),
            Fit = fit,
            PathError = pathError,
            Goal = goal,
            Channel = fit.Channels([states]).Data,
            Variance = pathError / fit.Link.Static.Length,
        };
    }

    /// <summary>The result as far as it is known without a measurement, with the powers moved by <paramref name="offsetDb"/>.</summary>
    public OptimizeResult Predicted(OptimizeGoal goal, OptimizeMethod method, ExperimentSettings settings, SurfaceInfo surface, double offsetDb = 0)
    {
        double? power = Db(Channel is null ? null : Fit!.Power(Channel)), mean = Db(Fit?.RandomPower);
        var result = new OptimizeResult
        {
            Goal = goal,
            Method = method,
            Exact = Exact,
            Trusted = Doubts.Count == 0,
            Readings = Readings,
            RandomPowerDb = mean + offsetDb,
            PredictedPowerDb = power + offsetDb,
            PredictedGainDb = power - mean,
            PredictedRate = (Goal as RateGoal)?.Score(Channel!),

            // A null is no deeper than the link is known.
            PredictedLeakDb = Goal is NullGoal silence
                ? Db(silence.Leak(Channel!) + (Variance * silence.Unwanted.Count(entry => entry)) + Fit!.Floor) + offsetDb
                : null,
            Gains = Gains,
            Pattern = PatternFiles.Format(Pattern, surface),
            States = Pattern.States,
            Warnings = Warnings,
            Doubts = Doubts,
        };
        return FittedResult.With(result, Fit, settings, surface);
    }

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
