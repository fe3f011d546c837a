using System.Globalization;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Finds the measured power among what stands beside the patterns of a list.</summary>
internal sealed class PowerColumn(PatternLines lines, Selection selection)
{
    private const string Cure = "Put one power in dBm beside each pattern, or name its column 'power' in a header; with decimal commas, put semicolons between the cells.";

    public double[] Read()
    {
        // A power column that is empty throughout, so that another column would be taken for it.
        if (lines.Headers.Count == 0 && lines.Cells > 1
            && lines.Titles.FirstOrDefault(title => title.Cells.Count == lines.Cells + 1
            && LogNames.PowerRank(title.Cells[^1]) > 1 && LogNames.PowerRank(title.Cells[^2]) <= 1) is { } unmatched)
        {
            throw unmatched.Error(
                $"the header names {unmatched.Cells.Count} columns, but the rows have {lines.Cells}.",
                Cure);
        }

        bool numbered = IsNumbered();
        bool needsNames = selection.Name is not null || Candidates(lines.Rows[0], null, numbered).Count > 1;
        var headers = lines.Headers.Count == 0 && needsNames && lines.CommentedHeader is { } comment
            ? [comment]
            : lines.Headers;
        int? column = selection.Name is { } name
            ? Chosen(headers, name)
            : headers.Select(Named).FirstOrDefault(found => found is not null);

        // In a row with more cells than the header, such as one with decimal commas, the column may have moved.
        double[] powers = [.. lines.Rows.Select(row =>
            Parse(row, Candidates(row, row.Source.Cells.Count > lines.Cells ? null : column, numbered)))];
        bool IsLinear(string title) =>
            LogNames.HasLinearUnit(title) || (LogNames.IsBareAmplitude(title) && powers.Min() >= 0);
        return column is { } at && !headers.Any(row => NameWords.Of(row[at]).Contains("dbm"))
            && headers.FirstOrDefault(row => IsLinear(row[at])) is { } linear
            ? throw linear.Error(
                $"'{TextFile.Excerpt(linear[at])}' is not in dBm.",
                "Convert the powers to dBm, or if they are, add (dBm) to the name.")
            : powers;
    }

    private int Chosen(IReadOnlyList<TextRow> headers, string name)
    {
        var cells = headers.SelectMany(header => header.Cells.Index()).ToList();
        int found = cells.FindIndex(cell => TextTable.Key(cell.Item) == TextTable.Key(name));
        return found >= 0 ? cells[found].Index
            : int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out int number) && number >= 1
                && number <= lines.Cells
                ? number - 1
            : throw new BadInputException(
                $"{selection.File} has no column '{TextFile.Excerpt(name)}'.",
                $"Give a name from its header, or a number from 1 to {lines.Cells}.");
    }

    // The surest name wins; failing any, the one column of numbers that is not known to be something else.
    private int? Named(TextRow header)
    {
        var numeric = lines.Rows.SelectMany(row => row.Items).Where(item => IsNumber(item.Text))
            .Select(item => item.Column).ToHashSet();
        int Rank(int column) => LogNames.PowerRank(header[column]) is var rank && (rank > 1 || numeric.Contains(column))
            ? (rank > 0 || !LogNames.IsCircumstance(header[column]) ? rank : -1)
            : -1;
        int best = Enumerable.Range(0, header.Cells.Count).Max(Rank);
        int[] columns = [.. Enumerable.Range(0, header.Cells.Count).Where(column => Rank(column) == best)];

        // A setting, such as an amplifier's gain, is the same in every row.
        int[] varying =
            Array.FindAll(columns, column => lines.Rows.Any(row => row.Source[column] != lines.Rows[0].Source[column]));
        columns = varying.Length > 0 ? varying : columns;
        return best < 0 ? null : columns is [var one] ? one : throw header.Error(
            $"both '{TextFile.Excerpt(header[columns[0]])}' and '{TextFile.Excerpt(header[columns[1]])}' may be the measured power.",
            $"Add its column to the file's name, as in \"{Path.GetFileName(selection.File)}:{TextFile.Excerpt(header[columns[0]])}\".");
    }

    // A first column that counts the lines, perhaps with gaps.
    private bool IsNumbered() => StateColumns.Rises(lines.Rows.Select(row => row.Source[0]))
        || (lines.Rows is [var first, var second]
        && int.TryParse(first.Source[0], NumberStyles.None, CultureInfo.InvariantCulture, out int start)
        && second.Source[0] == $"{start + 1L}");

    private bool IsNumber(string text) => NumberText.TryParse(text, out _, lines.DecimalMark ?? '.');

    private List<string> Candidates(PatternRow row, int? column, bool numbered) =>
    [
        .. row.Items
            .Where(item => column is null ? item.Text != row.Run && !(numbered && item.Column == 0)
                && IsNumber(item.Text) : item.Column == column)
            .Select(item => item.Text),
    ];

    private double Parse(PatternRow row, List<string> candidates) => candidates switch
    {
        [] => throw row.Source.Error("the pattern has no power beside it.", Cure),
        [var text] => NumberText.TryParse(text, out double value, lines.DecimalMark) ? value : throw row.Source.Error(
            $"the power '{TextFile.Excerpt(text)}' is {(NumberText.IsAmbiguous(text, lines.DecimalMark) ? "ambiguous" : "not a finite number")}.",
            "Write a plain number of dBm, with one decimal mark in the whole file."),
        _ => throw row.Source.Error(
            $"both '{TextFile.Excerpt(candidates[0])}' and '{TextFile.Excerpt(candidates[1])}' may be the measured power.",
            $"{Cure} Or add the column's number to the file's name, as in {Path.GetFileName(selection.File)}:{lines.Cells}."),
    };
}
