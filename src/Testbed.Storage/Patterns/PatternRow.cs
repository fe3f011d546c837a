using System.Buffers;
using System.Text.RegularExpressions;
using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>A row of a pattern list, cut into its hexadecimal words and all else that it holds.</summary>
/// <param name="Source">The row, which names the line in messages.</param>
/// <param name="Words">The digits of each hexadecimal number.</param>
/// <param name="Items">States, a power, labels; each with its column.</param>
internal sealed partial record PatternRow(TextRow Source, IReadOnlyList<string> Words,
    IReadOnlyList<(int Column, string Text)> Items)
{
    private static readonly SearchValues<char> PlainNumber = SearchValues.Create("0123456789+-.");
    private static readonly char[] Gaps = [' ', '\t', '\n', '\u00A0', '[', ']', '{', '}', '\'', '"', ';', '|', '='];

    /// <summary>Whether the row is meant as a pattern, sound or not, and so is no title.</summary>
    public bool IsPattern => Words.Count > 0 || Run is not null
        || Items.Any(item => item.Text.Length >= 16 && HexRun().IsMatch(item.Text))
        || 2 * Items.Count(item => NamedState(item.Text) is not null
            || NumberText.TryParse(item.Text, out _, '.')) > Items.Count;

    /// <summary>A whole pattern with no prefix and no gaps, if the row has one.</summary>
    public string? Run { get; init; }

    /// <summary>The states of a row of numbers, once they are told from its other items.</summary>
    public IReadOnlyList<string> States { get; init; } = [];

    public static PatternRow Of(TextRow row)
    {
        List<string> words = [];
        List<(int Column, string Text)> items = [];
        for (int column = 0; column < row.Cells.Count; column++)
        {
            string cell = row[column];
            if (cell.Length > 0 && !cell.AsSpan().ContainsAnyExcept(PlainNumber))
            {
                items.Add((column, cell));
                continue;
            }

            var comment = Comment().Match(cell);
            cell = HexWord().Replace(comment.Success ? cell[..comment.Index] : cell, word =>
            {
                // Python 2 ends a long number with L.
                words.Add(word.Groups[1].Value.TrimEnd('L'));
                return " ";
            });
            cell = words.Count > 0 ? Label().Replace(cell, " ") : cell;
            cell = cell is ['[', .., ']'] or ['{', .., '}'] ? cell.Replace(',', ' ') : cell;
            foreach (string piece in Unit().Replace(cell, " ").Split(Gaps, StringSplitOptions.RemoveEmptyEntries))
            {
                // Brackets go, except from (41.5), which is a spreadsheet's negative number.
                if ((piece is ['(', _, .., ')'] ? piece : piece.Trim(',', '(', ')')) is { Length: > 0 } text)
                {
                    items.Add((column, text));
                }
            }

            if (comment.Success)
            {
                break;
            }
        }

        // In "0x… -41,5" the gap parts the columns, and the comma is decimal.
        if (words.Count > 0 && items is [var whole, var decimals] && decimals.Column == whole.Column + 1
            && HexWord().IsMatch(row[whole.Column])
            && whole.Text.Skip(1).Concat(decimals.Text).All(char.IsAsciiDigit))
        {
            items = [(whole.Column, $"{whole.Text},{decimals.Text}")];
        }

        string? run = words.Count == 0 ? items.Find(item => IsRun(item.Text)).Text : null;
        return new PatternRow(row, words, items) { Run = run };
    }

    /// <summary>The state that an item names, or null.</summary>
    public static int? State(string text, char? decimalMark) => text is [>= '0' and <= '9' and var digit] ? digit - '0'
        : !NumberText.TryParse(text, out double value, decimalMark) ? NamedState(text)
        : double.IsInteger(value) && value is >= SurfacePattern.Off and <= int.MaxValue ? (int)value
        : null;

    private static int? NamedState(string text) => text.Length is < 3 or > 5 ? null : text.ToLowerInvariant() switch
    {
        "off" => SurfacePattern.Off,
        "false" => 0,
        "true" => 1,
        _ => null,
    };

    private static bool IsRun(string text) => text.Length >= 16 && text.All(char.IsAsciiHexDigit);

    // Shorter runs of digits, and those after a decimal mark, are numbers.
    [GeneratedRegex("(?<![0-9A-Fa-f.,])[0-9A-Fa-f]{16}")]
    private static partial Regex HexRun();

    // It takes any letters, so that a mistyped digit is reported and does not just end the word.
    [GeneratedRegex(@"(?:[!#]|\G|(?<![0-9A-Za-z]))0[xX]((?:(?!0[xX])[0-9A-Za-z])*)")]
    private static partial Regex HexWord();

    [GeneratedRegex(@"\[ *[0-9]+ *\]")]
    private static partial Regex Label();

    [GeneratedRegex(@"(?<![A-Za-z])[dD][bB][mM]?(?![A-Za-z])")]
    private static partial Regex Unit();

    // Neither a pattern as the board echoes it, nor a spreadsheet's failed cell.
    [GeneratedRegex(@"(?:^|[ \t])(?://|%|#(?!0[xX]|[A-Z/0]+[!?]|N/A))")]
    private static partial Regex Comment();
}
