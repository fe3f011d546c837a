namespace Testbed.Storage;

/// <summary>
/// Finds a column of patterns that have no <c>0x</c>, as <c>dec2hex</c>, <c>dec2bin</c> and <c>bin()</c> write them.
/// </summary>
internal static class BareWords
{
    // Without a header, a wider row is one of states, and its hex a label.
    private const int MostUnnamedColumns = 3;

    public static List<PatternRow> Mark(List<PatternRow> rows)
    {
        if (rows.Count == 0 || rows.Exists(row => row.Words.Count > 0))
        {
            return rows;
        }

        int width = rows[^1].Source.Cells.Count;
        for (int column = 0; column < Math.Min(width, 16); column++)
        {
            int start = rows.FindIndex(row => IsWord(row.Source[column]));
            string name = start > 0 && rows[start - 1].Source.Cells.Count == width ? rows[start - 1].Source[column] : "";
            bool named = LogNames.IsPattern(name);
            bool HasOtherRun(PatternRow row) => row.Run is { } run && run != row.Source[column];
            if (start < 0 || !(named || (width <= MostUnnamedColumns && !rows.Exists(HasOtherRun))))
            {
                continue;
            }

            string[] words = [.. rows.Skip(start).Select(row => row.Source[column]).Where(IsWord)];
            int longest = words.Max(word => word.Length);
            if (longest < 4 || 2 * words.Length <= rows.Count - start)
            {
                continue;
            }

            if (words.All(word => word is ['0', 'b', ..] && IsBits(word[2..])))
            {
                return Take(rows, start, column, (row, word) => row with { Run = word[2..].PadLeft(longest - 2, '0') });
            }

            if (words.All(word => word.Length == longest && IsBits(word)))
            {
                return Take(rows, start, column, (row, word) => row with { Run = word });
            }

            // Digits alone may be a decimal number.
            bool lettered = words.Any(word => !NumberText.TryParse(word, out _) && word.Any(char.IsAsciiLetter));
            if ((lettered && words.Any(word => word.Any(char.IsAsciiDigit))) || NameWords.Of(name).Contains("hex"))
            {
                return Take(rows, start, column, (row, word) => row with { Words = [word], Run = null });
            }
        }

        return rows;
    }

    private static bool IsWord(string cell) => cell.Length > 0 && cell.All(char.IsAsciiHexDigit);

    private static bool IsBits(string word) => word.Length > 0 && !word.AsSpan().ContainsAnyExcept('0', '1');

    private static List<PatternRow> Take(List<PatternRow> rows, int start, int column, Func<PatternRow, string, PatternRow> mark) =>
    [
        .. rows.Select((row, i) => i < start || !IsWord(row.Source[column]) ? row
            : mark(row, row.Source[column]) with { Items = [.. row.Items.Where(item => item.Column != column)] }),
    ];
}
