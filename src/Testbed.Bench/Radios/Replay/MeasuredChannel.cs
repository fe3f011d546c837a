using System.Globalization;

namespace Testbed.Bench;

/// <summary>A folder of <c>rx_ANGLE/PATTERN</c> analyser files: one antenna an angle, one column a pattern.</summary>
internal sealed class MeasuredChannel
{
    private const string Prefix = "rx_";
    private readonly string[][] _files;

    public MeasuredChannel(string? folder)
    {
        if (!Directory.Exists(folder))
        {
            throw new BadInputException(
                folder is null ? "The replay radio has no folder of measurements." : $"There is no folder '{folder}'.",
                "Give one with --set radio.path=FOLDER; it holds rx_<angle>/<pattern>.csv.");
        }

        var positions = Numbered(Directory.EnumerateDirectories(folder).Where(d => Path.GetFileName(d).StartsWith(Prefix, StringComparison.OrdinalIgnoreCase)), d => Path.GetFileName(d)[Prefix.Length..], "an angle");
        if (positions.Count == 0)
        {
            throw new BadInputException($"{folder} holds no rx_<angle> folder.", "Set radio.path to the folder that holds them.");
        }

        var patterns = positions.Values.Select(d => Numbered(Directory.EnumerateFiles(d).Where(IsMeasurement), f => Path.GetFileNameWithoutExtension(f), "a pattern number")).ToList();
        AnglesDeg = [.. positions.Keys];
        Patterns = [.. patterns.SelectMany(p => p.Keys).Distinct().Order()];
        _files = [.. positions.Values.Zip(patterns, (position, files) => Patterns.Select(p => files.GetValueOrDefault(p)
            ?? throw new BadInputException($"{position} has no file for pattern {p}, which another position has.", "Measure every pattern at every position, or remove the pattern from all.")).ToArray())];
        if (Patterns.Count == 0)
        {
            throw new BadInputException($"The rx_ folders of {folder} hold no .csv or Touchstone file.", "Name each measurement after its pattern, such as 1.csv.");
        }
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

    // Hidden files, such as those that macOS leaves in archives, are not measurements.
    private static bool IsMeasurement(string file) => !Path.GetFileName(file).StartsWith('.')
        && Path.GetExtension(file).ToLowerInvariant() is ".csv" or ".ts" or ['.', 's', .., 'p'];

    private static SortedDictionary<double, string> Numbered(IEnumerable<string> paths, Func<string, string> label, string what)
    {
        var numbered = new SortedDictionary<double, string>();
        foreach (string path in paths)
        {
            if (!double.TryParse(label(path), NumberStyles.Float, CultureInfo.InvariantCulture, out double number) || !double.IsFinite(number))
            {
                throw new BadInputException($"The name of {path} does not give {what}.", "Rename it as in rx_45/3.csv, or move it away.");
            }

            if (!numbered.TryAdd(number, path))
            {
                throw new BadInputException($"{path} and {numbered[number]} have the same number.", "Keep one of them.");
            }
        }

        return numbered;
    }
}
