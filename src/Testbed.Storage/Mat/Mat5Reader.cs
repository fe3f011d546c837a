using System.IO.Compression;
using System.Text;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Reads the level 5 format of MATLAB 5 to 7, compressed or not, after MathWorks' "MAT-File Format".</summary>
internal static class Mat5Reader
{
    public const int HeaderBytes = 128, ComplexFlag = 0x800;
    private const int LogicalFlag = 0x200, MostNameBytes = 4096;

    public static void Read(Stream file, bool bigEndian, ArrayContent content)
    {
        for (long next = HeaderBytes; next < file.Length;)
        {
            content.Budget.CountVariable();
            file.Position = next;
            var type = (MatType)MatElementReader.ReadWord(file, bigEndian);
            long bytes = MatElementReader.ReadWord(file, bigEndian);
            next = file.Position + bytes;
            if (next > file.Length)
            {
                throw new EndOfStreamException();
            }

            using var element = new CountedStream(file, bytes);
            if (type == MatType.Compressed)
            {
                ReadCompressed(element, bigEndian, content);
            }
            else if (type == MatType.Matrix)
            {
                ReadVariable(element, bigEndian, content);
            }
            else
            {
                throw new InvalidDataException($"there is no variable at byte {file.Position - 8}");
            }
        }
    }

    private static void ReadCompressed(CountedStream packed, bool bigEndian, ArrayContent content)
    {
        long most = packed.Remaining * FileLimits.DeflateRatio;
        using var unpacked = new ZLibStream(packed, CompressionMode.Decompress);
        var type = (MatType)MatElementReader.ReadWord(unpacked, bigEndian);
        using var variable = new CountedStream(unpacked, MatElementReader.ReadWord(unpacked, bigEndian));
        if (type != MatType.Matrix || variable.Remaining > most)
        {
            throw new InvalidDataException("a compressed variable has no valid header");
        }

        // Only at its end does zlib check its sum.
        if (ReadVariable(variable, bigEndian, content) && unpacked.ReadAtLeast(new byte[16], 16, throwOnEndOfStream: false) == 16)
        {
            throw new InvalidDataException("a compressed variable is longer than its header says");
        }
    }

    /// <summary>Returns false if the variable was passed over.</summary>
    private static bool ReadVariable(CountedStream variable, bool bigEndian, ArrayContent content)
    {
        if (variable.Remaining == 0)
        {
            return false;
        }

        var elements = new MatElementReader(variable, bigEndian);
        long flags = elements.NextIntegers(most: 2) is [var first, _] ? first : throw new InvalidDataException("a variable has no flags");
        var kind = (MatClass)(flags & 0xFF);
        long[] shape = kind == MatClass.Opaque ? [] : elements.NextIntegers(most: 1000);
        elements.Next();
        string name = elements.Data.Remaining <= MostNameBytes ? Encoding.UTF8.GetString(elements.Data.ReadBytes(elements.Data.Remaining)) : throw new InvalidDataException("a name is too long");
        bool complex = (flags & ComplexFlag) != 0;
        var numbers = complex ? NumberKind.Complex : kind >= MatClass.Int8 || (flags & LogicalFlag) != 0 ? NumberKind.Whole : NumberKind.Real;
        switch (kind)
        {
            case var _ when name.Length == 0:
                // MATLAB's own store for objects and function handles.
                return false;
            case >= MatClass.Double and <= MatClass.UInt64:
                elements.NextValues(name, ArrayBudget.Count(shape));
                var array = content.Add(name, shape, numbers);
                elements.ReadInto(array, ValueParts.Real);
                if (complex)
                {
                    elements.NextValues(name, array.Data.Length);
                    elements.ReadInto(array, ValueParts.Imaginary);
                }

                return true;
            case MatClass.Sparse when shape.Length == 2 && SparseMatrix.IsSmall(shape[0], shape[1]):
                ReadSparse(elements, name, content.Add(name, shape, numbers), content.Budget);
                return true;
            case MatClass.Char when shape is [0 or 1, >= 0 and <= FileLimits.ArrayTextCharacters]:
                content.AddText(name, shape.Contains(0) ? "" : ReadText(elements, name));
                return true;
            default:
                content.PassOver(name);
                return false;
        }
    }

    private static void ReadSparse(MatElementReader elements, string name, ComplexArray dense, ArrayBudget budget)
    {
        long[] rows = elements.NextIntegers(dense.Data.Length + 1L), starts = elements.NextIntegers(dense.Shape[1] + 1L);
        elements.Next();
        long count = starts.Length > 0 ? starts[^1] : 0;

        // MATLAB tags the bytes of a logical matrix as doubles.
        var number = elements.Data.Remaining == count ? new StoredNumber('u', 1) : elements.Number;
        var values = count <= rows.Length ? budget.Allocate(name, [count], dense.Kind) : throw new InvalidDataException($"'{name}' has more values than indices");
        number.Read(elements.Data, values, ValueParts.Real, columnMajor: false);
        if (dense.Kind == NumberKind.Complex)
        {
            elements.Next();
            elements.ReadInto(values, ValueParts.Imaginary);
        }

        elements.Data.CopyTo(Stream.Null);
        SparseMatrix.Fill(dense, name, rows, starts, values.Data);
    }

    private static string ReadText(MatElementReader elements, string name)
    {
        elements.Next();
        var encoding = elements.Type switch
        {
            MatType.Utf8 => Encoding.UTF8,
            MatType.Int8 or MatType.UInt8 => Encoding.Latin1,
            MatType.Utf16 or MatType.UInt16 => elements.BigEndian ? Encoding.BigEndianUnicode : Encoding.Unicode,
            MatType.Utf32 => new UTF32Encoding(elements.BigEndian, byteOrderMark: false),
            _ => null,
        };
        return encoding is not null && elements.Data.Remaining <= 4 * FileLimits.ArrayTextCharacters
            ? encoding.GetString(elements.Data.ReadBytes(elements.Data.Remaining))
            : throw new InvalidDataException($"the text '{name}' has no known encoding, or is longer than its shape");
    }
}
