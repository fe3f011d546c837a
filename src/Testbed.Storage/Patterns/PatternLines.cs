using System.Text.RegularExpressions;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>The rows of a text that are patterns, and the header above them.</summary>
internal sealed partial class PatternLines
{
    // Names, and perhaps units under them.
    private const int MostHeaderRows = 2;
    private const string Forms = "Write each pattern on one line: 0x and its hex digits, or the state of each element.";

    public PatternLines(string text, string source)
    {
        var table = TextTable.Parse(Wrapped().Replace(PaddedPrefix().Replace(text, "0x"), "$1"), source, _ => false);
        List<PatternRow> all = [.. table.Rows.Select(PatternRow.Of).Where(row => row.Words.Count + row.Items.Count > 0)];
        var (titles, rows) = Sort(BareWords.Mark(all), table.DecimalMark);
        var first = rows.Count > 0 ? rows[0].Source : throw new BadInputException($"{source} holds no pattern.", Forms);
        int last = first.Cells.Count - 1;

        // A row shaped like the first reading is a reading that lost its pattern, not a title.
        if (titles is [.., var above] && last > 0 && above.Cells.Count == last + 1 && above.TryNumber(last, out _)
            && first.TryNumber(last, out _)
            && ColumnNumbers(above) == 0)
        {
            throw NotAPattern(above);
        }

        DecimalMark = table.DecimalMark;
        Cells = rows.CountBy(row => row.Source.Cells.Count).MaxBy(count => count.Value).Key;
        Titles = [.. titles.TakeLast(MostHeaderRows)];

        // Between blanks or at the end, the name that pandas does not give its index takes no cell.
        bool Counts(int column) => StateColumns.Rises(rows.Select(row => row.Source[column]));
        TextRow Whole(TextRow title) => title.Cells.Count != Cells - 1 || Cells <= 2 ? title
            : Counts(0) ? title.With(["", .. title.Cells])
            : Counts(Cells - 1) ? title.With([.. title.Cells, ""])
            : title;
        Headers = [.. Titles.Select(Whole).Where(title => title.Cells.Count == Cells && Cells > 1)];
        CommentedHeader = table.Comments.Where(row => row.Line < first.Line)
            .Select(row => row.With([.. row.Cells.Select(cell => cell.TrimStart('#', ' ')).SkipWhile((cell, i) => cell.Length == 0 && row.Cells.Count - i > Cells)]))
            .LastOrDefault(row => row.Cells.Count == Cells);
        Rows = StateColumns.Separate(rows, Headers.Count > 0 ? Headers[0] : null, DecimalMark, source);
        StartsWithCounter = StateColumns.StartWithCounter(Rows, DecimalMark);
        StartsWithColumnNumbers = Rows.Count > 1 && titles.Count == 0 && ColumnNumbers(first) == first.Cells.Count;
    }

    public IReadOnlyList<PatternRow> Rows { get; }

    /// <summary>The rows just above the first pattern.</summary>
    public IReadOnlyList<TextRow> Titles { get; }

    /// <summary>Those of the titles that have a cell for each column.</summary>
    public IReadOnlyList<TextRow> Headers { get; }

    /// <summary>A comment that may be a header, as <c>numpy.savetxt</c> writes one.</summary>
    public TextRow? CommentedHeader { get; }

    /// <summary>The cells that most rows have.</summary>
    public int Cells { get; }

    public char? DecimalMark { get; }

    /// <summary>Whether the first of each row's states may number the rows instead.</summary>
    public bool StartsWithCounter { get; }

    /// <summary>
    /// Whether the first row is 0, 1, 2 …: pandas' names for the columns, unless the surface has such states.
    /// </summary>
    public bool StartsWithColumnNumbers { get; }

    private static (List<TextRow> Titles, List<PatternRow> Rows) Sort(List<PatternRow> all, char? decimalMark)
    {
        List<TextRow> titles = [];
        List<PatternRow> rows = [];
        foreach (var row in all)
        {
            if (titles.Count > 0 && Repeats(row.Source, titles))
            {
                continue;
            }

            if (row.IsPattern && !(rows.Count == 0 && all.Count > 1 && NamesColumns(row.Source, all[^1].Source, decimalMark)))
            {
                rows.Add(row);
            }
            else
            {
                titles.Add(rows.Count == 0 ? row.Source : throw NotAPattern(row.Source));
            }
        }

        return (titles, rows);
    }

    // A log that was appended to has its header again.
    private static bool Repeats(TextRow row, List<TextRow> titles) =>
        titles.TakeLast(MostHeaderRows).Any(title => title.Cells.SequenceEqual(row.Cells));

    // Numbers for names are a header if a name or an index stands beside them, or the last of them stands above a power.
    private static bool NamesColumns(TextRow row, TextRow reading, char? decimalMark) =>
        ColumnNumbers(row) is >= 2 and var numbers
        && (numbers < row.Cells.Count
            || (numbers > 4 && numbers == reading.Cells.Count && PatternRow.State(reading.Cells[^1], decimalMark) is null));

    /// <summary>How many cells count 0, 1, 2 …; 0 if any other cell is a number, or a state.</summary>
    private static int ColumnNumbers(TextRow row)
    {
        int count = 0;
        foreach (string cell in row.Cells.Where(cell => cell.Length > 0
            && (!char.IsLetter(cell[0]) || PatternRow.State(cell, '.') is not null)))
        {
            if (cell != $"{count++}")
            {
                return 0;
            }
        }

        return count;
    }

    private static BadInputException NotAPattern(TextRow row) =>
        row.Error($"'{TextFile.Excerpt(string.Join(' ', row.Cells))}' is not a pattern.", $"{Forms} Start a comment with #.");

    // "0x%4x" pads with blanks.
    [GeneratedRegex("0[xX] +(?=[0-9A-Fa-f]+(?![.0-9A-Za-z]))")]
    private static partial Regex PaddedPrefix();

    // NumPy 2 prints a number in a list as np.int64(1).
    [GeneratedRegex(@"np\.[a-z]+[0-9]*\(([^()\n]{1,40})\)")]
    private static partial Regex Wrapped();
}
