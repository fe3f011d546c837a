using System.Buffers;
using System.Text;
using System.Text.Unicode;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>The one way to read text: any common encoding and any line ends in, lines that end in LF out.</summary>
internal static class TextFile
{
    private static readonly SearchValues<char> SameInMostCodePages =
        SearchValues.Create([.. Enumerable.Range(0, 128).Select(code => (char)code), '°', 'µ', '±', '\u00A0']);

    public static string Read(string path) => InputFile.Read(path, stream =>
    {
        long length = stream.CanSeek ? stream.Length : 0;
        RequireSize(length, path);

        // A pipe does not know its length.
        using var bytes = new MemoryStream((int)length);
        byte[] chunk = new byte[1 << 14];
        for (int count; (count = stream.Read(chunk)) > 0;)
        {
            RequireSize(bytes.Length + count, path);
            bytes.Write(chunk, 0, count);
        }

        return Decode(bytes.GetBuffer().AsSpan(0, (int)bytes.Length), path);
    });

    /// <summary>Shows a file in pieces of whole lines without keeping it. It is good for counting only: the encoding is not checked.</summary>
    public static void Skim(string path, Action<ReadOnlySpan<char>> see) => InputFile.Read(path, stream =>
    {
        const int Piece = 1 << 18;
        RequireSize(stream.Length, path);
        using var reader = new StreamReader(stream, Encoding.Latin1, detectEncodingFromByteOrderMarks: true, Piece);
        char[] buffer = new char[Piece];
        int held = 0;
        for (int count; (count = reader.ReadBlock(buffer.AsSpan(held))) + held > 0;)
        {
            var text = buffer.AsSpan(0, held + count);
            int end = text.Length == Piece && text.LastIndexOfAny('\n', '\r') is >= 0 and var last ? last + 1 : text.Length;
            see(text[..end]);
            text[end..].CopyTo(buffer);
            held = text.Length - end;
        }

        return true;
    });

    public static string Decode(ReadOnlySpan<byte> bytes, string source)
    {
        RequireSize(bytes.Length, source);
        if (bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] or [0x1F, 0x8B, ..])
        {
            throw new BadInputException($"'{source}' is a workbook or an archive, where text is expected.", "Unpack it, or save it as CSV or plain text.");
        }

        var encoding = EncodingOf(bytes);

        // Joined files have marks inside them; DOS tools end with Ctrl-Z, and some instruments pad with nulls.
        string text = encoding.GetString(bytes).Replace("\uFEFF", "", StringComparison.Ordinal).TrimEnd('\0', '\x1A')
            .Replace("\r\r\n", "\n", StringComparison.Ordinal).Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
        int nul = text.IndexOf('\0');
        if (nul >= 0)
        {
            throw new BadInputException($"'{source}' is not text: line {LineOf(text, nul)} holds a null character.", "Check that it is the right file, and save it as UTF-8.");
        }

        WarnIfGarbled(text, guessed: encoding.IsSingleByte, source);
        return text;
    }

    /// <summary>A piece of a user's file, short and printable enough to quote in a message.</summary>
    public static string Excerpt(ReadOnlySpan<char> text)
    {
        const int Most = 60;
        string start = string.Concat(text[..Math.Min(text.Length, Most)].ToArray().Select(c => char.IsControl(c) ? ' ' : c));
        return text.Length > Most ? start + "..." : start;
    }

    private static int LineOf(string text, int at) => text.AsSpan(0, at).Count('\n') + 1;

    // Nothing tells one code page from another. Instruments write ° and µ, on which most of them agree.
    private static void WarnIfGarbled(string text, bool guessed, string source)
    {
        int at = guessed ? text.AsSpan().IndexOfAnyExcept(SameInMostCodePages) : text.IndexOf('\uFFFD');
        if (at >= 0)
        {
            string how = guessed ? "is not UTF-8, and was read as Windows-1252" : "holds bytes that are no characters of its encoding";
            string sample = Excerpt(text[at..Math.Min(text.Length, at + 20)].Split('\n')[0]);
            InputWarnings.Tell($"'{source}' {how}, so line {LineOf(text, at)} has '{sample}'. If that is garbled, save the file as UTF-8.");
        }
    }

    private static Encoding EncodingOf(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        _ => UnmarkedUtf16(bytes) ?? (Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!),
    };

    // Our files are mostly ASCII, so in UTF-16 every other byte is zero.
    private static Encoding? UnmarkedUtf16(ReadOnlySpan<byte> bytes)
    {
        int pairs = Math.Min(bytes.Length, 1024) / 2, little = 0, big = 0;
        for (int i = 0; i < 2 * pairs; i += 2)
        {
            little += bytes[i] != 0 && bytes[i + 1] == 0 ? 1 : 0;
            big += bytes[i] == 0 && bytes[i + 1] != 0 ? 1 : 0;
        }

        return 2 * little > pairs ? Encoding.Unicode : 2 * big > pairs ? Encoding.BigEndianUnicode : null;
    }

    private static void RequireSize(long bytes, string source)
    {
        if (bytes > FileLimits.TextBytes)
        {
            throw new BadInputException($"'{source}' is larger than the {FileLimits.TextBytes / FileLimits.Mebibyte} MiB limit for a text file.", "Check that it is the right file, or split it.");
        }
    }
}
