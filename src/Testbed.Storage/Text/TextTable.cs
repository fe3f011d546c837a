using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>
/// A CSV-like table as people save it: commas, semicolons, tabs or spaces between cells, either decimal mark, quotes,
/// blank rows, comments, and a title above the header. Column names match on their letters and digits, in any case.
/// </summary>
internal sealed class TextTable
{
    private TextTable(string source) => Source = source;

    public string Source { get; }

    /// <summary>The row that names the columns, or null if none was found.</summary>
    public TextRow? Header { get; private set; }

    /// <summary>The rows under the header, or all rows if there is none; never blank rows or comments.</summary>
    public IReadOnlyList<TextRow> Rows { get; private set; } = [];

    /// <summary>The rows above the header.</summary>
    public IReadOnlyList<TextRow> Preamble { get; private set; } = [];

    /// <summary>The rows that <see cref="Rows"/> leaves out as comments.</summary>
    public IReadOnlyList<TextRow> Comments { get; private set; } = [];

    /// <summary>The decimal mark that the numbers prove or the separator implies, if any.</summary>
    public char? DecimalMark { get; private set; }

    /// <summary>The header is the first row that holds the most of <paramref name="columnNames"/>.</summary>
    public static TextTable Parse(string text, string source, params string[] columnNames)
    {
        HashSet<string> keys = [.. columnNames.Select(Key)];
        return Parse(text, source, cell => keys.Contains(Key(cell)));
    }

    /// <summary>The header is the first row with the most cells that <paramref name="isColumnName"/> accepts.</summary>
    public static TextTable Parse(string text, string source, Func<string, bool> isColumnName)
    {
        const int MostTitleRows = 500;
        var table = new TextTable(source);
        char separator = CellSplitter.DetectSeparator(text);
        List<TextRow> rows = CellSplitter.Split(text, separator, table);
        int header = -1;
        for (int i = 0, best = 0; i < Math.Min(rows.Count, MostTitleRows); i++)
        {
            if (rows[i].Cells.Count(isColumnName) is var names && names > best)
            {
                (header, best) = (i, names);
            }
        }

        if (header >= 0 && separator == ',' && rows[header].Cells.Count == 1 && rows.Skip(header + 1).All(IsOneNumber))
        {
            // One column, so its commas are decimal.
            int line = rows[header].Line;
            rows = CellSplitter.Split(text, separator = ';', table);
            header = rows.FindIndex(row => row.Line == line);
        }

        table.Header = header < 0 ? null : AsHeader(rows[header], separator);
        table.Comments = rows[(header + 1)..].FindAll(row => IsComment(row[0]));
        table.Preamble = rows[..Math.Max(header, 0)];
        table.Rows = rows[(header + 1)..].FindAll(row => !IsComment(row[0]));
        table.DecimalMark = FindDecimalMark(table.Rows, separator);
        return table;
    }

    /// <summary>A name reduced to its letters and digits, in lower case: "Phase (deg)" is "phasedeg".</summary>
    public static string Key(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>The column with the first of these names that the header has, or null.</summary>
    public int? FindColumn(params string[] names)
    {
        foreach (string key in names.Select(Key))
        {
            int[] found = [.. Enumerable.Range(0, Header?.Cells.Count ?? 0).Where(column => Key(Header![column]) == key)];
            if (found.Length > 0)
            {
                return found.Length == 1 ? found[0] : throw Header!.Error($"the column '{Header[found[0]]}' comes twice.", "Keep one of the two.");
            }
        }

        return null;
    }

    /// <summary>As <see cref="FindColumn"/>, for a column that must be there.</summary>
    public int Column(params string[] names)
    {
        if (FindColumn(names) is { } column)
        {
            return column;
        }

        string cure = $"Name a column {string.Join(" or ", names.Select(name => $"'{name}'"))}.";
        throw Header is null
            ? new BadInputException($"{Source} has no header row with a column '{names[0]}'.", cure)
            : Header.Error(
                $"there is no column '{names[0]}' among {TextFile.Excerpt(string.Join(", ", Header.Cells))}.",
                Spelling.Nearest(names[0], Header.Cells.Select(cell => TextFile.Excerpt(cell))) is { } near ? $"Is '{near}' meant to be it? {cure}" : cure);
    }

    // numpy.savetxt puts "# " before the header, which between blanks would be a column; and S(1,1) or "phase (deg)" is one name.
    private static TextRow AsHeader(TextRow row, char separator)
    {
        List<string> names = [];
        foreach (string cell in row.Cells.Skip(separator == ' ' && row[0] == "#" ? 1 : 0))
        {
            bool open = separator == ',' && names is [.., { Length: < 200 } last] && last.Count('(') > last.Count(')') && cell.Contains(')');
            if (open || (separator == ' ' && names is [.., { Length: < 200 }] && cell is ['(' or '[', .., ')' or ']']))
            {
                names[^1] += separator + cell;
            }
            else
            {
                names.Add(cell);
            }
        }

        return row.With([.. names]);
    }

    private static bool IsOneNumber(TextRow row) => NumberText.TryParse(string.Join(',', row.Cells), out _, ',');

    // #0X… is a pattern as a board echoes it, and #N/A or #DIV/0! is a spreadsheet's failed cell.
    private static bool IsComment(string cell) => cell.StartsWith("//", StringComparison.Ordinal)
        || (cell is ['#', ..] and not (['#', '0', 'x' or 'X', ..] or "#N/A" or "#NAME?" or "#NUM!" or "#REF!" or "#VALUE!" or "#DIV/0!"));

    private static char? FindDecimalMark(IReadOnlyList<TextRow> rows, char separator)
    {
        bool point = false, comma = false, anyComma = false;
        foreach (var row in rows)
        {
            foreach (string cell in row.Cells)
            {
                bool hasComma = cell.Contains(',');
                char? mark = point && !hasComma ? null : NumberText.MarkOf(cell);
                point |= mark == '.';
                comma |= mark == ',';
                anyComma |= hasComma && NumberText.IsAmbiguous(cell, decimalMark: null);
            }
        }

        return point != comma ? (point ? '.' : ',') : !point && anyComma && separator == ';' ? ',' : null;
    }
}
