using System.Globalization;

namespace Testbed.Storage;

/// <summary>Finds the measured power among what stands beside the patterns of a list.</summary>
internal sealed class PowerColumn(TextRow? header, IReadOnlyList<PatternRow> rows, char? decimalMark)
{
    private const string Cure = "Put one power in dBm beside each pattern, or name its column 'power' in a header; with decimal commas, put semicolons between the cells.";
    private static readonly string[] Names = ["power", "pwr", "dbm", "rssi", "rsrp"];
    private static readonly string[] NotReceived = ["tx", "transmit", "generator", "noise"];
    private bool? _endsRowsOfStates;

    /// <summary>Whether the last number of a line of states is a power: the header says so, or some such number is no state.</summary>
    public bool EndsRowsOfStates => _endsRowsOfStates ??=
        (header is not null && IsPowerName(header.Cells[^1]))
        || rows.Any(row => row.Words.Count == 0 && PatternRow.State(row.Items[^1].Text, decimalMark) is null);

    public double[] Read()
    {
        // A title has no column for the pattern beside its words.
        int[] named = header is { Cells.Count: > 1 } ? [.. Enumerable.Range(0, header.Cells.Count).Where(column => IsPowerName(header[column]))] : [];
        if (named.Length > 1 && header!.Cells.Count == rows[0].Source.Cells.Count)
        {
            throw header.Error($"both '{TextFile.Excerpt(header[named[0]])}' and '{TextFile.Excerpt(header[named[1]])}' may be the measured power.", "Keep one of the two columns.");
        }

        if (named.Length == 1 && Array.Exists(["mw", "uw", "watt", "watts", "w"], unit => header![named[0]].ToLowerInvariant().Split(' ', '(', ')', '[', ']', '_', '/').Contains(unit)))
        {
            throw header!.Error($"'{TextFile.Excerpt(header[named[0]])}' is not in dBm.", "Convert the powers to dBm.");
        }

        bool numbered = IsNumbered();
        return [.. rows.Select(row => Parse(row, Candidates(row, named.Length == 1 && header!.Cells.Count >= row.Source.Cells.Count && header.Cells.Count <= rows[0].Source.Cells.Count ? named[0] : null, numbered)))];
    }

    private static bool IsPowerName(string name) =>
        TextTable.Key(name) is var key && Array.Exists(Names, key.Contains) && !Array.Exists(NotReceived, key.Contains);

    // A first column that counts the lines.
    private bool IsNumbered() => rows.Count > 1
        && int.TryParse(rows[0].Source[0], NumberStyles.None, CultureInfo.InvariantCulture, out int first)
        && rows.Select((row, i) => row.Source[0] == (first + i).ToString(CultureInfo.InvariantCulture)).All(counts => counts);

    private List<string> Candidates(PatternRow row, int? column, bool numbered)
    {
        string? run = row.Run;
        if (row.Words.Count == 0 && run is null)
        {
            return EndsRowsOfStates ? [row.Items[^1].Text] : [];
        }

        return [.. row.Items
            .Where(item => column is null ? item.Text != run && !(numbered && item.Column == 0) && NumberText.TryParse(item.Text, out _, decimalMark ?? '.') : item.Column == column)
            .Select(item => item.Text)];
    }

    private double Parse(PatternRow row, List<string> candidates) => candidates switch
    {
        [] => throw row.Source.Error("the pattern has no power beside it.", Cure),
        [var text] => NumberText.TryParse(text, out double value, decimalMark)
            ? value
            : throw row.Source.Error($"the power '{TextFile.Excerpt(text)}' is {(NumberText.IsAmbiguous(text, decimalMark) ? "ambiguous" : "not a finite number")}.", "Write a plain number of dBm, with one decimal mark in the whole file."),
        _ => throw row.Source.Error($"both '{TextFile.Excerpt(candidates[0])}' and '{TextFile.Excerpt(candidates[1])}' may be the measured power.", Cure),
    };
}
