using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>
/// Patterns one a line: <c>!0x…</c> or <c>0x…</c> with a word for each board, or a state for each element; with a label
/// such as <c>[3]</c>, an index, a measured power, titles and comments.
/// </summary>
internal sealed class TextPatterns : PatternList
{
    private readonly Selection _selection;
    private readonly PatternSize _size;
    private readonly Lazy<Parsed> _parsed;

    public TextPatterns(string text, Selection selection)
        : this(() => text, selection)
    {
        _size.Add(text);

        // A long list waits until the surface says whether it is too long; a short one tells its faults at once.
        _ = text.Length < FileLimits.Mebibyte ? _parsed.Value : null;
    }

    private TextPatterns(Func<string> text, Selection selection)
    {
        (_selection, _size) = (selection, new PatternSize(selection.File));
        _parsed = new(() =>
        {
            var lines = new PatternLines(text(), selection.File);
            return new(lines, new PowerColumn(lines, selection), new HexWords(lines, selection));
        });
    }

    public override int Count => Content.Lines.Rows.Count;

    // With no surface to say otherwise, a hex digit is four elements.
    private Parsed Content
    {
        get
        {
            RequireSize(_selection.File, _parsed.IsValueCreated ? 0 : _size.Lines, _size.HexElements, MostStates);
            return _parsed.Value;
        }
    }

    public static TextPatterns Open(Selection selection)
    {
        if (!File.Exists(selection.File) || new FileInfo(selection.File).Length < FileLimits.Mebibyte)
        {
            return new(TextFile.Read(selection.File), selection);
        }

        var list = new TextPatterns(() => TextFile.Read(selection.File), selection);
        TextFile.Skim(selection.File, list._size.Add);
        return list;
    }

    public override int GuessElements(int bits = 1) => Content.Lines.Rows[0] switch
    {
        { Words.Count: > 0 } row => 4 * Content.Words.Digits(row) / bits,
        { Run: { } run } =>
            Content.Lines.Rows.All(row => IsDigitsBelow(row.Run ?? "", 1 << bits)) ? run.Length : 4 * run.Length / bits,
        var row => row.States.Count - (Content.Lines.StartsWithCounter ? 1 : 0),
    };

    public override double[] PowersDbm() => Content.Power.Read();

    public override IReadOnlyList<SurfacePattern> Patterns(SurfaceInfo surface, BoardOrder? order = null)
    {
        RequireSize(_selection.File, _parsed.IsValueCreated ? Count : _size.Lines, surface.Elements);
        var lines = _parsed.Value.Lines;
        PatternRow[] rows =
            [.. lines.Rows.Skip(lines.StartsWithColumnNumbers && surface.Elements > surface.Table.States ? 1 : 0)];
        int[][] states = Array.ConvertAll(rows, row => States(row, surface, order));
        int origin = _selection.Origin ?? (CountFromOne(states, surface, _selection.File) ? 1 : 0);
        return [.. rows.Select((row, k) => Checked(states[k], origin, surface, row.Source.Error))];
    }

    // Only a list of numbers may count from 1, which takes all of it to tell.
    public override IEnumerable<SurfacePattern> Each(SurfaceInfo surface, BoardOrder? order = null) => Content.Lines.Rows.All(row => row.Words.Count > 0)
        ? Enumerable.Range(0, Count).Select(index => Pattern(index, surface, order))
        : Patterns(surface, order);

    public override SurfacePattern Pattern(int index, SurfaceInfo surface, BoardOrder? order = null)
    {
        var row = Content.Lines.Rows[index];
        return Checked(States(row, surface, order), _selection.Origin ?? 0, surface, row.Source.Error);
    }

    private static bool IsDigitsBelow(string run, int states) =>
        !run.AsSpan().ContainsAnyExceptInRange('0', (char)('0' + Math.Min(states - 1, 9)));

    private int[] States(PatternRow row, SurfaceInfo surface, BoardOrder? order)
    {
        string? run = row.Run ?? (row.States is [var only] ? only : null);
        return row.Words.Count > 0 ? _parsed.Value.Words.States(row, row.Words, surface, order)
            : run?.Length == surface.Elements && run.All(char.IsAsciiDigit) ? [.. run.Select(digit => digit - '0')]
            : row.Run is not null ? _parsed.Value.Words.States(row, [row.Run], surface, order)
            : FromNumbers(row, surface.Elements);
    }

    private int[] FromNumbers(PatternRow row, int elements)
    {
        var lines = _parsed.Value.Lines;
        int skipped = row.States.Count - elements;
        if (skipped != 0 && !(skipped == 1 && lines.StartsWithCounter))
        {
            throw row.Source.Error(
                $"the line has {row.States.Count} values, but the surface has {elements} elements.",
                "Give one state for each element, and name any other column, such as 'index' or 'power', in a header.");
        }

        return [.. row.States.Skip(skipped).Select((text, n) => PatternRow.State(text, lines.DecimalMark)
            ?? throw row.Source.Error(
                $"'{TextFile.Excerpt(text)}' is not a state, for element {n + 1}.",
                "Use whole numbers from 0, or off."))];
    }

    private sealed record Parsed(PatternLines Lines, PowerColumn Power, HexWords Words);
}
