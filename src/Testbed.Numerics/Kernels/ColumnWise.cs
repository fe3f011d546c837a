using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>Operations on each column of a row-major matrix, with a column in each lane.</summary>
internal static unsafe class ColumnWise
{
    /// <summary>Multiplies each column by its factor.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Scale(ComplexMatrix a, ReadOnlySpan<Complex> factors)
    {
        fixed (Complex* values = a.Data, by = factors[..a.Columns])
        {
            var loop = new ScaleLoop { A = values, Factors = by, Rows = a.Rows, Columns = a.Columns };
            Lanes.Run(ref loop, a.Columns);
        }
    }

    /// <summary>Adds the energy of each column of A − B to both parts of its sum; an empty B stands for zeros.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void AddEnergies(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, Span<Complex> sums)
    {
        fixed (Complex* values = a, less = b.IsEmpty ? b : b[..a.Length], result = sums)
        {
            var loop = new EnergyLoop { A = values, B = less, Sums = result, Rows = a.Length / sums.Length, Columns = sums.Length };
            Lanes.Run(ref loop, sums.Length);
        }
    }

    /// <summary>The sums of |a[i,n]·b[j,n]|² for each row j of B, and for each of the first columns n. Rows are <paramref name="stride"/> apart.</summary>
    [MethodImpl(Lanes.Hot)]
    public static (double[] ByRow, double[] ByColumn) ProductEnergies(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, int stride, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(columns, stride);
        double[] byRow = new double[b.Length / stride], byColumn = GC.AllocateUninitializedArray<double>(columns);
        fixed (Complex* left = a, right = b)
        fixed (double* rowSums = byRow, columnSums = byColumn)
        {
            var loop = new ProductEnergyLoop { A = left, B = right, ByRow = rowSums, ByColumn = columnSums, RowsOfA = a.Length / stride, RowsOfB = byRow.Length, Stride = stride };
            Lanes.Run(ref loop, columns);
        }

        return (byRow, byColumn);
    }

    private struct ProductEnergyLoop : ILaneLoop
    {
        private const int Tile = 64;
        public Complex* A, B;
        public double* ByRow, ByColumn;
        public nint RowsOfA, RowsOfB, Stride;

        [MethodImpl(Lanes.Hot)]
        public readonly void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            Complex* ofA = stackalloc Complex[Tile], total = stackalloc Complex[Tile];
            for (nint first = start, stride = Stride; first < end; first += Tile)
            {
                nint width = Math.Min(Tile, end - first);
                for (nint k = 0; k < width; k += T.Count)
                {
                    T sum = default;
                    for (Complex* a = A + first + k, stop = a + (RowsOfA * stride); a < stop; a += stride)
                    {
                        T value = T.Load(a);
                        sum = T.MultiplyAdd(value, value, sum);
                    }

                    T.Store(sum + T.Swap(sum), ofA + k);
                }

                for (nint j = 0; j < RowsOfB; j++)
                {
                    T sum = default;
                    for (nint k = 0; k < width; k += T.Count)
                    {
                        T value = T.Load(B + (j * stride) + first + k);
                        value = value * value * T.Load(ofA + k);
                        sum += value;
                        T.Store(j > 0 ? T.Load(total + k) + value : value, total + k);
                    }

                    Complex parts = T.Sum(sum);
                    ByRow[j] += parts.Real + parts.Imaginary;
                }

                for (nint k = 0; k < width; k++)
                {
                    ByColumn[first + k] = total[k].Real + total[k].Imaginary;
                }
            }
        }
    }

    private struct ScaleLoop : ILaneLoop
    {
        public Complex* A, Factors;
        public nint Rows, Columns;

        [MethodImpl(Lanes.Hot)]
        public readonly void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            nint columns = Columns;
            for (nint j = start; j < end; j += T.Count)
            {
                T factor = T.Load(Factors + j), real = T.Reals(factor), imaginary = T.Imaginaries(factor);
                for (Complex* a = A + j, stop = a + (Rows * columns); a < stop; a += columns)
                {
                    T.Store(Lanes.Times(T.Load(a), real, imaginary), a);
                }
            }
        }
    }

    private struct EnergyLoop : ILaneLoop
    {
        public Complex* A, B, Sums;
        public nint Rows, Columns;

        [MethodImpl(Lanes.Hot)]
        public readonly void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            nint columns = Columns, size = Rows * columns;
            Complex* a = A, b = B, sums = Sums;
            for (nint j = start; j < end; j += T.Count)
            {
                T sum = default;
                for (nint at = j; at < size; at += columns)
                {
                    T value = b == null ? T.Load(a + at) : T.Load(a + at) - T.Load(b + at);
                    sum += value * value;
                }

                T.Store(T.Load(sums + j) + sum + T.Swap(sum), sums + j);
            }
        }
    }
}
