using System.Buffers;

namespace Testbed.Storage;

/// <summary>
/// How much a pattern list holds, counted without parsing or keeping it, so that an oversized one is refused at once.
/// </summary>
internal sealed class PatternSize(string source)
{
    private const int MostTitles = 100;
    private static readonly SearchValues<char> HexDigits = SearchValues.Create("0123456789ABCDEFabcdef");
    private char? _separator;
    private long _cells, _hexDigits;

    /// <summary>The lines that look like patterns.</summary>
    public long Lines { get; private set; }

    /// <summary>The elements of a line of hex words, if each takes one bit.</summary>
    public long HexElements => 4 * _hexDigits / Math.Max(Lines, 1);

    /// <summary>Counts the next lines.</summary>
    public void Add(ReadOnlySpan<char> text)
    {
        _separator ??= CellSplitter.DetectSeparator(text);
        CellSplitter.CountCells(text, _separator.Value, source, ref _cells);
        foreach (var raw in text.EnumerateLines())
        {
            var line = raw.TrimStart();
            if (line is ['%' or '/', ..] or ['#', not '0', ..] || !line.ContainsAnyInRange('0', '9'))
            {
                continue;
            }

            long digits = 0;
            for (int at; (at = line.IndexOfAny('x', 'X')) >= 0;)
            {
                line = line[(at + 1)..];
                digits += line.IndexOfAnyExcept(HexDigits) is >= 0 and var length ? length : line.Length;
            }

            // Above the first hex word stand titles.
            bool first = _hexDigits == 0 && digits >= 4;
            Lines = first && Lines < MostTitles ? 1 : Lines + 1;
            _hexDigits += first || _hexDigits > 0 ? digits : 0;
        }
    }
}
