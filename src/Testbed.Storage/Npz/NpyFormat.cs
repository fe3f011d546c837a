using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>One array in NumPy's .npy format, versions 1 to 3. Pickled objects are never opened.</summary>
internal static class NpyFormat
{
    private const int MostHeaderBytes = 1 << 20;

    private static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>Reads the array or text, and returns false if it was passed over.</summary>
    public static bool Read(CountedStream stream, string name, ArrayContent content)
    {
        string header = ReadHeader(stream, name);
        string type = After(header, "descr", name);
        if (type is not ['\'' or '"', '<' or '>' or '|' or '=', 'f' or 'c' or 'i' or 'u' or 'b' or 'U' or 'S', ..])
        {
            content.PassOver(name);
            return false;
        }

        long[] shape = [.. Until(After(header, "shape", name).TrimStart('('), ')')
            .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).Select(length => Whole(length.TrimEnd('L'), name))];
        long size = Whole(Until(type[3..], type[0]), name);
        bool bigEndian = type[1] == '>', columnMajor = After(header, "fortran_order", name).StartsWith("True", StringComparison.Ordinal);
        if (type[2] is 'U' or 'S')
        {
            var encoding = type[2] == 'S' ? Encoding.UTF8 : new UTF32Encoding(bigEndian, byteOrderMark: false);
            return ReadTexts(stream, name, shape, size, encoding, columnMajor, content);
        }

        bool complex = type[2] == 'c';
        var number = new StoredNumber(type[2] switch { 'c' => 'f', 'b' => 'u', var code => code }, (int)Math.Min(complex ? size / 2 : size, 64), bigEndian);
        if (!number.IsKnown)
        {
            throw new BadInputException($"'{name}' has the type {type[2]}{size}, whose layout depends on the machine that wrote it.", "Save it as complex128 or float64.");
        }

        if (ArrayBudget.Count(shape) * size > stream.Remaining)
        {
            throw new InvalidDataException($"'{name}' claims the shape {TextFile.Excerpt(ComplexArray.Describe(shape))}, but holds only {stream.Remaining} bytes");
        }

        var array = content.Add(name, shape, complex ? NumberKind.Complex : number.Code == 'f' ? NumberKind.Real : NumberKind.Whole);
        number.Read(stream, array, complex ? ValueParts.Interleaved : ValueParts.Real, columnMajor);
        return true;
    }

    public static void Write(Stream stream, ComplexArray array)
    {
        bool complex = array.Kind == NumberKind.Complex;
        var number = array.Kind == NumberKind.Whole ? StoredNumber.Exact(array) ?? new('i', 8) : StoredNumber.Double;
        WriteHeader(stream, complex ? "<c16" : $"<{number.Code}8", array.Shape);
        number.Write(stream, array, complex ? ValueParts.Interleaved : ValueParts.Real, columnMajor: false);
    }

    /// <summary>Writes a list of strings, or a single one.</summary>
    public static void Write(Stream stream, string[] texts, bool isList)
    {
        int bytes = Math.Max(4, texts.Max(Encoding.UTF32.GetByteCount));
        WriteHeader(stream, $"<U{bytes / 4}", isList ? [texts.Length] : []);
        byte[] padded = new byte[bytes];
        foreach (string text in texts)
        {
            Array.Clear(padded);
            Encoding.UTF32.GetBytes(text, padded);
            stream.Write(padded);
        }
    }

    // A row of a matrix of strings becomes one line.
    private static bool ReadTexts(CountedStream stream, string name, long[] shape, long characters, Encoding encoding, bool columnMajor, ArrayContent content)
    {
        double count = ArrayBudget.Count(shape);
        if (count == 0 || count * Math.Max(characters, 16) > FileLimits.ArrayTextCharacters)
        {
            content.PassOver(name);
            return false;
        }

        long bytes = characters * encoding.GetByteCount(" ");
        content.Budget.Take($"'{name}'", count * (bytes + 32));
        string[] texts = new string[count * bytes <= stream.Remaining ? (int)count : throw new EndOfStreamException()];
        var cursor = new ArrayCursor([.. shape.Select(length => (int)length)], columnMajor);
        for (int i = 0; i < texts.Length; i++)
        {
            texts[cursor.Next()] = encoding.GetString(stream.ReadBytes(bytes)).TrimEnd('\0');
        }

        if (texts is [var one])
        {
            content.AddText(name, one);
        }
        else
        {
            content.AddLines(name, texts.Chunk(texts.Length / (int)shape.First(length => length > 1)).Select(row => string.Join(' ', row)));
        }

        return true;
    }

    public static void WriteHeader(Stream stream, string type, IReadOnlyList<int> shape)
    {
        string header = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({string.Join(", ", shape)}{(shape.Count == 1 ? "," : "")}), }}";

        // The values start at a multiple of 64 bytes.
        int length = ((header.Length + 11 + 63) / 64 * 64) - 10;
        stream.Write([.. Magic, 1, 0, (byte)length, (byte)(length >> 8), .. Encoding.ASCII.GetBytes(header.PadRight(length - 1) + "\n")]);
    }

    private static string ReadHeader(CountedStream stream, string name)
    {
        byte[] start = stream.ReadBytes(8);
        if (!start.AsSpan().StartsWith(Magic) || start[6] is < 1 or > 3)
        {
            throw BadHeader(name);
        }

        long length = start[6] == 1 ? BinaryPrimitives.ReadUInt16LittleEndian(stream.ReadBytes(2)) : BinaryPrimitives.ReadUInt32LittleEndian(stream.ReadBytes(4));
        return length <= MostHeaderBytes ? Encoding.Latin1.GetString(stream.ReadBytes(length)) : throw BadHeader(name);
    }

    // The header is a Python dictionary with three keys.
    private static string After(string header, string key, string name)
    {
        int at = header.Replace('"', '\'').IndexOf($"'{key}'", StringComparison.Ordinal);
        return at >= 0 ? header[(at + key.Length + 2)..].TrimStart(' ', ':') : throw BadHeader(name);
    }

    private static string Until(string text, char end) => text.Split(end, 2)[0];

    private static long Whole(string text, string name) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long value) ? value : throw BadHeader(name);

    private static InvalidDataException BadHeader(string name) => new($"'{name}' has no valid .npy header");
}
