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
        List<(string Name, long At)> containers = [];
        for (long next = HeaderBytes; next < file.Length;)
        {
            content.Budget.CountVariable();
            long at = next;
            next = Visit(file, at, bigEndian, variable =>
            {
                // A variable with no name is MATLAB's own store for objects and function handles.
                bool later = variable is { IsContainer: true, Name.Length: > 0 };
                if (later)
                {
                    containers.Add((variable.Name, at));
                }

                return !later && variable.Name.Length > 0 && ReadValue(variable, content);
            });
        }

        foreach (var (name, at) in containers)
        {
            content.AddContainer(name, inner => Visit(file, at, bigEndian, variable => ReadValue(variable, inner)));
        }
    }

    /// <summary>
    /// Gives the variable at a position to <paramref name="read"/>, which says whether it read to the end; returns the
    /// next position.
    /// </summary>
    private static long Visit(Stream file, long at, bool bigEndian, Func<Variable, bool> read)
    {
        file.Position = at;
        var type = (MatType)MatElementReader.ReadWord(file, bigEndian);
        long bytes = MatElementReader.ReadWord(file, bigEndian), next = file.Position + bytes;
        using var element = new CountedStream(file, next <= file.Length ? bytes : throw new EndOfStreamException());
        if (type == MatType.Compressed)
        {
            VisitCompressed(element, bigEndian, read);
        }
        else if (type != MatType.Matrix)
        {
            throw new InvalidDataException($"there is no variable at byte {at}");
        }
        else if (bytes > 0)
        {
            read(ReadHeader(element, bigEndian));
        }

        return next;
    }

    private static void VisitCompressed(CountedStream packed, bool bigEndian, Func<Variable, bool> read)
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
        if (variable.Remaining > 0 && read(ReadHeader(variable, bigEndian))
            && unpacked.ReadAtLeast(new byte[16], 16, throwOnEndOfStream: false) == 16)
        {
            throw new InvalidDataException("a compressed variable is longer than its header says");
        }
    }

    private static Variable ReadHeader(CountedStream variable, bool bigEndian)
    {
        var elements = new MatElementReader(variable, bigEndian);
        long flags = elements.NextIntegers(most: 2) is [var first, _]
            ? first
            : throw new InvalidDataException("a variable has no flags");
        long[] shape = (MatClass)(flags & 0xFF) == MatClass.Opaque ? [] : elements.NextIntegers(most: 1000);
        return new Variable(Encoding.UTF8.GetString(elements.NextBytes(MostNameBytes)), flags, shape, elements);
    }

    /// <summary>Returns false if the variable was passed over.</summary>
    private static bool ReadValue(Variable variable, ArrayContent content)
    {
        var (name, flags, shape, elements) = variable;
        bool complex = (flags & ComplexFlag) != 0, whole = variable.Class >= MatClass.Int8 || (flags & LogicalFlag) != 0;
        var numbers = complex ? NumberKind.Complex : whole ? NumberKind.Whole : NumberKind.Real;
        switch (variable.Class)
        {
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
            case MatClass.Char when FileLimits.IsText(shape) && ReadCharacters(variable, content.Budget) is { } characters:
                content.AddCharacters(name, (int)shape[0], characters);
                return true;
            case MatClass.Cell:
                content.AddItems(name, shape, (item, _) => ReadInner(elements, name, item));
                return true;
            case MatClass.Struct or MatClass.Object:
                var fields = ReadFieldNames(variable);
                content.AddItems(name, shape, (item, _) =>
                    fields.ForEach(field => ReadInner(elements, $"{name}.{field}", item)));
                return true;
            default:
                content.PassOver(name);
                return false;
        }
    }

    private static void ReadInner(MatElementReader outer, string name, ArrayContent content)
    {
        outer.Next();
        content.Budget.CountField(name);
        if (outer.Type != MatType.Matrix)
        {
            throw new InvalidDataException($"'{name}' holds something that is no variable");
        }

        if (outer.Data.Remaining > 0)
        {
            ReadValue(ReadHeader(outer.Data, outer.BigEndian) with { Name = name }, content);
            outer.Data.CopyTo(Stream.Null);
        }
    }

    private static List<string> ReadFieldNames(Variable variable)
    {
        if (variable.Class == MatClass.Object)
        {
            // The name of its class.
            variable.Elements.Next();
        }

        long width = variable.Elements.NextIntegers(most: 1) is [>= 0 and <= MostNameBytes and var given]
            ? Math.Max(given, 1)
            : throw new InvalidDataException($"the fields of '{variable.Name}' have no names");
        byte[] names = variable.Elements.NextBytes(width * FileLimits.Variables);
        List<string> fields = [];
        Dictionary<string, int> uses = [];
        foreach (string field in names.Chunk((int)width).Select(bytes => Encoding.UTF8.GetString(bytes).Split('\0')[0]))
        {
            // Old versions of MATLAB let a name come twice.
            int use = uses[field] = uses.GetValueOrDefault(field) + 1;
            fields.Add(use == 1 ? field : $"{field}_{use}");
        }

        return fields;
    }

    private static void ReadSparse(MatElementReader elements, string name, ComplexArray dense, ArrayBudget budget)
    {
        long[] rows = elements.NextIntegers(dense.Data.Length + 1L), starts = elements.NextIntegers(dense.Shape[1] + 1L);
        elements.Next();
        long count = starts.Length > 0 ? starts[^1] : 0;

        // MATLAB tags the bytes of a logical matrix as doubles.
        var number = elements.Data.Remaining == count ? new StoredNumber('u', 1) : elements.Number;
        var values = count <= rows.Length
            ? budget.Allocate(name, [count], dense.Kind)
            : throw new InvalidDataException($"'{name}' has more values than indices");
        number.Read(elements.Data, values, ValueParts.Real, columnMajor: false);
        if (dense.Kind == NumberKind.Complex)
        {
            elements.Next();
            elements.ReadInto(values, ValueParts.Imaginary);
        }

        elements.Data.CopyTo(Stream.Null);
        SparseMatrix.Fill(dense, name, rows, starts, values.Data);
    }

    /// <summary>The characters row by row; null for a matrix whose writer counted them otherwise than we do.</summary>
    private static string? ReadCharacters(Variable variable, ArrayBudget budget)
    {
        var (name, _, shape, elements) = variable;
        if (shape.Contains(0))
        {
            return "";
        }

        budget.Take($"'{name}'", 8 * ArrayBudget.Count(shape));
        byte[] bytes = elements.NextBytes(4 * shape[0] * shape[1]);
        var encoding = elements.Type switch
        {
            MatType.Utf8 => Encoding.UTF8,
            MatType.Int8 or MatType.UInt8 => Encoding.Latin1,
            MatType.Utf16 or MatType.UInt16 => elements.BigEndian ? Encoding.BigEndianUnicode : Encoding.Unicode,
            MatType.Utf32 => new UTF32Encoding(elements.BigEndian, byteOrderMark: false),
            _ => throw new InvalidDataException($"the text '{name}' has no known encoding"),
        };
        string stored = encoding.GetString(bytes);
        if (shape[0] == 1 || stored.Length != shape[0] * shape[1])
        {
            return shape[0] == 1 ? stored : null;
        }

        char[] characters = new char[stored.Length];
        var cursor = new ArrayCursor([(int)shape[0], (int)shape[1]], columnMajor: true);
        foreach (char character in stored)
        {
            characters[cursor.Next()] = character;
        }

        return new string(characters);
    }

    private sealed record Variable(string Name, long Flags, long[] Shape, MatElementReader Elements)
    {
        public MatClass Class => (MatClass)(Flags & 0xFF);

        public bool IsContainer => Class is MatClass.Cell or MatClass.Struct or MatClass.Object;
    }
}
