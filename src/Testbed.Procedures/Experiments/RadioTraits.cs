namespace Testbed.Procedures;

/// <summary>The patterns that were once measured, at each of several receiver positions.</summary>
internal sealed record StoredPatterns(IReadOnlyList<double> AnglesDeg, IReadOnlyList<double> Patterns)
{
    /// <summary>Two patterns at once were never measured, and their sum would be an invention.</summary>
    public static bool Admits(SurfacePattern pattern) => pattern.States.Count(state => state != SurfacePattern.Off) <= 1;
}

/// <summary>What a radio can do under given settings, as its driver states it before anything is opened.</summary>
internal sealed record RadioTraits
{
    /// <summary>Whether the channel is ours to make, so that the truth is known.</summary>
    public bool Simulated { get; init; }

    /// <summary>Whether it opens a port or a socket, as a flowgraph is reached even when its channel is simulated.</summary>
    public bool ReachesDevice { get; init; } = true;

    /// <summary>Whether a Monte Carlo trial gives its readings without any driver.</summary>
    public bool NeedsNoDriver { get; init; }

    /// <summary>False for a meter, which reads a power.</summary>
    public bool ReadsPhase { get; init; } = true;

    /// <summary>Whether it shapes blocks into a waveform, and so keeps sync by the references.</summary>
    public bool WorksOnSamples { get; init; }

    /// <summary>The frequencies of one reading, where it sweeps.</summary>
    public int? SweepPoints { get; init; }

    /// <summary>The width of that sweep.</summary>
    public double SweepSpanHz { get; init; }

    /// <summary>Whether it can give a block on each OFDM subcarrier without working on samples.</summary>
    public bool HasIdealSubcarriers { get; init; }

    /// <summary>Where it knows the channel of these alone: element n switched on, and no other, stands for pattern n.</summary>
    public StoredPatterns? StoredPatterns { get; init; }
}
