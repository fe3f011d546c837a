using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Cuts text into rows of cells. CSV libraries take the separator from the first line, which here may be a title.</summary>
internal static class CellSplitter
{
    // A comma comes last, since it may also be a decimal mark; a space stands for any run of blanks.
    private const string Separators = "\t;|,";

    public static char DetectSeparator(ReadOnlySpan<char> text)
    {
        const int MostLines = 2000;
        int[] counts = new int[Separators.Length];
        int lines = 0, spaced = 0;
        foreach (var raw in text.EnumerateLines())
        {
            if (DeclaredSeparator(raw) is { } declared)
            {
                return declared;
            }

            var line = raw.Trim();
            if (line.IsEmpty || line is ['#' or '!', not '0', ..] or ['/', '/', ..])
            {
                continue;
            }

            int present = SeparatorsIn(line);
            for (int s = 0; s < counts.Length; s++)
            {
                counts[s] += (present >> s) & 1;
            }

            // A title has spaces too, so only rows that end in a number count.
            spaced += line.Contains(' ') && char.IsAsciiDigit(line[^1]) ? 1 : 0;
            if (++lines == MostLines)
            {
                break;
            }
        }

        int most = counts.Max();
        return spaced > 2 * most && 2 * spaced >= lines ? ' ' : most == 0 ? ',' : Separators[Array.FindIndex(counts, count => 2 * count > most)];
    }

    public static List<TextRow> Split(string text, char separator, TextTable table)
    {
        long counted = 0;
        CountCells(text, separator, table.Source, ref counted);
        List<TextRow> rows = [];
        List<string> cells = [];
        for (int at = 0, line = 1, total = 0; at < text.Length; cells.Clear())
        {
            int start = at;
            do
            {
                cells.Add(ReadCell(text, ref at, separator));
                if (++total > FileLimits.TableCells)
                {
                    throw TooManyCells(table.Source);
                }
            }
            while (at++ < text.Length && text[at - 1] != '\n');

            var raw = text.AsSpan(start, Math.Min(at, text.Length) - start);
            int used = cells.FindLastIndex(cell => cell.Length > 0) + 1;
            if (used > 0 && DeclaredSeparator(raw.TrimEnd('\n')) is null)
            {
                rows.Add(new TextRow(table, line, [.. cells[..used]]));
            }

            line += raw.Count('\n');
        }

        return rows;
    }

    /// <summary>Adds to a count of cells without making any, and refuses too many. Lines whose quotes may hide separators count as one.</summary>
    public static void CountCells(ReadOnlySpan<char> text, char separator, string source, ref long cells)
    {
        foreach (var raw in text.EnumerateLines())
        {
            var line = raw.Trim(' ');
            bool plain = !line.Contains('"') && !(separator == ' ' && line.Contains("  ", StringComparison.Ordinal));
            cells += line.IsEmpty ? 0 : plain ? line.Count(separator) + 1 : 1;
            if (cells > FileLimits.TableCells)
            {
                throw TooManyCells(source);
            }
        }
    }

    private static BadInputException TooManyCells(string source) =>
        new($"{source} has more than the limit of {FileLimits.TableCells} cells.", "Check that it is the right file, or split it.");

    private static char? DeclaredSeparator(ReadOnlySpan<char> line) =>
        line.Trim("\"\r") is { Length: 5 } bare && bare.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) ? bare[4] : null;

    // One bit for each separator that stands outside quotes; a tab after a comma or semicolon is only padding.
    private static int SeparatorsIn(ReadOnlySpan<char> line)
    {
        int present = 0;
        bool quoted = false;
        for (int i = 0; i < line.Length; i++)
        {
            quoted ^= line[i] == '"';
            if (!quoted && Separators.IndexOf(line[i]) is >= 0 and var s && !(s == 0 && line[i - 1] is ',' or ';'))
            {
                present |= 1 << s;
            }
        }

        return present;
    }

    // Leaves `at` on the separator or line end after the cell.
    private static string ReadCell(string text, ref int at, char separator)
    {
        while (at < text.Length && text[at] is ' ' or '\t' && (separator == ' ' || text[at] != separator))
        {
            at++;
        }

        int start = at, close = at < text.Length && text[at] == '"' ? ClosingQuote(text, at) : -1;
        int from = Math.Max(start, close);
        int length = text.AsSpan(from).IndexOfAny(separator, '\n', separator == ' ' ? '\t' : separator);
        at = length < 0 ? text.Length : from + length;
        if (close >= 0 && !text.AsSpan(close + 1, at - close - 1).IsWhiteSpace())
        {
            // Not a quoted cell after all, but a stray quote that must not swallow rows.
            length = text.AsSpan(start).IndexOfAny(separator, '\n');
            (close, at) = (-1, length < 0 ? text.Length : start + length);
        }

        return close < 0
            ? text.AsSpan(start, at - start).Trim().ToString()
            : text[(start + 1)..close].Replace("\"\"", "\"", StringComparison.Ordinal).Trim();
    }

    private static int ClosingQuote(string text, int open)
    {
        int at = text.IndexOf('"', open + 1);
        while (at >= 0 && at + 1 < text.Length && text[at + 1] == '"')
        {
            at = text.IndexOf('"', at + 2);
        }

        return at;
    }
}
