using System.ComponentModel.DataAnnotations;

namespace Testbed.Receivers;

/// <summary>Settings of the <c>ris</c> model.</summary>
internal sealed record RisSettings
{
    /// <summary>Blocks with the surface off, K1, played before the schedule; null takes L for e-tals and none otherwise.</summary>
    [Range(0, 65536)]
    public int? OffBlocks { get; init; }

    /// <summary>How e-tals estimates the direct channel from the blocks with the surface off.</summary>
    public RisFirstStage FirstStage { get; init; }

    /// <summary>Simulated: the amplitude ξ that elements still reflect while off, under new random phases each block.</summary>
    [Range(0.0, 1.0)]
    public double ResidualReflection { get; init; }
}
