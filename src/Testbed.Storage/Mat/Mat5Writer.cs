using System.Text;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>
/// Writes the level 5 format without compression, which every MATLAB since 7, Octave and SciPy open. Numbers are doubles,
/// since MATLAB refuses most arithmetic on integers, and dotted names become structs. Only an index X into a text XNames
/// stays an integer, since Python cannot index with a double.
/// </summary>
internal static class Mat5Writer
{
    private const int NameBytes = 64;

    public static void Write(Stream stream, ArraySet arrays)
    {
        using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);

        // No date, so that equal arrays give equal files.
        writer.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by Testbed".PadRight(116)));
        writer.Write([0, 0, 0, 0, 0, 0, 0, 0, 0, 1, (byte)'I', (byte)'M']);
        foreach (var (name, value) in Fields(arrays, [.. arrays.Names, .. arrays.Texts.Keys], 0))
        {
            if (value.Bytes(name) > int.MaxValue)
            {
                throw new BadInputException(
                    $"'{name}' takes more than the 2 GiB that a variable of a .mat file can hold.",
                    "Write .npz.");
            }

            WriteMatrix(writer, name, value);
        }
    }

    /// <summary>The values of the names that agree in their first <paramref name="depth"/> parts.</summary>
    private static List<(string Name, Value Value)> Fields(ArraySet arrays, string[] names, int depth)
    {
        List<(string, Value)> fields = [];
        foreach (var group in names.GroupBy(name => name.Split('.')[depth]))
        {
            string field = group.Key, first = group.First();
            bool leaf = group.Any(name => name.Count(c => c == '.') == depth);
            bool legal = field.Length is > 0 and < NameBytes && char.IsAsciiLetter(field[0])
                && field.All(c => char.IsAsciiLetterOrDigit(c) || c == '_');
            if (!legal || (leaf && group.Count() > 1) || depth > 2 * FileLimits.Nesting)
            {
                throw new BadInputException(
                    $"MATLAB does not allow a variable named '{TextFile.Excerpt(first)}'{(legal ? " beside the others" : "")}.",
                    "Rename it to a letter and then at most 62 letters, digits or underscores, or write .npz.");
            }

            fields.Add((field, !leaf ? Struct(Fields(arrays, [.. group], depth + 1))
                : arrays.Find(first) is { } array ? Numbers(array, isIndex: arrays.Texts.ContainsKey($"{first}Names"))
                : Characters(arrays.Lines(first))));
        }

        return fields;
    }

    private static Value Numbers(ComplexArray array, bool isIndex)
    {
        var number = StoredNumber.Exact(array) ?? (isIndex && array.Kind == NumberKind.Whole ? new('i', 8) : StoredNumber.Double);
        var (kind, type) = number.Code switch
        {
            'i' => (MatClass.Int64, MatType.Int64),
            'u' => (MatClass.UInt64, MatType.UInt64),
            _ => (MatClass.Double, MatType.Double),
        };
        bool complex = array.Kind == NumberKind.Complex;
        ValueParts[] parts = complex ? [ValueParts.Real, ValueParts.Imaginary] : [ValueParts.Real];
        long partBytes = 8L * array.Data.Length;
        int flags = (int)kind | (complex ? Mat5Reader.ComplexFlag : 0);
        return new(flags, array.Rank >= 2 ? array.Shape : [1, array.Data.Length], parts.Length * (8 + partBytes), writer =>
        {
            foreach (var part in parts)
            {
                WriteTag(writer, type, partBytes);
                number.Write(writer.BaseStream, array, part, columnMajor: true);
            }
        });
    }

    private static Value Characters(string[] lines)
    {
        // MATLAB and SciPy count a surrogate pair differently, so no length would suit both.
        string[] rows = Array.ConvertAll(lines, line =>
            string.Concat(line.EnumerateRunes().Select(rune => rune.IsBmp ? rune : Rune.ReplacementChar)));
        int width = rows.Max(row => row.Length);
        var columns = Enumerable.Range(0, width)
            .SelectMany(column => rows.Select(row => column < row.Length ? row[column] : ' '));
        return new(
            (int)MatClass.Char,
            [width == 0 ? 0 : rows.Length, width],
            8 + Padded(2L * width * rows.Length),
            writer => WriteElement(writer, MatType.Utf16, Encoding.Unicode.GetBytes([.. columns])));
    }

    private static Value Struct(List<(string Name, Value Value)> fields) =>
        new((int)MatClass.Struct, [1, 1], 16 + fields.Sum(field => NameBytes + 8 + field.Value.Bytes("")), writer =>
        {
            // The length of a name must share its eight bytes with the tag.
            WriteTag(writer, (MatType)((4 << 16) | (int)MatType.Int32), NameBytes);
            WriteElement(writer, MatType.Int8, Encoding.ASCII.GetBytes(string.Concat(fields.Select(field => field.Name.PadRight(NameBytes, '\0')))));
            fields.ForEach(field => WriteMatrix(writer, "", field.Value));
        });

    private static void WriteMatrix(BinaryWriter writer, string name, Value value)
    {
        WriteTag(writer, MatType.Matrix, value.Bytes(name));
        WriteElement(writer, MatType.UInt32, BitConverter.GetBytes((long)value.Flags));
        WriteElement(writer, MatType.Int32, [.. value.Shape.SelectMany(BitConverter.GetBytes)]);
        WriteElement(writer, MatType.Int8, Encoding.ASCII.GetBytes(name));
        value.WriteData(writer);
    }

    private static void WriteElement(BinaryWriter writer, MatType type, byte[] data)
    {
        WriteTag(writer, type, data.Length);
        writer.Write(data);
        writer.Write(new byte[Padded(data.Length) - data.Length]);
    }

    private static void WriteTag(BinaryWriter writer, MatType type, long bytes)
    {
        writer.Write((int)type);
        writer.Write((int)bytes);
    }

    private static long Padded(long bytes) => (bytes + 7) & ~7L;

    private sealed record Value(int Flags, IReadOnlyList<int> Shape, long DataBytes, Action<BinaryWriter> WriteData)
    {
        public long Bytes(string name) => 16 + 8 + Padded(4L * Shape.Count) + 8 + Padded(name.Length) + DataBytes;
    }
}
