using static System.FormattableString;

namespace Testbed.Procedures;

/// <summary>A wave across the surface. Its slope tells only the sum of the two directions that it comes from and goes to.</summary>
/// <param name="AcrossDeg">The turn of its phase from one column to the next.</param>
/// <param name="DownDeg">The same from one row to the next.</param>
/// <param name="ShareDb">Its share of the power over the surface.</param>
/// <param name="AzimuthDeg">Where one end is if the other is at broadside; null if no direction suits that.</param>
/// <param name="ElevationDeg">The same upwards.</param>
internal sealed record WaveDirection(double AcrossDeg, double DownDeg, double ShareDb, double? AzimuthDeg, double? ElevationDeg)
{
    public static WaveDirection Of(FoundWave wave, SurfaceGeometry? geometry)
    {
        double right = -wave.AcrossDeg / 360 / geometry?.ColumnSpacing ?? 2, up = -wave.DownDeg / 360 / geometry?.RowSpacing ?? 2;
        return (right * right) + (up * up) < 1
            ? new(wave.AcrossDeg, wave.DownDeg, wave.ShareDb, double.AsinPi(right / Math.Sqrt(1 - (up * up))) * 180, double.AsinPi(up) * 180)
            : new(wave.AcrossDeg, wave.DownDeg, wave.ShareDb, null, null);
    }
}

/// <summary>What the results of <c>fit</c> and <c>optimize</c> say of a link. docs/fit.md explains each key.</summary>
internal abstract record FittedResult
{
    private const int MostWaves = 8;

    public bool Trusted { get; init; } = true;

    /// <summary>Whether the result was tested on readings that it was not fitted to.</summary>
    public bool Checked { get; init; }

    /// <summary>The error there, over the part of the response that changes with the pattern.</summary>
    public double? CheckNmseDb { get; init; }

    /// <summary>The model that held-out readings chose.</summary>
    public LinkKind? LinkModel { get; init; }

    /// <summary>What each model that was tried missed of them, noise included.</summary>
    public IReadOnlyDictionary<string, double> HeldOutNmseDb { get; init; } = new Dictionary<string, double>();

    /// <summary>The share of their variation that the chosen model missed.</summary>
    public double? Unexplained { get; init; }

    public IReadOnlyList<WaveDirection> Waves { get; init; } = [];

    /// <summary>The strongest coupling between two elements.</summary>
    public double? CouplingDb { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<string> Doubts { get; init; } = [];

    /// <summary>A result with what a fit found; a link that was not fitted here adds nothing.</summary>
    public static T With<T>(T result, LinkFit? fit, ExperimentSettings settings, SurfaceInfo surface)
        where T : FittedResult => fit is not { Tried.Count: > 0 } ? result : (T)(result with
        {
            LinkModel = fit.Kind,
            HeldOutNmseDb = fit.Tried.ToDictionary(tried => JsonShape.EnumName(tried.Key), tried => Decibels.FromPower(tried.Value)),
            Unexplained = fit.Unexplained,
            Waves = [.. fit.Waves.Take(MostWaves).Select(wave => WaveDirection.Of(wave, Geometry(settings, surface)))],
            CouplingDb = fit.Coupling is { } coupling ? Decibels.FromPower(Math.Pow(Enumerable.Range(0, coupling.Terms.Length).Max(coupling.Strength), 2)) : null,
        });

    protected IEnumerable<(string Name, string? Value)> ModelRows() =>
    [
        ("Model", LinkModel is { } kind
            ? $"{JsonShape.EnumName(kind)}; held-out error: {string.Join(", ", HeldOutNmseDb.Select(tried => Invariant($"{tried.Key} {tried.Value:F1} dB")))}"
            : null),
        ("Strongest wave", Waves is not [var wave, ..] ? null
            : wave.AzimuthDeg is null ? Invariant($"{wave.AcrossDeg:F1}° a column, {wave.DownDeg:F1}° a row")
            : Invariant($"azimuth {wave.AzimuthDeg:F1}°, elevation {wave.ElevationDeg:F1}°, if the other end is at broadside")),
        ("Coupling", CouplingDb is { } db ? Invariant($"{db:F1} dB between neighbours") : null),
        ("Check", CheckNmseDb is { } nmse ? Invariant($"{nmse:F1} dB of error on patterns that were not fitted") : null),
    ];

    // A spacing in millimetres says nothing without the frequency.
    private static SurfaceGeometry? Geometry(ExperimentSettings settings, SurfaceInfo surface)
    {
        try
        {
            return settings.Geometry(surface);
        }
        catch (BadInputException)
        {
            return null;
        }
    }
}
