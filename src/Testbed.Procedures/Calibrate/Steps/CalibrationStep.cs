namespace Testbed.Procedures;

/// <summary>The range in which a figure passes.</summary>
internal sealed record FigureLimit
{
    public double? Min { get; init; }

    public double? Max { get; init; }

    public bool Admits(double value) => !(value < Min || value > Max);

    public override string ToString() => Max is null ? $"at least {Min:G6}" : Min is null ? $"at most {Max:G6}" : $"{Min:G6} to {Max:G6}";
}

/// <summary>One measurement of a script, with its options. It sees the bench only through the radio.</summary>
internal abstract record CalibrationStep
{
    /// <summary>The kind of step.</summary>
    public string Step { get; init; } = "";

    /// <summary>Its name in the reports; by default its kind.</summary>
    public string Name { get; init; } = "";

    /// <summary>Whether to skip it on a bench that cannot do it, in place of refusing the script.</summary>
    public bool Optional { get; init; }

    /// <summary>The range in which each named figure passes.</summary>
    public IReadOnlyDictionary<string, FigureLimit> Limits { get; init; } = new Dictionary<string, FigureLimit>();

    public abstract IReadOnlyList<string> FigureNames { get; }

    /// <summary>Whether it is skipped with a meter, which reads only power.</summary>
    public virtual bool NeedsPhase => true;

    /// <summary>Why this bench cannot do the step; null when it can.</summary>
    public virtual string? Obstacle(Design design) => null;

    /// <summary>The number of readings; for a step that runs by the clock, the fewest.</summary>
    public abstract long Readings(SurfaceInfo surface);

    /// <summary>The time that the step waits on purpose.</summary>
    public virtual TimeSpan Waiting => TimeSpan.Zero;

    public abstract void Measure(StepBench bench);
}

/// <summary>A curve for the report.</summary>
internal sealed record StepTrace(string XLabel, string YLabel, IReadOnlyList<double> X, IReadOnlyList<double> Y)
{
    /// <summary>The value of Y that a figure was read off at, where one was.</summary>
    public double? Threshold { get; init; }
}

/// <summary>What one step measures with, and what it leaves behind.</summary>
internal sealed class StepBench(Rig rig, LinkProbe probe, string stage, int symbols, SeededRandom random)
{
    public const string NoResponse = "The surface's effect does not stand out from the noise. Check that it is in the beam, or raise the power, 'symbols' or 'repeats'.";

    public Rig Rig => rig;

    public LinkProbe Probe => probe;

    /// <summary>The surface with its nominal table.</summary>
    public SurfaceInfo Surface => rig.Design.Surface;

    public string Stage => stage;

    public SeededRandom Random => random;

    public ComplexMatrix Pilots { get; } = probe.Pilots(symbols);

    /// <summary>The calibration so far, which the step adds to.</summary>
    public required CalibrationRecord Calibration { get; set; }

    public OrderedDictionary<string, double> Figures { get; } = [];

    /// <summary>Why the step fails whatever its limits, each with what to do.</summary>
    public List<string> Failures { get; } = [];

    public List<string> Notes { get; } = [];

    public List<StepTrace> Traces { get; } = [];

    public SurfacePattern RandomPattern() => probe.RandomPattern(random);

    public Sounding Sound(SurfacePattern pattern) => probe.Sound(pattern, Pilots);

    /// <summary>Each element's effect in each of those states.</summary>
    public ElementResponses Responses(int[] levels, int repeats)
    {
        var design = new BalancedPatterns(Surface.Elements, levels, repeats, random);
        return new ElementResponses(design, probe.SoundAll(design.Count, k => new SurfacePattern(design.States(k)), Pilots, stage));
    }

    /// <summary>Whether the elements together stand out from the noise; if not, the step has failed.</summary>
    public bool Hears(ElementResponses responses) => Require(responses.Energies.Average() > 3 * responses.NoiseEnergy, NoResponse);

    public bool Require(bool condition, string failure)
    {
        if (!condition)
        {
            Failures.Add(failure);
        }

        return condition;
    }
}
