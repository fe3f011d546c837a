namespace Testbed.Numerics;

/// <summary>What an array's values are, and so how a file stores them.</summary>
public enum NumberKind
{
    /// <summary>Complex doubles.</summary>
    Complex,

    /// <summary>Doubles; every imaginary part is zero.</summary>
    Real,

    /// <summary>Whole numbers.</summary>
    Whole,
}

/// <summary>An array of any rank in row-major (C) order, indexed as in NumPy.</summary>
public sealed class ComplexArray
{
    private readonly int[] _shape;

    /// <summary>An array of zeros.</summary>
    public ComplexArray(params int[] shape)
        : this(new Complex[Count(shape)], shape)
    {
    }

    /// <summary>A view of <paramref name="data"/>, which is not copied.</summary>
    public ComplexArray(Complex[] data, params int[] shape)
    {
        if (data.Length != Count(shape))
        {
            throw new ArgumentException($"{data.Length} values do not fill the shape {Describe(shape)}.", nameof(data));
        }

        Data = data;
        _shape = [.. shape];
    }

    /// <summary>The values, the last index running fastest.</summary>
    public Complex[] Data { get; }

    /// <summary>The length of each dimension.</summary>
    public IReadOnlyList<int> Shape => _shape;

    /// <summary>The number of dimensions.</summary>
    public int Rank => _shape.Length;

    /// <summary>Whether the values are complex, real or whole.</summary>
    public NumberKind Kind { get; init; }

    /// <summary>The sum of squared magnitudes.</summary>
    public double Energy => Vectors.Energy(Data);

    /// <summary>An entry of a two-dimensional array.</summary>
    public ref Complex this[int i, int j] => ref Data[(i * _shape[1]) + j];

    /// <summary>An entry of a three-dimensional array.</summary>
    public ref Complex this[int i, int j, int k] => ref Data[(((i * _shape[1]) + j) * _shape[2]) + k];

    /// <summary>An entry of a four-dimensional array.</summary>
    public ref Complex this[int i, int j, int k, int l] =>
        ref Data[(((((i * _shape[1]) + j) * _shape[2]) + k) * _shape[3]) + l];

    /// <summary>A real vector.</summary>
    public static ComplexArray FromReal(IReadOnlyCollection<double> values) =>
        new([.. values.Select(v => (Complex)v)], values.Count) { Kind = NumberKind.Real };

    /// <summary>A vector of whole numbers.</summary>
    public static ComplexArray FromWhole(IReadOnlyCollection<int> values) =>
        new([.. values.Select(v => (Complex)v)], values.Count) { Kind = NumberKind.Whole };

    /// <summary>The same values under another shape, without a copy.</summary>
    public ComplexArray Reshape(params int[] shape) => new(Data, shape) { Kind = Kind };

    /// <summary>A copy whose dimension i is this array's dimension <c>axes[i]</c>, as <c>numpy.transpose</c>.</summary>
    public ComplexArray Permute(params int[] axes)
    {
        if (!axes.Order().SequenceEqual(Enumerable.Range(0, Rank)))
        {
            throw new ArgumentException("Each dimension must be named once.", nameof(axes));
        }

        int[] shape = [.. axes.Select(a => _shape[a])];
        int[] strides = [.. axes.Select(a => Count(_shape[(a + 1)..]))];
        var data = new Complex[Data.Length];
        int[] index = new int[Rank];
        for (int to = 0, from = 0; to < data.Length; to++)
        {
            data[to] = Data[from];
            for (int d = Rank - 1; d >= 0; d--)
            {
                from += strides[d];
                if (++index[d] < shape[d])
                {
                    break;
                }

                from -= strides[d] * shape[d];
                index[d] = 0;
            }
        }

        return new ComplexArray(data, shape) { Kind = Kind };
    }

    /// <summary>The shape, as <c>[5,64,2]</c>.</summary>
    public override string ToString() => Describe(_shape);

    /// <summary>A view whose rows run over the first <paramref name="rowDimensions"/> dimensions.</summary>
    internal ComplexMatrix AsMatrix(int rowDimensions = 1) =>
        new(Count(_shape[..rowDimensions]), Count(_shape[rowDimensions..]), Data);

    internal static string Describe<T>(IEnumerable<T> shape) => $"[{string.Join(',', shape)}]";

    private static int Count(int[] shape)
    {
        int count = 1;
        foreach (int length in shape)
        {
            ArgumentOutOfRangeException.ThrowIfNegative(length);
            count = checked(count * length);
        }

        return count;
    }
}
