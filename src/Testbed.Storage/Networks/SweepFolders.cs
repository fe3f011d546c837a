using System.Globalization;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>A folder of <c>rx_ANGLE/PATTERN</c> analyser files, with whatever else a lab has left in it.</summary>
internal sealed class SweepFolders
{
    private const string Prefix = "rx_";
    private readonly List<string> _strays = [];

    public SweepFolders(string folder)
    {
        var named = Directory.EnumerateDirectories(folder).Where(IsPosition);
        var positions = Numbered(named, path => Path.GetFileName(path)[Prefix.Length..]);
        if (positions.Count == 0)
        {
            throw new BadInputException(
                $"{folder} holds no rx_<angle> folder.{Strays()}",
                "Set radio.path to the folder that holds them.");
        }

        AnglesDeg = [.. positions.Select(same => same.Key).Order()];
        string[] folders = [.. AnglesDeg.Select(angle => One(positions[angle], _ => 0))];
        var files = Array.ConvertAll(folders, path =>
            Numbered(Directory.EnumerateFiles(path).Where(IsMeasurement), Path.GetFileNameWithoutExtension));
        Patterns = MeasuredPatterns(files);
        if (Patterns.Count == 0)
        {
            throw new BadInputException(
                $"The rx_ folders of {folder} hold no .csv or Touchstone file with a pattern's number.{Strays()}",
                "Name each measurement after its pattern, such as 1.csv.");
        }

        // Of 2.csv and 02.s2p, the one that is named like the others.
        static (int, string) Style(string file) =>
            (Path.GetFileName(file) is ['0', >= '0' and <= '9', ..] ? 1 : 0, Path.GetExtension(file));
        var styles = files.SelectMany(position => position.SelectMany(same => same)).CountBy(Style).ToDictionary();
        Files = [.. folders.Zip(files, (path, position) => Patterns.Select(pattern => position.Contains(pattern)
            ? One(position[pattern], file => styles[Style(file)])
            : throw new BadInputException(
                $"{path} has no file for pattern {pattern}, which another position has.{Strays()}",
                "Measure every pattern at every position, or remove the pattern from all.")).ToArray())];
        if (_strays.Count > 0)
        {
            InputWarnings.Tell(Strays().Trim());
        }
    }

    public IReadOnlyList<double> AnglesDeg { get; }

    public IReadOnlyList<double> Patterns { get; }

    /// <summary>The file of each angle and pattern.</summary>
    public IReadOnlyList<string[]> Files { get; }

    private static bool IsPosition(string folder) =>
        Path.GetFileName(folder).StartsWith(Prefix, StringComparison.OrdinalIgnoreCase);

    // Hidden files, such as those that macOS leaves in archives, are not measurements.
    private static bool IsMeasurement(string file) => !Path.GetFileName(file).StartsWith('.')
        && Path.GetExtension(file).ToLowerInvariant() is ".csv" or ".ts" or ['.', 's', .., 'p'];

    // A number that few positions have is a stray; so is one, such as a date, that half have and that lies apart from
    // the rest.
    private double[] MeasuredPatterns(ILookup<double, string>[] files)
    {
        var holders = files.SelectMany(position => position.Select(same => same.Key))
            .CountBy(pattern => pattern).ToDictionary();
        double[] complete = [.. holders.Keys.Where(pattern => holders[pattern] == files.Length)];
        bool IsStray(double pattern) => complete.Length > 0 && (2 * holders[pattern] < files.Length
            || (2 * holders[pattern] == files.Length && (pattern > 2 * complete.Max() + 1 || pattern < 0)));
        _strays.AddRange(holders.Keys.Where(IsStray).SelectMany(pattern => files.SelectMany(position => position[pattern])));
        return [.. holders.Keys.Where(pattern => !IsStray(pattern)).Order()];
    }

    private ILookup<double, string> Numbered(IEnumerable<string> paths, Func<string, string?> label)
    {
        double Number(string path) =>
            double.TryParse(label(path), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
                ? number
                : double.NaN;
        var named = paths.Order(StringComparer.Ordinal).ToLookup(path => double.IsFinite(Number(path)));
        _strays.AddRange(named[false]);
        return named[true].ToLookup(Number);
    }

    private string One(IEnumerable<string> same, Func<string, int> likeness)
    {
        string[] ranked = [.. same.OrderByDescending(likeness)];
        _strays.AddRange(ranked.Skip(1));
        return ranked is [var first, var second, ..] && likeness(first) == likeness(second)
            ? throw new BadInputException($"{first} and {second} have the same number.", "Keep one of them.")
            : ranked[0];
    }

    private string Strays() => _strays.Count == 0 ? ""
        : $" Passed over, as no part of the set rx_<angle>/<pattern>: {string.Join(", ", _strays.Take(10))}{(_strays.Count > 10 ? $" and {_strays.Count - 10} more" : "")}.";
}
