namespace Testbed.Receivers;

/// <summary>What a receiver is told besides the blocks.</summary>
public sealed record ReceiverOptions
{
    /// <summary>The alphabet of the data symbols; without it nothing is decided.</summary>
    public Constellation? Constellation { get; init; }

    /// <summary>Whether to fit a path that does not pass over the surface.</summary>
    public bool StaticPath { get; init; }

    /// <summary>The stopping tolerance of iterations; null takes each receiver's own.</summary>
    public double? Tolerance { get; init; }

    /// <summary>The most iterations; null takes each receiver's own.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>The seed of a published receiver's random start.</summary>
    public long Seed { get; init; }

    /// <summary>Options of the RIS receivers.</summary>
    public RisOptions Ris { get; init; } = new();

    /// <summary>Options of the HRIS receivers.</summary>
    public HrisOptions Hris { get; init; } = new();

    /// <summary>Options of the multiuser receivers.</summary>
    public MultiuserOptions Multiuser { get; init; } = new();

    /// <summary>Options of the multipath receivers.</summary>
    public MultipathOptions Multipath { get; init; } = new();

    /// <summary>Whether the caller copies each estimate at once, so that the next may be written over it.</summary>
    internal bool CopiesEstimates { get; init; }

    /// <summary>The log of a new fit, whose own limits hold where these options set none.</summary>
    internal IterationLog Iterate(double tolerance, int maxIterations) => new(Tolerance ?? tolerance, MaxIterations ?? maxIterations);
}
