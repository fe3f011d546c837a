using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>Turns the columns of a matrix into rows, and measures them on the way, so that the matrix is read once.</summary>
internal static unsafe class ColumnScatter
{
    // Four rows fill a cache line of the target. Lines are asked for before they are needed.
    private const int Band = 4, Ahead = 32;

    /// <summary>Copies column j of a row-major matrix to <c>to[starts[j]..]</c>, and its energy to both parts of <c>energies[j]</c>.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Copy(ReadOnlySpan<Complex> from, ReadOnlySpan<int> starts, Span<Complex> to, Span<Complex> energies)
    {
        int columns = starts.Length, rows = from.Length / columns, banded = rows / Band * Band;
        energies = energies[..columns];
        energies.Clear();
        ColumnWise.AddEnergies(from[(banded * columns)..], [], energies);
        for (int j = 0; j < columns; j++)
        {
            var row = to.Slice(starts[j], rows);
            for (int i = banded; i < rows; i++)
            {
                row[i] = from[(i * columns) + j];
            }
        }

        Complex* square = stackalloc Complex[(Band + 1) * Lanes.Widest];
        fixed (Complex* source = from, target = to, sums = energies)
        fixed (int* offsets = starts)
        {
            for (int i = 0; i < banded; i += Band)
            {
                var loop = new Loop { From = source + (i * columns), To = target + i, Starts = offsets, Sums = sums, Square = (Complex*)(((nint)square + 63) & -64), Columns = columns };
                Lanes.Run(ref loop, columns);
            }
        }
    }

    private struct Loop : ILaneLoop
    {
        public Complex* From, To, Sums, Square;
        public int* Starts;
        public nint Columns;

        [MethodImpl(Lanes.Hot)]
        public readonly void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            nint step = Columns;
            Complex* square = Square, target = To, sums = Sums;
            int* starts = Starts;
            for (nint j = start; j < end; j += T.Count)
            {
                Complex* x = From + j;
                Lanes.Prefetch(x + Ahead);
                Lanes.Prefetch(x + Ahead + step);
                Lanes.Prefetch(x + Ahead + (2 * step));
                Lanes.Prefetch(x + Ahead + (3 * step));
                T a = T.Load(x), b = T.Load(x + step), c = T.Load(x + (2 * step)), d = T.Load(x + (3 * step));
                T energy = T.MultiplyAdd(a, a, b * b) + T.MultiplyAdd(c, c, d * d);
                T.Store(T.Load(sums + j) + energy + T.Swap(energy), sums + j);
                T.StoreInterleaved(a, b, c, d, square);
                for (int lane = 0; lane < T.Count; lane++)
                {
                    Complex* row = target + starts[j + lane];
                    Lanes.Prefetch(row + Band);
                    for (int i = 0; i < Band; i += T.Count)
                    {
                        T.Store(T.Load(square + (lane * Band) + i), row + i);
                    }
                }
            }
        }
    }
}
