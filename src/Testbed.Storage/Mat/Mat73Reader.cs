using System.Reflection;
using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.VOL.Native;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>
/// Reads MATLAB 7.3 files: HDF5 with one dataset a variable, its dimensions reversed and its class in an attribute. A struct
/// is a group, and a cell is a dataset of references into the group <c>#refs#</c>.
/// </summary>
internal sealed class Mat73Reader(IH5Group root)
{
    private const BindingFlags Hidden = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
    private Dictionary<ulong, IH5Object>? _referred;

    public static void Read(Stream stream, ArrayContent content) => Guard(() =>
    {
        using var file = H5File.Open(new WatchedStream(stream), leaveOpen: true);
        var reader = new Mat73Reader(file);
        List<IH5Object> containers = [];

        // #refs# and #subsystem# are MATLAB's own.
        foreach (var variable in file.Children().Where(child => !child.Name.StartsWith('#')))
        {
            content.Budget.CountVariable();
            if (ClassOf(variable) is "cell" or "struct")
            {
                containers.Add(variable);
            }
            else
            {
                reader.ReadValue(variable, variable.Name, content);
            }
        }

        foreach (var variable in containers)
        {
            content.AddContainer(variable.Name, inner => Guard(() => reader.ReadValue(variable, variable.Name, inner)));
        }
    });

    private static void Guard(Action read)
    {
        try
        {
            read();
        }
        catch (Exception error) when (error is not (TestbedException or InvalidDataException or EndOfStreamException))
        {
            // PureHDF throws whatever a damaged structure leads it to, plain Exception included.
            throw new InvalidDataException(
                $"its HDF5 structure cannot be followed ({TextFile.Excerpt(error.Message)})",
                error);
        }
    }

    private static string? ClassOf(IH5Object variable) => variable is IH5Dataset or IH5Group
        && variable.AttributeExists("MATLAB_class")
        ? variable.Attribute("MATLAB_class").Read<string>().TrimEnd('\0')
        : null;

    private void ReadValue(IH5Object variable, string name, ArrayContent content)
    {
        content.Budget.CountField(name);
        switch (variable, ClassOf(variable))
        {
            case (IH5Dataset, "cell" or "struct" or "canonical empty") when variable.AttributeExists("MATLAB_empty"):
                break;
            case (IH5Dataset cell, "cell"):
                var items = Follow(cell, content.Budget);
                content.AddItems(name, ShapeOf(cell), (item, i) => ReadValue(items[i], name, item));
                break;
            case (IH5Group group, "struct"):
                ReadStruct([.. group.Children()], name, content);
                break;
            case var (_, kind) when !TryReadPlain(variable, name, kind, content):
                content.PassOver(name);
                break;
        }
    }

    // In an array of structs each field is a dataset of references, which has no class.
    private void ReadStruct(List<IH5Object> fields, string name, ArrayContent content)
    {
        var lists = fields.OfType<IH5Dataset>()
            .Where(field => field.Type.Class == H5DataTypeClass.Reference && ClassOf(field) is null).ToList();
        bool many = lists.Count > 0 && lists.Count == fields.Count;
        var values = many
            ? lists.ConvertAll(list => Follow(list, content.Budget))
            : fields.ConvertAll(field => new[] { field });
        content.AddItems(name, many ? ShapeOf(lists[0]) : [], (item, i) =>
        {
            for (int f = 0; f < fields.Count; f++)
            {
                ReadValue(values[f][i], $"{name}.{fields[f].Name}", item);
            }
        });
    }

    // PureHDF searches the whole file for each reference, so the addresses are listed once; a test pins these names to
    // its version.
    private IH5Object[] Follow(IH5Dataset references, ArrayBudget budget)
    {
        static object Member(object of, string name) => of.GetType().GetProperty(name, Hidden)!.GetValue(of)!;
        budget.Take($"'{references.Name}'", 16 * ArrayBudget.Count(StoredShape(references, budget)));
        _referred ??= root.Group("#refs#").Children()
            .ToDictionary(child => (ulong)Member(Member(child, "Reference"), "Value"));
        Span<NativeObjectReference1> stored = references.Read<NativeObjectReference1[]>();
        ulong[] addresses = MemoryMarshal.Cast<NativeObjectReference1, ulong>(stored).ToArray();
        return Array.ConvertAll(addresses, address => _referred[address]);
    }

    private static bool TryReadPlain(IH5Object variable, string name, string? kind, ArrayContent content)
    {
        bool whole =
            kind is "logical" or "int8" or "int16" or "int32" or "int64" or "uint8" or "uint16" or "uint32" or "uint64";
        if (!whole && kind is not (null or "double" or "single" or "char"))
        {
            return false;
        }

        if (variable is IH5Group group)
        {
            return group.AttributeExists("MATLAB_sparse") && TryReadSparse(group, name, content);
        }

        if (variable is not IH5Dataset dataset)
        {
            return false;
        }

        // An empty variable stores its shape in place of its values.
        bool empty = dataset.AttributeExists("MATLAB_empty");
        long[] shape = empty ? Integers(dataset, content.Budget) : ShapeOf(dataset);
        if (kind == "char")
        {
            bool isShort = FileLimits.IsText(shape);
            if (isShort)
            {
                content.AddCharacters(name, (int)shape[0],
                    empty ? "" : string.Concat(Values(dataset, content.Budget).Data.Select(code => (char)code.Real)));
            }

            return isShort;
        }

        if (empty)
        {
            shape = shape.Contains(0) ? shape : throw new InvalidDataException($"'{name}' is marked empty, but is not");
            content.Add(name, shape, whole ? NumberKind.Whole : NumberKind.Real);
            return true;
        }

        if (Layout(dataset.Type) is not { } layout)
        {
            return false;
        }

        Fill(dataset, content.Add(name, StoredShape(dataset, content.Budget), layout.Kind), layout.Number);
        return true;
    }

    private static bool TryReadSparse(IH5Group group, string name, ArrayContent content)
    {
        long rows = (long)group.Attribute("MATLAB_sparse").Read<ulong>();
        long[] starts = Integers(group.Dataset("jc"), content.Budget);
        if (!SparseMatrix.IsSmall(rows, starts.Length - 1))
        {
            return false;
        }

        // A matrix of zeros has neither values nor rows.
        var values = group.LinkExists("data") ? Values(group.Dataset("data"), content.Budget) : ComplexArray.FromReal([]);
        long[] indices = group.LinkExists("ir") ? Integers(group.Dataset("ir"), content.Budget) : [];
        SparseMatrix.Fill(content.Add(name, [rows, starts.Length - 1], values.Kind), name, indices, starts, values.Data);
        return true;
    }

    private static long[] ShapeOf(IH5Dataset dataset) =>
        [.. dataset.Space.Dimensions.Reverse().Select(length => (long)length)];

    private static long[] Integers(IH5Dataset dataset, ArrayBudget budget) =>
        Array.ConvertAll(Values(dataset, budget).Data, value => (long)value.Real);

    private static ComplexArray Values(IH5Dataset dataset, ArrayBudget budget)
    {
        var (number, kind) = Layout(dataset.Type) ?? throw new InvalidDataException($"'{dataset.Name}' holds no numbers");
        var array = budget.Allocate(dataset.Name, StoredShape(dataset, budget), kind);
        Fill(dataset, array, number);
        return array;
    }

    /// <summary>The dataset's shape, once it is known that the file can hold its values.</summary>
    private static long[] StoredShape(IH5Dataset dataset, ArrayBudget budget)
    {
        long[] shape = ShapeOf(dataset);
        long[] chunk = dataset.Layout.Class == H5DataLayoutClass.Chunked
            ? [.. dataset.Layout.Chunks.Take(shape.Length).Reverse().Select(length => (long)length)]
            : [];
        double bytes = ArrayBudget.Count(shape) * dataset.Type.Size;

        // Chunks may be compressed or unwritten, but reading each takes time, and each takes a line of the index.
        bool fits = chunk.Length == 0
            ? bytes <= budget.FileBytes
            : chunk.All(length => length > 0)
                && ArrayBudget.Count(chunk) * dataset.Type.Size <= Math.Max(2 * bytes, 64 * FileLimits.Mebibyte)
                && ArrayBudget.Count(shape.Zip(chunk, (length, step) =>
                    (long)Math.Ceiling((double)length / step))) <= budget.FileBytes / 8;
        if (!fits || dataset.Layout.Class == H5DataLayoutClass.VirtualStorage)
        {
            throw new InvalidDataException(
                $"'{dataset.Name}' claims the shape {ComplexArray.Describe(shape)}, which the file does not hold");
        }

        return bytes <= Array.MaxLength
            ? shape
            : throw new BadInputException(
                $"'{dataset.Name}' takes more than the limit of 2 GiB for a variable of a .mat file.",
                "Split the capture, or save it as .npz.");
    }

    private static void Fill(IH5Dataset dataset, ComplexArray array, StoredNumber number)
    {
        if (array.Data.Length > 0)
        {
            using var raw = new MemoryStream(dataset.Read<byte[]>());
            number.Read(raw, array, array.Kind == NumberKind.Complex ? ValueParts.Interleaved : ValueParts.Real,
                columnMajor: true);
        }
    }

    private static (StoredNumber Number, NumberKind Kind)? Layout(IH5DataType type) => type.Class switch
    {
        H5DataTypeClass.FloatingPoint when type.Size is 4 or 8 => (new('f', type.Size, IsBigEndian(type)), NumberKind.Real),
        H5DataTypeClass.FixedPoint when type.Size is 1 or 2 or 4 or 8 =>
            (new(type.FixedPoint.IsSigned ? 'i' : 'u', type.Size, IsBigEndian(type)), NumberKind.Whole),
        H5DataTypeClass.Compound when type.Compound.Members is [{ Name: "real" or "r", Offset: 0 } real,
        { Name: "imag" or "i" } imaginary]
            && type.Size == 2 * imaginary.Offset && Layout(real.Type) is { Kind: not NumberKind.Complex } part
            && part == Layout(imaginary.Type) && part.Number.Bytes == imaginary.Offset
            => (part.Number, NumberKind.Complex),
        _ => null,
    };

    // PureHDF neither swaps bytes nor shows their order, which it does parse; a test pins these names to its version.
    private static bool IsBigEndian(IH5DataType type)
    {
        object message = type.GetType().GetField("_dataType", Hidden)!.GetValue(type)!;
        object bits = message.GetType().GetProperty("BitField", Hidden)!.GetValue(message)!;
        return bits.GetType().GetProperty("ByteOrder", Hidden)!.GetValue(bits)!.ToString() == "BigEndian";
    }
}
