using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>
/// Turns the hex words of a list into states, and puts back the leading zeros that Python's <c>hex()</c> drops.
/// </summary>
internal sealed class HexWords
{
    private readonly Selection _selection;
    private readonly int _longest;
    private readonly bool _isLog;
    private readonly bool _lostZeros;

    public HexWords(PatternLines lines, Selection selection)
    {
        var rows = lines.Rows.Where(row => row.Words.Count > 0).ToList();
        var words = rows.SelectMany(row => row.Words);
        (_selection, _longest) = (selection, words.Select(word => word.Length).DefaultIfEmpty().Max());
        _isLog =
            rows.TrueForAll(row => row.Items.Any(item => NumberText.TryParse(item.Text, out _, lines.DecimalMark ?? '.')));

        // A short word may as well be a damaged one. It is not, if its writer never pads and wrote no command for a board;
        // and a list that is not a log goes to a board, so there one short word is too little proof.
        int shorter = words.Count(word => word.Length < _longest);
        _lostZeros = shorter >= (_isLog ? 1 : 2) && !words.Any(word => word is [] or ['0', _, ..])
            && !rows.Exists(row => row.Source.Cells.Any(cell => cell.Contains("!0", StringComparison.Ordinal)));
    }

    /// <summary>The digits of a row, with the zeros that it has lost.</summary>
    public int Digits(PatternRow row) =>
        _lostZeros || _selection.Pad ? row.Words.Count * _longest : row.Words.Sum(word => word.Length);

    public int[] States(PatternRow row, IReadOnlyList<string> given, SurfaceInfo surface, BoardOrder? order)
    {
        int bits = HexStates.Bits(surface.Table.States);
        if (order is not null && given.Count == order.Boards)
        {
            var boards = Fitted(given, HexStates.Digits(order.Elements, bits))
                .Select(word => HexStates.Parse(word, order.Elements, bits));
            if (boards.OfType<int[]>().ToList() is var all && all.Count == order.Boards)
            {
                return order.Join(all) ?? throw row.Source.Error(
                    "the elements of a group are in different states.",
                    "Give all elements of a group one state, or leave surface.grouping out.");
            }
        }

        // Without a layout, several words are boards one under the other.
        string[] words = Fitted(given, HexStates.Digits(surface.Elements, bits) / given.Count);
        string digits = string.Concat(words);
        bool alike = (order is null || words.Length == 1) && words.All(word => word.Length == words[0].Length);
        if (alike && HexStates.Parse(digits, surface.Elements, bits) is { } states)
        {
            return states;
        }

        if (digits.FirstOrDefault(digit => !char.IsAsciiHexDigit(digit)) is not '\0' and var wrong)
        {
            throw row.Source.Error($"'{wrong}' is not a hex digit.", "Use 0 to 9 and A to F.");
        }

        int total = HexStates.Digits(surface.Elements, bits);
        string needed = order is { Boards: > 1 }
            ? $"{order.Boards} words of {HexStates.Digits(order.Elements, bits)}"
            : $"{total}";
        string boardsHint = words.Length > 1 && order is null ? "; for several boards, give a port for each" : "";
        string padHint = digits.Length < total ? " If the zeros were dropped on purpose, add :pad to the file's name." : "";
        throw row.Source.Error(
            $"the pattern has {string.Join(" + ", given.Take(8).Select(word => word.Length))} hex digits, which do not fit {surface.Elements} elements of {bits} bit{(bits == 1 ? "" : "s")}.",
            $"Give {needed} digits, with the leading zeros{boardsHint}.{padHint}");
    }

    private string[] Fitted(IReadOnlyList<string> words, int digits) => [.. words.Select(word =>
    {
        if (word.Length > digits && (_isLog || _selection.Pad)
            && !word.AsSpan(0, word.Length - digits).ContainsAnyExcept('0'))
        {
            return word[^digits..];
        }

        bool guessed = _lostZeros && _longest == digits && !_selection.Pad && word.Length < digits;
        if (guessed)
        {
            InputWarnings.Tell($"{_selection.File} has hex words of fewer than {digits} digits; their leading zeros were put back.");
        }

        return guessed || (_selection.Pad && word.Length > 0) ? word.PadLeft(digits, '0') : word;
    })];
}
