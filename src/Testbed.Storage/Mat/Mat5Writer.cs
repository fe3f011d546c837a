using System.Text;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Writes the level 5 format without compression, which every MATLAB since 7, Octave and SciPy open.</summary>
internal static class Mat5Writer
{
    public static void Write(Stream stream, ArraySet arrays)
    {
        using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);

        // No date, so that equal arrays give equal files.
        writer.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by Testbed".PadRight(116)));
        writer.Write([0, 0, 0, 0, 0, 0, 0, 0, 0, 1, (byte)'I', (byte)'M']);
        foreach (string name in arrays.Names)
        {
            WriteArray(writer, name, arrays[name]);
        }

        foreach (var (name, text) in arrays.Texts)
        {
            // MATLAB and SciPy count a surrogate pair differently, so no length would suit both.
            string plain = string.Concat(text.EnumerateRunes().Select(rune => rune.IsBmp ? rune : Rune.ReplacementChar));
            WriteStart(writer, name, (int)MatClass.Char, [Math.Min(plain.Length, 1), plain.Length], 8 + Padded(2L * plain.Length));
            WriteElement(writer, MatType.Utf16, Encoding.Unicode.GetBytes(plain));
        }
    }

    private static void WriteArray(BinaryWriter writer, string name, ComplexArray array)
    {
        bool whole = array.Kind == NumberKind.Whole, complex = array.Kind == NumberKind.Complex;
        ValueParts[] parts = complex ? [ValueParts.Real, ValueParts.Imaginary] : [ValueParts.Real];
        long partBytes = 8L * array.Data.Length;
        int flags = (int)(whole ? MatClass.Int64 : MatClass.Double) | (complex ? Mat5Reader.ComplexFlag : 0);
        WriteStart(writer, name, flags, array.Rank >= 2 ? array.Shape : [1, array.Data.Length], parts.Length * (8 + partBytes));
        foreach (var part in parts)
        {
            WriteTag(writer, whole ? MatType.Int64 : MatType.Double, partBytes);
            StoredNumber.Write(writer.BaseStream, array, part, columnMajor: true, whole);
        }
    }

    private static void WriteStart(BinaryWriter writer, string name, int flags, IReadOnlyList<int> shape, long dataBytes)
    {
        if (name.Length is 0 or > 63 || !char.IsAsciiLetter(name[0]) || !name.All(c => char.IsAsciiLetterOrDigit(c) || c == '_'))
        {
            throw new BadInputException($"MATLAB does not allow a variable named '{TextFile.Excerpt(name)}'.", "Rename it to a letter and then at most 62 letters, digits or underscores, or write .npz.");
        }

        long bytes = 16 + 8 + Padded(4L * shape.Count) + 8 + Padded(name.Length) + dataBytes;
        if (bytes > int.MaxValue)
        {
            throw new BadInputException($"'{name}' takes more than the 2 GiB that a variable of a .mat file can hold.", "Write .npz.");
        }

        WriteTag(writer, MatType.Matrix, bytes);
        WriteElement(writer, MatType.UInt32, BitConverter.GetBytes((long)flags));
        WriteElement(writer, MatType.Int32, [.. shape.SelectMany(BitConverter.GetBytes)]);
        WriteElement(writer, MatType.Int8, Encoding.ASCII.GetBytes(name));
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
}
