using System.Text;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Reads the level 4 format, which some instruments still write: matrices one after another, with no file header.</summary>
internal static class Mat4Reader
{
    private const int Full = 0, Text = 1;
    private static readonly StoredNumber[] Precisions = [new('f', 8), new('f', 4), new('i', 4), new('i', 2), new('u', 2), new('u', 1)];

    /// <summary>Whether the bytes start with a matrix header.</summary>
    public static bool Recognises(byte[] start) => start.Length >= 20 && ReadHeader(new MemoryStream(start)) is not null;

    public static void Read(Stream file, ArrayContent content)
    {
        while (file.Position < file.Length)
        {
            content.Budget.CountVariable();
            var header = ReadHeader(file) ?? throw new InvalidDataException($"there is no matrix at byte {file.Position - 20}");
            using var rest = new CountedStream(file, file.Length - file.Position);
            string name = Encoding.Latin1.GetString(rest.ReadBytes(header.NameBytes)).TrimEnd('\0');
            long[] shape = [header.Rows, header.Columns];
            if (ArrayBudget.Count(shape) * header.Number.Bytes * (header.Complex ? 2 : 1) > rest.Remaining)
            {
                throw new EndOfStreamException();
            }

            var kind = header.Complex ? NumberKind.Complex : NumberKind.Real;
            var array = header.Form == Full ? content.Add(name, shape, kind) : content.Budget.Allocate(name, shape, kind);
            header.Number.Read(file, array, ValueParts.Real, columnMajor: true);
            if (header.Complex)
            {
                header.Number.Read(file, array, ValueParts.Imaginary, columnMajor: true);
            }

            if (header.Form == Text && FileLimits.IsText(shape))
            {
                content.AddCharacters(name, (int)header.Rows, string.Concat(array.Data.Select(code => (char)code.Real)));
            }
            else if (header.Form != Full && (header.Form == Text || !TryAddSparse(name, array, content)))
            {
                content.PassOver(name);
            }
        }
    }

    // Each row is (row, column, real[, imaginary]), counting from 1; the last gives the shape.
    private static bool TryAddSparse(string name, ComplexArray entries, ArrayContent content)
    {
        int last = entries.Shape[0] - 1;
        if (last < 0 || entries.Shape[1] is not (3 or 4) || !SparseMatrix.IsSmall(Index(last, 0), Index(last, 1)))
        {
            return false;
        }

        bool complex = entries.Shape[1] == 4;
        var dense = content.Add(name, [Index(last, 0), Index(last, 1)], complex ? NumberKind.Complex : NumberKind.Real);
        for (int i = 0; i < last; i++)
        {
            SparseMatrix.Add(dense, name, Index(i, 0) - 1, Index(i, 1) - 1, new Complex(entries[i, 2].Real, complex ? entries[i, 3].Real : 0));
        }

        return true;

        long Index(int row, int column) => (long)entries[row, column].Real;
    }

    // The type's decimal digits are the byte order, zero, the precision and the form.
    private static Header? ReadHeader(Stream stream)
    {
        uint type = MatElementReader.ReadWord(stream, bigEndian: false);
        bool bigEndian = type > 52;
        type = bigEndian ? System.Buffers.Binary.BinaryPrimitives.ReverseEndianness(type) - 1000 : type;
        uint[] words = [.. Enumerable.Range(0, 4).Select(_ => MatElementReader.ReadWord(stream, bigEndian))];
        return type <= 52 && type % 10 <= 2 && words is [var rows, var columns, <= 1, >= 1 and <= 4096]
            ? new Header(Precisions[type / 10] with { BigEndian = bigEndian }, (int)(type % 10), rows, columns, words[2] == 1, words[3])
            : null;
    }

    private sealed record Header(StoredNumber Number, int Form, long Rows, long Columns, bool Complex, long NameBytes);
}
