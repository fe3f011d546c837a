using System.ComponentModel.DataAnnotations;

namespace Testbed.Receivers;

internal enum MultiuserProtocol
{
    Staged,
    OnOffPilots,
}

internal enum UserLayout
{
    Equal,
    Cell,
}

internal enum PowerControl
{
    Inversion,
    None,
}

/// <summary>Settings of the <c>multiuser</c> model.</summary>
internal sealed record MultiuserSettings
{
    /// <summary>Stages that carry data with the first and one more element on, or the baseline that repeats the pilots for each element alone.</summary>
    public MultiuserProtocol Protocol { get; init; }

    /// <summary>Pilot symbols, τ; null is one for each user.</summary>
    [Range(1, 65536)]
    public int? PilotSymbols { get; init; }

    /// <summary>Symbols captured with every element on, β; 0 leaves that block out.</summary>
    [Range(0, 1 << 20)]
    public int DataSymbols { get; init; }

    /// <summary>Each user's transmit power, linear; empty is 1 for all.</summary>
    public IReadOnlyList<double> Power { get; init; } = [];

    /// <summary>The detector of the symbols and the rate; null is the matched filter for gram, and otherwise zero forcing.</summary>
    public Detector? Detector { get; init; }

    /// <summary>Symbols in a coherence block, S, over which the rate is counted.</summary>
    [Range(1, int.MaxValue)]
    public int CoherenceSymbols { get; init; } = 500;

    /// <summary>A user is in outage below this share, η, of its rate with the channel known.</summary>
    [Range(0.0, 1.0)]
    public double OutageShare { get; init; } = 0.6;

    /// <summary>A fixed outage threshold in bit/s/Hz, in place of outageShare.</summary>
    [Range(0.0, 1000.0)]
    public double? OutageRate { get; init; }

    /// <summary>The simulated noise of one sample when snrDb is null.</summary>
    [Range(0.0, 1e30)]
    public double NoiseVariance { get; init; } = 1;

    /// <summary>Users with equal gains, or spread over a hexagonal cell with path loss and shadowing.</summary>
    public UserLayout Layout { get; init; }

    /// <summary>The mean gain of a direct path, ρ; in a cell without power control, at its corner.</summary>
    [Range(1e-30, 1e30)]
    public double DirectGain { get; init; } = 1;

    /// <summary>The mean gain of the path over one element, when users are equal.</summary>
    [Range(1e-30, 1e30)]
    public double ReflectedGain { get; init; } = 0.25;

    /// <summary>The cell's radius in metres.</summary>
    [Range(1.0, 1e5)]
    public double CellRadiusM { get; init; } = 500;

    /// <summary>The least distance of a user, as a share of the radius.</summary>
    [Range(0.001, 0.85)]
    public double NearestShare { get; init; } = 0.14;

    /// <summary>The direct path's gain falls as the distance in kilometres to this power.</summary>
    [Range(0.0, 8.0)]
    public double DirectExponent { get; init; } = 3.2;

    /// <summary>A reflected path's gain falls as the distance in kilometres to this power.</summary>
    [Range(0.0, 8.0)]
    public double ReflectedExponent { get; init; } = 2.2;

    /// <summary>The variance, in dB², of the log-normal shadowing of a user's direct and of its reflected paths.</summary>
    [Range(0.0, 400.0)]
    public double ShadowingVarianceDb2 { get; init; } = 5;

    /// <summary>Whether users in a cell invert their mean direct gain.</summary>
    public PowerControl PowerControl { get; init; }
}
