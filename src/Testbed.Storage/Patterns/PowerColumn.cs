using System.Globalization;

namespace Testbed.Storage;

/// <summary>Finds the measured power among what stands beside the patterns of a list.</summary>
internal sealed class PowerColumn
{
    private const string Cure = "Put one power in dBm beside each pattern, or name its column 'power' in a header; with decimal commas, put semicolons between the cells.";
    private static readonly string[] Names = ["power", "pwr", "dbm", "rssi", "rsrp"];
    private static readonly string[] NotReceived = ["tx", "transmit", "generator", "noise"];
    private static readonly string[] LinearUnits = ["w", "mw", "uw", "µw", "nw", "watt", "watts"];
    private readonly IReadOnlyList<TextRow> _headers;
    private readonly IReadOnlyList<PatternRow> _rows;
    private readonly char? _decimalMark;

    // A header whose power column is empty throughout, so that another column would be taken for it.
    private readonly TextRow? _unmatched;

    // The most values in a line of states; a shorter line has lost its power, and ends in a state.
    private readonly int _width;

    // The cells that most rows have, and so a header.
    private readonly int _cells;

    /// <param name="titles">The rows just above the first pattern.</param>
    /// <param name="rows">The patterns.</param>
    /// <param name="decimalMark">The file's, if it shows one.</param>
    public PowerColumn(IReadOnlyList<TextRow> titles, IReadOnlyList<PatternRow> rows, char? decimalMark)
    {
        (_rows, _decimalMark, _width) = (rows, decimalMark, rows.Max(row => row.Items.Count));
        _cells = rows.CountBy(row => row.Source.Cells.Count).MaxBy(count => count.Value).Key;
        _headers = [.. titles.Where(title => title.Cells.Count > 1 && title.Cells.Count == _cells)];
        _unmatched = _headers.Count == 0 ? titles.FirstOrDefault(title => title.Cells.Count == _cells + 1 && _cells > 1 && IsPowerName(title.Cells[^1]) && !IsPowerName(title.Cells[^2])) : null;
        EndsRowsOfStates = _headers.Any(header => IsPowerName(header.Cells[^1]))
            || rows.Any(row => row.Words.Count == 0 && PatternRow.State(row.Items[^1].Text, decimalMark) is null);
    }

    /// <summary>Whether the last number of a line of states is a power: the header says so, or some such number is no state.</summary>
    public bool EndsRowsOfStates { get; }

    public double[] Read()
    {
        if (_unmatched is { } header)
        {
            throw header.Error($"the header names {header.Cells.Count} columns, but the rows have {_cells}.", Cure);
        }

        var (column, numbered) = (NamedColumn(), IsNumbered());

        // In a row with more cells than the header, such as one with decimal commas, the column may have moved.
        return [.. _rows.Select(row => Parse(row, Candidates(row, row.Source.Cells.Count > _cells ? null : column, numbered)))];
    }

    private static bool IsPowerName(string name) =>
        TextTable.Key(name) is var key && Array.Exists(Names, key.Contains) && !Array.Exists(NotReceived, key.Contains);

    private int? NamedColumn()
    {
        if (_headers.FirstOrDefault(row => row.Cells.Any(IsPowerName)) is not { } header)
        {
            return null;
        }

        int[] named = [.. Enumerable.Range(0, header.Cells.Count).Where(column => IsPowerName(header[column]))];
        if (named.Length > 1)
        {
            throw header.Error($"both '{TextFile.Excerpt(header[named[0]])}' and '{TextFile.Excerpt(header[named[1]])}' may be the measured power.", "Keep one of the two columns.");
        }

        return _headers.FirstOrDefault(row => row[named[0]].ToLowerInvariant().Split(' ', '(', ')', '[', ']', '_', '/').Intersect(LinearUnits).Any()) is { } linear
            ? throw linear.Error($"'{TextFile.Excerpt(linear[named[0]])}' is not in dBm.", "Convert the powers to dBm.")
            : named[0];
    }

    // A first column that counts the lines.
    private bool IsNumbered() => _rows.Count > 1
        && int.TryParse(_rows[0].Source[0], NumberStyles.None, CultureInfo.InvariantCulture, out int first)
        && _rows.Select((row, i) => row.Source[0] == (first + i).ToString(CultureInfo.InvariantCulture)).All(counts => counts);

    private List<string> Candidates(PatternRow row, int? column, bool numbered)
    {
        string? run = row.Run;
        if (row.Words.Count == 0 && run is null)
        {
            return EndsRowsOfStates && row.Items.Count == _width ? [row.Items[^1].Text] : [];
        }

        return [.. row.Items
            .Where(item => column is null ? item.Text != run && !(numbered && item.Column == 0) && NumberText.TryParse(item.Text, out _, _decimalMark ?? '.') : item.Column == column)
            .Select(item => item.Text)];
    }

    private double Parse(PatternRow row, List<string> candidates) => candidates switch
    {
        [] => throw row.Source.Error("the pattern has no power beside it.", Cure),
        [var text] => NumberText.TryParse(text, out double value, _decimalMark)
            ? value
            : throw row.Source.Error($"the power '{TextFile.Excerpt(text)}' is {(NumberText.IsAmbiguous(text, _decimalMark) ? "ambiguous" : "not a finite number")}.", "Write a plain number of dBm, with one decimal mark in the whole file."),
        _ => throw row.Source.Error($"both '{TextFile.Excerpt(candidates[0])}' and '{TextFile.Excerpt(candidates[1])}' may be the measured power.", Cure),
    };
}
