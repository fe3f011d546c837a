using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>Operations on each column of a row-major matrix, with a column in each lane.</summary>
internal static unsafe class ColumnWise
{
    /// <summary>Multiplies each column by its factor.</summary>
    public static void Scale(Span<Complex> a, ReadOnlySpan<Complex> factors)
    {
        for (int at = 0; at < a.Length; at += factors.Length)
        {
            Vectors.Multiply(factors, a[at..], a[at..]);
        }
    }

    /// <summary>Adds the energy of each column of A − B to both parts of its sum; an empty B stands for zeros.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void AddEnergies(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, Span<Complex> sums)
    {
        fixed (Complex* values = a, less = b.IsEmpty ? b : b[..a.Length], result = sums)
        {
            var loop = new EnergyLoop { A = values, B = less, Sums = result, Rows = a.Length / Math.Max(1, sums.Length), Columns = sums.Length };
            Lanes.Run(ref loop, sums.Length);
        }
    }

    /// <summary>The sums of |a[i,n]·b[j,n]|² for each row j of B, and for each of the first columns n. Rows are <paramref name="stride"/> apart.</summary>
    [MethodImpl(Lanes.Hot)]
    public static (double[] ByRow, double[] ByColumn) ProductEnergies(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, int stride, int columns)
    {
        Span<Complex> room = stride <= 512 ? stackalloc Complex[3 * stride] : new Complex[3 * stride];
        Span<Complex> ofA = room[..stride], ofB = room.Slice(stride, stride), weighted = room[(2 * stride)..];
        AddEnergies(a, [], ofA);
        AddEnergies(b, [], ofB);
        double[] byRow = new double[b.Length / stride], byColumn = new double[columns];
        for (int j = 0; j < byRow.Length; j++)
        {
            var row = b.Slice(j * stride, columns);
            Vectors.Multiply(row, ofA, weighted);
            byRow[j] = Vectors.Inner(row, weighted).Real;
        }

        for (int n = 0; n < columns; n++)
        {
            byColumn[n] = ofA[n].Real * ofB[n].Real;
        }

        return (byRow, byColumn);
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
