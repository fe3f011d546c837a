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
        bool bigEndian = type[1] == '>';
        if (type[2] is 'U' or 'S')
        {
            if (ArrayBudget.Count(shape) != 1 || size > FileLimits.ArrayTextCharacters)
            {
                content.PassOver(name);
                return false;
            }

            var encoding = type[2] == 'S' ? Encoding.UTF8 : new UTF32Encoding(bigEndian, byteOrderMark: false);
            content.AddText(name, encoding.GetString(stream.ReadBytes(type[2] == 'S' ? size : 4 * size)).TrimEnd('\0'));
            return true;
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
        number.Read(stream, array, complex ? ValueParts.Interleaved : ValueParts.Real, columnMajor: After(header, "fortran_order", name).StartsWith("True", StringComparison.Ordinal));
        return true;
    }

    public static void Write(Stream stream, ComplexArray array)
    {
        WriteHeader(stream, array.Kind switch { NumberKind.Complex => "<c16", NumberKind.Real => "<f8", _ => "<i8" }, array.Shape);
        StoredNumber.Write(stream, array, array.Kind == NumberKind.Complex ? ValueParts.Interleaved : ValueParts.Real, columnMajor: false, array.Kind == NumberKind.Whole);
    }

    public static void Write(Stream stream, string text)
    {
        byte[] bytes = Encoding.UTF32.GetBytes(text.Length == 0 ? "\0" : text);
        WriteHeader(stream, $"<U{bytes.Length / 4}", []);
        stream.Write(bytes);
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
