using System.ComponentModel.DataAnnotations;

namespace Testbed.Measuring;

/// <summary>Drift tracking from interleaved reference patterns.</summary>
internal sealed record TrackingSettings
{
    /// <summary>Whether to play references; null does so and corrects the drift that they show, true corrects always, and Monte Carlo trials play none unless asked.</summary>
    public bool? Enabled { get; init; }

    /// <summary>The most blocks between two references; null takes 8 where drift is always corrected, and otherwise 12.</summary>
    [Range(1, 65536)]
    public int? Every { get; init; }

    /// <summary>Chooses the reference pattern; try another if it happens to be weak at the receiver.</summary>
    public long PatternSeed { get; init; } = 1;
}
