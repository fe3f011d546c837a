using System.Buffers;
using System.Globalization;
using System.Text;

namespace Testbed.Devices;

/// <summary>The kinds of line that an Open Source RIS sends.</summary>
internal enum BoardLineKind
{
    Ok,
    Pattern,
    Serial,
    Supply,

    /// <summary>Part of what the board prints as it boots.</summary>
    Banner,
    Other,
}

/// <summary>A line, and its value: hex digits, serial number, volts, or the firmware version of a banner.</summary>
internal readonly record struct BoardLine(BoardLineKind Kind, string Value = "");

/// <summary>
/// Cuts the bytes from an Open Source RIS into lines. A # always starts a new one, so noise never hides the next
/// answer.
/// </summary>
internal sealed class BoardLineParser
{
    private const int PatternDigits = 64;
    private const StringComparison AnyCase = StringComparison.OrdinalIgnoreCase;
    private static readonly SearchValues<char> HexDigits = SearchValues.Create("0123456789ABCDEFabcdef");
    private static readonly string[] BannerWords = ["READY", "Open Source RIS", "Serial no", "Row count", "Column count"];

    // Longer than any answer, so a line that is cut short here is never taken for one.
    private readonly char[] _line = new char[128];
    private int _length;

    /// <summary>What has come of a line that has not ended, or null.</summary>
    public string? Unfinished => _length > 0 ? ByteText.Show(Encoding.Latin1.GetBytes(_line, 0, _length)) : null;

    /// <summary>The line that this byte completes, if it completes one that is not blank.</summary>
    public BoardLine? Push(byte value)
    {
        BoardLine? complete = null;
        if (value is (byte)'\n' or (byte)'#')
        {
            var text = _line.AsSpan(0, _length).Trim();
            complete = text.IsEmpty
                ? null
                : (value == '\n' && _length < _line.Length ? Answer(text) : null) ?? Remark(text);
            _length = 0;
        }

        if (value != '\n' && _length < _line.Length)
        {
            _line[_length++] = (char)value;
        }

        return complete;
    }

    private static BoardLine? Answer(ReadOnlySpan<char> text) => text switch
    {
        ['#', 'O' or 'o', 'K' or 'k'] => new(BoardLineKind.Ok),
        ['#', '0', 'X' or 'x', .. var digits] when digits.Length == PatternDigits && !digits.ContainsAnyExcept(HexDigits) =>
            new(BoardLineKind.Pattern, digits.ToString().ToUpperInvariant()),
        ['#', .. var volts, 'V' or 'v'] when decimal.TryParse(
            volts.Trim(), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out _) =>
                new(BoardLineKind.Supply, volts.Trim().ToString()),
        _ when text.StartsWith("#SerNo:", AnyCase)
            && uint.TryParse(text[7..].Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out uint serial) =>
                new(BoardLineKind.Serial, serial.ToString(CultureInfo.InvariantCulture)),
        _ => null,
    };

    private static BoardLine Remark(ReadOnlySpan<char> text)
    {
        string printable = string.Concat(text.ToArray().Select(c => c is >= ' ' and <= '~' ? c : '?'));
        return printable.Contains("Firmware", AnyCase)
            ? new(BoardLineKind.Banner, printable[(printable.LastIndexOfAny([':', ' ']) + 1)..])
            : Array.Exists(BannerWords, word => printable.Contains(word, AnyCase)) ? new(BoardLineKind.Banner)
            : new(BoardLineKind.Other, printable);
    }
}
