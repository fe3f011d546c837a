namespace Testbed.Bench;

/// <summary>A folder of <c>rx_ANGLE/PATTERN</c> analyser files: one antenna an angle, one column a pattern.</summary>
internal sealed class MeasuredChannel
{
    private readonly IReadOnlyList<string[]> _files;

    public MeasuredChannel(string? folder)
    {
        if (!Directory.Exists(folder))
        {
            throw new BadInputException(
                folder is null ? "The replay radio has no folder of measurements." : $"There is no folder '{folder}'.",
                "Give one with --set radio.path=FOLDER; it holds rx_<angle>/<pattern>.csv.");
        }

        var sweeps = new SweepFolders(folder);
        (AnglesDeg, Patterns, _files) = (sweeps.AnglesDeg, sweeps.Patterns, sweeps.Files);
    }

    public IReadOnlyList<double> AnglesDeg { get; }

    public IReadOnlyList<double> Patterns { get; }

    /// <summary>The M×N channel at the measured point nearest to the frequency.</summary>
    public ComplexMatrix Read(string parameter, double? frequencyHz) => ComplexMatrix.Create(AnglesDeg.Count, Patterns.Count, (m, n) =>
    {
        var network = NetworkFile.Read(_files[m][n]);
        var points = network.FrequenciesHz.ToList();
        double wanted = frequencyHz ?? (points.Count == 1 ? points[0] : double.NaN);
        // A point written with few digits still counts as the edge of the band.
        return wanted >= points.Min() * (1 - 1e-9) && wanted <= points.Max() * (1 + 1e-9)
            ? network.Parameter(parameter)[points.IndexOf(points.MinBy(f => Math.Abs(f - wanted)))]
            : throw new BadInputException(
                $"{_files[m][n]} covers {points.Min():G6} to {points.Max():G6} Hz, and radio.frequencyHz is {(frequencyHz is null ? "not set" : $"{frequencyHz:G6}")}.",
                "Set radio.frequencyHz within that band.");
    });
}
