using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>A part of a command.</summary>
internal abstract record CommandPart;

internal sealed record FixedBytes(byte[] Bytes) : CommandPart;

/// <summary>The states in some of the places that are sent, counted from 0.</summary>
internal sealed record StatePlaces(int First, int Count) : CommandPart;

/// <summary>A stored beam's number, with zeros in front up to that many digits.</summary>
internal sealed record BeamNumber(int Digits) : CommandPart;

/// <summary>Reads the text of a command. Braces that do not hold a name are plain text, so JSON needs no escapes.</summary>
internal static partial class CommandTemplate
{
    private const int MostCharacters = 65536, MostNames = 4096;

    /// <param name="text">As the profile has it.</param>
    /// <param name="places">The number of states that {states} stands for.</param>
    /// <param name="where">The file and key, for messages.</param>
    public static CommandPart[] Parse(string text, int places, string where)
    {
        if (text.Length is 0 or > MostCharacters || Name().Count(text) > MostNames)
        {
            throw new BadInputException(
                $"{where} is {(text.Length == 0 ? "empty" : "too long")}.",
                $"Write 1 to {MostCharacters} characters, with up to {MostNames} names in braces.");
        }

        List<CommandPart> parts = [];
        List<byte> bytes = [];
        foreach (var (i, piece) in Name().Split(text).Index())
        {
            var part = i % 2 == 0
                ? new FixedBytes(Plain(piece, where))
                : Named(piece.Replace(" ", "", StringComparison.Ordinal), places, where);
            if (part is FixedBytes plain)
            {
                bytes.AddRange(plain.Bytes);
                continue;
            }

            parts.AddRange(new FixedBytes([.. bytes]), part);
            bytes.Clear();
        }

        return [.. parts.Append(new FixedBytes([.. bytes])).Where(part => part is not FixedBytes { Bytes.Length: 0 })];
    }

    /// <summary>The bytes of a text that may hold raw bytes, and no pattern.</summary>
    public static byte[] Bytes(string text, string where) => Parse(text, 1, where) is [FixedBytes only]
        ? only.Bytes
        : throw new BadInputException(
            $"{where} is {ByteText.Quote(text)}, but cannot hold a pattern.",
            "Write plain text, and raw bytes such as {0x7E}.");

    /// <summary>Those bytes, and a line feed unless they end in a line end or a raw byte.</summary>
    public static byte[] Line(string text, string where)
    {
        byte[] bytes = Bytes(text, where);
        return bytes[^1] is (byte)'\n' or (byte)'\r' || (text[^1] == '}' && bytes[^1] != '}')
            ? bytes
            : [.. bytes, (byte)'\n'];
    }

    // A shell, or a doubled backslash in JSON, leaves \n as two characters.
    private static byte[] Plain(string text, string where) => Ascii.IsValid(text)
        ? Encoding.ASCII.GetBytes(
            text.Replace(@"\n", "\n", StringComparison.Ordinal).Replace(@"\r", "\r", StringComparison.Ordinal))
        : throw new BadInputException(
            $"{where} holds {ByteText.Quote(text)}, which is not ASCII.",
            "Write each such byte as {0xC3}, and check for curly quotes.");

    private static CommandPart Named(string name, int places, string where)
    {
        static int? Number(string text) =>
            int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : null;
        return name.ToLowerInvariant().Split(':', '-') switch
        {
            [['0', 'x', .. var hex]] when byte.TryParse(hex, NumberStyles.AllowHexSpecifier, null, out byte value) =>
                new FixedBytes([value]),
            ["states"] => new StatePlaces(0, places),
            ["states", var from, var to] when (Number(from), Number(to)) is (int first and > 0, int last) && first <= last
                && last <= places =>
                    new StatePlaces(first - 1, last - first + 1),
            ["index"] => new BeamNumber(1),
            ["index", var width] when Number(width) is int digits and > 0 and < 10 => new BeamNumber(digits),
            _ => throw new BadInputException(
                $"{where} holds {ByteText.Quote($"{{{name}}}")}, which means nothing.",
                $"Write {{states}}, a part such as {{states:1-{places}}}, {{index}}, {{index:3}}, or one byte as {{0x7E}}."),
        };
    }

    [GeneratedRegex(@"\{( ?[A-Za-z0-9][A-Za-z0-9_:\- ]{0,40})\}")]
    private static partial Regex Name();
}
