using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>The product A·Bᴴ or A·Bᵀ as inner products of rows, vectorised along those rows.</summary>
internal static unsafe class RowCorrelation
{
    // Longer rows are taken a tile at a time, so that B stays in the first cache while A passes.
    private const int Tile = 256, LongRow = 4 * Tile;

    /// <summary>C += A·Bᴴ, or A·Bᵀ, for row-major A and B whose rows have that length, over at most their first <paramref name="places"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Add(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, Span<Complex> c, int length, bool conjugate = true, int places = int.MaxValue)
    {
        if (length == 0)
        {
            return;
        }

        int rows = a.Length / length, columns = b.Length / length;
        fixed (Complex* left = a, right = b, result = c[..(rows * columns)])
        {
            var loop = new Loop { C = result, Rows = rows, Columns = columns, Length = length, Sign = conjugate ? 1 : -1 };
            for (int start = 0, end = Math.Min(length, places), step = length > LongRow ? Tile : length; start < end; start += step)
            {
                loop.A = left + start;
                loop.B = right + start;
                loop.FetchAhead = step < length;
                Lanes.Run(ref loop, Math.Min(step, end - start));
            }
        }
    }

    /// <summary>The sum over some of the places of rows that are <see cref="Length"/> apart.</summary>
    private struct Loop : ILaneLoop
    {
        public Complex* A, B, C;
        public nint Rows, Columns, Length;
        public double Sign;

        /// <summary>Whether to ask for the next rows of A, which the processor cannot foresee from one tile.</summary>
        public bool FetchAhead;

        // Two rows of A meet two of B; a last odd row is paired with itself.
        [MethodImpl(Lanes.Hot)]
        public readonly void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            for (nint i = 0; i < Rows; i += 2)
            {
                bool twoRows = i + 1 < Rows;
                for (nint j = 0; j < Columns; j += 2)
                {
                    bool twoColumns = j + 1 < Columns;
                    Complex* a0 = A + (i * Length), a1 = twoRows ? a0 + Length : a0, b0 = B + (j * Length), b1 = twoColumns ? b0 + Length : b0;
                    nint ahead = !FetchAhead || j > 0 ? 0 : i + 2 < Rows ? 2 * Length : Tile - (i * Length);
                    T s00 = default, s01 = default, s10 = default, s11 = default, x00 = default, x01 = default, x10 = default, x11 = default;
                    for (nint k = start; k < end; k += T.Count)
                    {
                        if (ahead != 0)
                        {
                            Lanes.Prefetch(a0 + k + ahead);
                            Lanes.Prefetch(a1 + k + ahead);
                        }

                        T p = T.Load(a0 + k), q = T.Load(a1 + k), u = T.Load(b0 + k), v = T.Load(b1 + k);
                        s00 = T.MultiplyAdd(p, u, s00);
                        s01 = T.MultiplyAdd(p, v, s01);
                        s10 = T.MultiplyAdd(q, u, s10);
                        s11 = T.MultiplyAdd(q, v, s11);
                        u = T.Swap(u);
                        v = T.Swap(v);
                        x00 = T.MultiplyAdd(p, u, x00);
                        x01 = T.MultiplyAdd(p, v, x01);
                        x10 = T.MultiplyAdd(q, u, x10);
                        x11 = T.MultiplyAdd(q, v, x11);
                    }

                    Complex* c = C + (i * Columns) + j;
                    Put(s00, x00, c);
                    if (twoColumns)
                    {
                        Put(s01, x01, c + 1);
                    }

                    if (twoRows)
                    {
                        Put(s10, x10, c + Columns);
                        if (twoColumns)
                        {
                            Put(s11, x11, c + Columns + 1);
                        }
                    }
                }
            }
        }

        [MethodImpl(Lanes.Inline)]
        private readonly void Put<T>(T straight, T crossed, Complex* to)
            where T : unmanaged, ILanes<T>
        {
            Complex s = T.Sum(straight), x = T.Sum(crossed);
            ((double*)to)[0] += s.Real + (Sign * s.Imaginary);
            ((double*)to)[1] += x.Imaginary - (Sign * x.Real);
        }
    }
}
