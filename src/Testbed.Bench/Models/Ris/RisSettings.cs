using System.ComponentModel.DataAnnotations;
using Testbed.Receivers;

namespace Testbed.Bench;

/// <summary>Settings of the <c>ris</c> model.</summary>
internal sealed record RisSettings
{
    /// <summary>Blocks with the surface off, K1, played before the schedule; null takes L for e-tals and none otherwise.</summary>
    [Range(0, 65536)]
    public int? OffBlocks { get; init; }

    /// <summary>How e-tals estimates the direct channel from the blocks with the surface off.</summary>
    public RisFirstStage FirstStage { get; init; }
}
