namespace Testbed.Procedures;

/// <summary>One codeword; its gain is against elements without loss and with ideal phases.</summary>
internal sealed record Beam(double AzimuthDeg, double ElevationDeg, double? DistanceM, double GainDb, double? MeasuredPowerDb = null);

/// <summary>The JSON that <c>codebook</c> prints; what was measured is null without a sweep.</summary>
internal sealed record CodebookResult : IJobResult
{
    private const int MostBeamsShown = 40;

    public string? Folder { get; init; }

    public string? File { get; init; }

    public int Elements { get; init; }

    public IReadOnlyList<Beam> Beams { get; init; } = [];

    /// <summary>The strongest beam, with its power under the best common phase.</summary>
    public Beam? Best { get; init; }

    /// <summary>In place of those, for a board that only picks among stored beams: the power of each.</summary>
    public IReadOnlyList<double>? BeamPowersDb { get; init; }

    /// <summary>The strongest of them, from 0.</summary>
    public int? BestBeam { get; init; }

    /// <summary>The pattern that was left on.</summary>
    public string? Pattern { get; init; }

    public string? PowerUnit { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<string> Doubts { get; init; } = [];

    public IEnumerable<(string Name, string? Value)> Summary() =>
    [
        ("Beams", BeamPowersDb is not null ? $"{BeamPowersDb.Count}, stored on the board" : $"{Beams.Count} of {Elements} elements{(Beams.Count > MostBeamsShown ? $", of which {MostBeamsShown} are shown" : "")}"),
        ("Left on", Best is { } best ? $"azimuth {best.AzimuthDeg:G6}, elevation {best.ElevationDeg:G6}{(best.DistanceM is { } at ? $", {at:G6} m" : "")}: {best.MeasuredPowerDb:F2} {PowerUnit}" : null),
        ("Left on", BestBeam is { } stored ? $"beam {stored}: {BeamPowersDb![stored]:F2} {PowerUnit}" : null),
        ("File", File),
        ("Folder", Folder),
    ];

    public IEnumerable<string[]> Table() => Beams.Count == 0 ? [] : (Beams.Count > MostBeamsShown ? Beams.OrderByDescending(beam => beam.MeasuredPowerDb).Take(MostBeamsShown) : Beams)
        .Select(beam => (string[])[$"{beam.AzimuthDeg:G6}", $"{beam.ElevationDeg:G6}", beam.DistanceM is { } metres ? $"{metres:G6}" : "far", $"{beam.GainDb:F2}", $"{beam.MeasuredPowerDb:F2}"])
        .Prepend(["Azimuth", "Elevation", "Distance (m)", "Against ideal (dB)", $"Power ({PowerUnit})"])
        .Select(row => PowerUnit is null ? row[..^1] : row);
}
