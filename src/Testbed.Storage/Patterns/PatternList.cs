using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>How the boards' own patterns make a pattern of a tiled or grouped surface.</summary>
/// <param name="Boards">The number of boards.</param>
/// <param name="Elements">The elements of one.</param>
/// <param name="Join">The surface's states from each board's; null when the elements of a group differ.</param>
internal sealed record BoardOrder(int Boards, int Elements, Func<IReadOnlyList<int[]>, int[]?> Join);

/// <summary>
/// Patterns as labs keep them, one a line: <c>!0x…</c> or <c>0x…</c> with a word for each board, or a state for each
/// element; with a label such as <c>[3]</c>, a measured power, titles and comments.
/// </summary>
internal sealed class PatternList
{
    private const long MostStates = 1L << 26;

    // Names, and perhaps units under them.
    private const int MostHeaderRows = 2;
    private const string Forms = "Write each pattern on one line: 0x and its hex digits, or the state of each element.";
    private readonly TextTable _table;
    private readonly List<PatternRow> _rows = [];
    private readonly PowerColumn _power;

    private PatternList(TextTable table)
    {
        _table = table;
        List<TextRow> titles = [];
        foreach (var row in table.Rows.Select(PatternRow.Of).Where(row => row.Words.Count + row.Items.Count > 0))
        {
            if (row.IsPattern)
            {
                _rows.Add(row);
            }
            else if (_rows.Count == 0)
            {
                titles.Add(row.Source);
            }
            else if (!titles.TakeLast(MostHeaderRows).Any(title => title.Cells.SequenceEqual(row.Source.Cells)))
            {
                throw NotAPattern(row.Source);
            }
        }

        var first = _rows.Count > 0 ? _rows[0].Source : throw new BadInputException($"{table.Source} holds no pattern.", Forms);
        int last = first.Cells.Count - 1;

        // A row shaped like the first reading is a reading that lost its pattern, not a title.
        if (titles is [.., var above] && last > 0 && above.Cells.Count == last + 1 && above.TryNumber(last, out _) && first.TryNumber(last, out _))
        {
            throw NotAPattern(above);
        }

        _power = new PowerColumn([.. titles.TakeLast(MostHeaderRows)], _rows, table.DecimalMark);
    }

    public int Count => _rows.Count;

    public static PatternList Read(string path) => Parse(TextFile.Read(path), path);

    public static PatternList Parse(string text, string source) => new(TextTable.Parse(text, source, _ => false));

    /// <summary>The number of elements that the first line suggests, where no surface says; hex digits count as 1-bit elements.</summary>
    public int GuessElements() => _rows[0] switch
    {
        { Words.Count: > 0 } row => 4 * row.Words.Sum(word => word.Length),
        { Run: { } run } => _rows.TrueForAll(row => !row.Run.AsSpan().ContainsAnyExcept('0', '1')) ? run.Length : 4 * run.Length,
        var row => row.Items.Count - (_power.EndsRowsOfStates ? 1 : 0),
    };

    /// <summary>The power beside each pattern, in dBm; bad input when a line has none, or it is not clear which number it is.</summary>
    public double[] PowersDbm() => _power.Read();

    /// <summary>Every pattern, checked against the surface.</summary>
    public IReadOnlyList<SurfacePattern> Patterns(SurfaceInfo surface, BoardOrder? order = null) => (long)Count * surface.Elements <= MostStates
        ? [.. Enumerable.Range(0, Count).Select(index => Pattern(index, surface, order))]
        : throw new BadInputException($"{_table.Source} holds {Count} patterns of {surface.Elements} elements, beyond the limit of {MostStates} states.", "Split the file.");

    /// <summary>One pattern, checked against the surface.</summary>
    public SurfacePattern Pattern(int index, SurfaceInfo surface, BoardOrder? order = null)
    {
        var row = _rows[index];
        var pattern = new SurfacePattern(row switch
        {
            { Words.Count: > 0 } => FromWords(row, row.Words, surface, order),
            { Run: { } run } when run.Length == surface.Elements && run.All(char.IsAsciiDigit) => [.. run.Select(digit => digit - '0')],
            { Run: { } run } => FromWords(row, [run], surface, order),
            _ => FromNumbers(row, surface.Elements),
        });
        try
        {
            surface.Check(pattern);
            return pattern;
        }
        catch (BadInputException error)
        {
            throw row.Source.Error(char.ToLowerInvariant(error.Cause[0]) + error.Cause[1..], error.Cure);
        }
    }

    private static BadInputException NotAPattern(TextRow row) =>
        row.Error($"'{TextFile.Excerpt(string.Join(' ', row.Cells))}' is not a pattern.", $"{Forms} Start a comment with #.");

    private static int[] FromWords(PatternRow row, IReadOnlyList<string> words, SurfaceInfo surface, BoardOrder? order)
    {
        int bits = HexStates.Bits(surface.Table.States);
        if (order is not null && words.Count == order.Boards && words.Select(word => HexStates.Parse(word, order.Elements, bits)).OfType<int[]>().ToList() is var boards && boards.Count == order.Boards)
        {
            return order.Join(boards) ?? throw row.Source.Error("the elements of a group are in different states.", "Give all elements of a group one state, or leave surface.grouping out.");
        }

        // Without a layout, several words are boards one under the other.
        string digits = words.Count == 1 ? words[0] : string.Concat(words);
        if ((order is null || words.Count == 1) && words.All(word => word.Length == words[0].Length) && HexStates.Parse(digits, surface.Elements, bits) is { } states)
        {
            return states;
        }

        if (digits.FirstOrDefault(digit => !char.IsAsciiHexDigit(digit)) is not '\0' and var wrong)
        {
            throw row.Source.Error($"'{wrong}' is not a hex digit.", "Use 0 to 9 and A to F.");
        }

        string needed = order is { Boards: > 1 } ? $"{order.Boards} words of {HexStates.Digits(order.Elements, bits)}" : $"{HexStates.Digits(surface.Elements, bits)}";
        throw row.Source.Error(
            $"the pattern has {string.Join(" + ", words.Take(8).Select(word => word.Length))} hex digits, which do not fit {surface.Elements} elements of {bits} bit{(bits == 1 ? "" : "s")}.",
            $"Give {needed} digits, with the leading zeros{(words.Count > 1 && order is null ? "; for several boards, give a port for each" : "")}.");
    }

    private int[] FromNumbers(PatternRow row, int elements)
    {
        var items = row.Items;
        if (items.Count == 1 && items[0].Text.Length == elements && items[0].Text.All(char.IsAsciiDigit))
        {
            return [.. items[0].Text.Select(digit => digit - '0')];
        }

        if (items.Count != elements && !(items.Count == elements + 1 && _power.EndsRowsOfStates))
        {
            throw row.Source.Error($"the line has {items.Count} values, but the surface has {elements} elements.", "Give one state for each element, with no row number, and after them at most a power in dBm.");
        }

        return [.. items.Take(elements).Select((item, n) => PatternRow.State(item.Text, _table.DecimalMark)
            ?? throw row.Source.Error($"'{TextFile.Excerpt(item.Text)}' is not a state, for element {n + 1}.", "Use whole numbers from 0, or off."))];
    }
}
