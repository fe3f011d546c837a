using System.ComponentModel.DataAnnotations;

namespace Testbed.Measuring;

/// <summary>Drift tracking from interleaved reference patterns.</summary>
internal sealed record TrackingSettings
{
    /// <summary>Whether to play reference blocks and correct by them; null does so for radios that work on samples, which need them.</summary>
    public bool? Enabled { get; init; }

    /// <summary>The most blocks between two references.</summary>
    [Range(1, 65536)]
    public int Every { get; init; } = 8;

    /// <summary>Chooses the reference pattern; try another if it happens to be weak at the receiver.</summary>
    public long PatternSeed { get; init; } = 1;
}
