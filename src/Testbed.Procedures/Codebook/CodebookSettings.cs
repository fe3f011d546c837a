namespace Testbed.Procedures;

/// <summary>Where the beams of testbed codebook go.</summary>
internal sealed record CodebookSettings
{
    /// <summary>The beams' azimuths in degrees: a list, or first:step:last.</summary>
    public string Azimuth { get; init; } = "-60:5:60";

    /// <summary>The beams' elevations in degrees.</summary>
    public string Elevation { get; init; } = "0";

    /// <summary>The distances to focus at, in metres; null is the far field.</summary>
    public string? Distance { get; init; }

    /// <summary>The transmitter's azimuth in degrees.</summary>
    public double SourceAzimuthDeg { get; init; }

    /// <summary>The transmitter's elevation in degrees.</summary>
    public double SourceElevationDeg { get; init; }

    /// <summary>The transmitter's distance in metres; null is the far field.</summary>
    public double? SourceDistanceM { get; init; }

    /// <summary>The file that the patterns are written to; only --out sets it.</summary>
    [FilePath]
    public string? File { get; init; }
}
