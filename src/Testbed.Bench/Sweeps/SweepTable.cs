using System.Globalization;

namespace Testbed.Bench;

/// <summary>One receiver at one point, as a line of sweep.csv.</summary>
/// <param name="Point">Where.</param>
/// <param name="Receiver">Who.</param>
/// <param name="Trials">How many trials it decoded.</param>
/// <param name="Figures">Means and intervals by column name; errors and bounds in dB.</param>
/// <param name="Refusal">Why there are none.</param>
internal sealed record SweepRow(SweepPoint Point, string Receiver, long Trials, OrderedDictionary<string, double> Figures, string? Refusal)
{
    public double this[string column] => Figures.GetValueOrDefault(column, double.NaN);
}

/// <summary>A sweep's results, a row for each point and receiver.</summary>
internal sealed class SweepTable
{
    public SweepTable(Settings settings, IReadOnlyList<SweepPoint> points, SweepState state)
    {
        Keys = SweepPoint.Keys(settings);
        HasCases = settings.Sweep.Cases.Count > 0;
        Rows = [.. points.Zip(state.Points).SelectMany(at => at.First.Receivers.Zip(at.Second.Rows, (receiver, row) =>
            new SweepRow(at.First, receiver, row.Tallies.GetValueOrDefault(PointTrials.Untrusted)?.Count ?? 0, Figures(row), row.Refusal)))];
        Columns = [.. Rows.SelectMany(row => row.Figures.Keys).Prepend("ser").Prepend("nmseDb").Distinct().Where(column => !Keys.Contains(column))];
    }

    public IReadOnlyList<string> Keys { get; }

    public bool HasCases { get; }

    public IReadOnlyList<SweepRow> Rows { get; }

    /// <summary>The columns that hold figures.</summary>
    public IReadOnlyList<string> Columns { get; }

    public IEnumerable<string> LabelHeader => [.. HasCases ? ["case"] : Array.Empty<string>(), .. Keys, "receiver"];

    public static double Number(string text) => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;

    /// <summary>A figure for people to read.</summary>
    public static string Cell(string column, double value) =>
        double.IsFinite(value) ? value.ToString(column.EndsWith("Db", StringComparison.Ordinal) ? "F2" : "G3", CultureInfo.InvariantCulture) : "";

    public static IEnumerable<string> Labels(SweepRow row) => [.. row.Point.Case is { } name ? [name] : Array.Empty<string>(), .. row.Point.Values, row.Receiver];

    /// <summary>The varied keys whose values all gave the very same figures, and so cannot have reached the trials.</summary>
    public IEnumerable<string> IdleKeys() => Keys.Where((_, key) =>
    {
        var groups = Rows.Where(row => row.Trials > 0 && double.IsFinite(row["nmseDb"]))
            .GroupBy(row => (row.Point.Case, row.Receiver, string.Join('\n', row.Point.Values.Where((_, other) => other != key)))).Where(group => group.Count() > 1).ToList();
        return groups.Count > 0 && groups.All(group => Columns.Where(column => column != "decodeMicroseconds").All(column => group.DistinctBy(row => row[column]).Count() == 1));
    });

    /// <summary>Each row by column name, with numbers as numbers.</summary>
    public IReadOnlyList<OrderedDictionary<string, object?>> Records() => [.. Rows.Select(row => new OrderedDictionary<string, object?>(
    [
        .. LabelHeader.Zip(Labels(row), (key, text) => KeyValuePair.Create(key, (object?)(key != "case" && double.IsFinite(Number(text)) && Math.Abs(Number(text)) < 1e15 ? Number(text) : text))),
        new("trials", row.Trials),
        .. Columns.Select(column => KeyValuePair.Create(column, (object?)row[column])),
        new("note", row.Refusal),
    ]))];

    public void Write(RunFolder folder, ArrayFormat format)
    {
        var records = Records();
        CsvOutput.Write(folder.File("sweep.csv"), records[0].Keys, records.Select(record => record.Values));
        var arrays = new ArraySet();
        foreach (string column in records[0].Keys.Where(key => key != "note"))
        {
            string name = column.Replace('.', '_');
            object?[] cells = [.. records.Select(record => record[column])];
            if (cells.All(cell => cell is double or long))
            {
                arrays[name] = ComplexArray.FromReal([.. cells.Select(cell => Convert.ToDouble(cell, CultureInfo.InvariantCulture))]);
                continue;
            }

            // Neither NumPy without pickle nor MATLAB reads a list of texts well, so rows index into one text.
            string[] texts = [.. cells.Select(cell => Convert.ToString(cell, CultureInfo.InvariantCulture)!.ReplaceLineEndings(" "))], names = [.. texts.Distinct()];
            arrays[name] = ComplexArray.FromWhole([.. texts.Select(text => Array.IndexOf(names, text))]);
            arrays.Texts[$"{name}Names"] = string.Join('\n', names);
        }

        ArrayFile.Write(folder.File($"sweep.{JsonShape.EnumName(format)}"), arrays);
    }

    private static OrderedDictionary<string, double> Figures(RowState row)
    {
        OrderedDictionary<string, double> figures = [];
        foreach (var (name, tally) in row.Tallies)
        {
            bool decibels = name.Contains("nmse", StringComparison.OrdinalIgnoreCase) || name.StartsWith(PointTrials.BoundPrefix, StringComparison.Ordinal);
            void Add(string part, double value) => figures[$"{name}{part}{(decibels ? "Db" : "")}"] = !decibels ? value : value >= 0 ? Decibels.FromPower(value) : double.NaN;
            Add("", tally.Mean);
            if (name is PointTrials.Nmse or PointTrials.Ser || name.Contains("rate", StringComparison.OrdinalIgnoreCase) || name.Contains("outage", StringComparison.OrdinalIgnoreCase))
            {
                Add("Low", decibels ? tally.Mean - tally.Margin : Math.Max(0, tally.Mean - tally.Margin));
                // No error in n trials still allows a rate of 3/n.
                Add("High", tally.Sum == 0 && !decibels ? Math.Min(1, 3.0 / tally.Count) : tally.Mean + tally.Margin);
            }
        }

        return figures;
    }
}
