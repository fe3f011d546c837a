using System.Runtime.CompilerServices;
using static Testbed.Numerics.TileSize;

namespace Testbed.Numerics;

/// <summary>The small factor A of a product A·B: entry (i, p) is <c>Values[i·RowStep + p·ColumnStep]</c>, conjugated if asked.</summary>
internal readonly ref struct LeftFactor(ReadOnlySpan<Complex> values, int rows, int columns, int rowStep, int columnStep, bool conjugate)
{
    public ReadOnlySpan<Complex> Values { get; } = values[..(rows * columns == 0 ? 0 : ((rows - 1) * rowStep) + ((columns - 1) * columnStep) + 1)];

    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    public int RowStep { get; } = rowStep;

    public int ColumnStep { get; } = columnStep;

    public bool Conjugate { get; } = conjugate;

    /// <summary>A row-major matrix as it stands.</summary>
    public static LeftFactor Of(ReadOnlySpan<Complex> values, int rows, int columns) => new(values, rows, columns, columns, 1, false);

    /// <summary>The adjoint of a row-major matrix of that size.</summary>
    public static LeftFactor AdjointOf(ReadOnlySpan<Complex> values, int rows, int columns) => new(values, columns, rows, 1, columns, true);
}

/// <summary>The product C = A·B as combinations of the rows of B, vectorised along those rows.</summary>
internal static unsafe class RowCombination
{
    // So many rows of B stay in cache while every row of A passes.
    private const int Panel = 128;

    // B is read along more rows at once than the processor's own prefetcher follows.
    private const int Ahead = 24;

    /// <summary>C = A·B, or C += A·B, for row-major B and C with that many columns. Returns ‖B‖², which costs little on the way.</summary>
    [MethodImpl(Lanes.Hot)]
    public static double Multiply(LeftFactor a, ReadOnlySpan<Complex> b, Span<Complex> c, int columns, bool add = false)
    {
        if (a.Columns == 0 && !add)
        {
            c[..(a.Rows * columns)].Clear();
        }

        double energy = 0;
        fixed (Complex* left = a.Values, right = b[..(a.Columns * columns)], result = c[..(a.Rows * columns)])
        {
            for (int p = 0; p < a.Columns; p += Panel)
            {
                for (int i = 0; i < a.Rows; i += 4)
                {
                    var loop = new Loop
                    {
                        A = left + (i * a.RowStep) + (p * a.ColumnStep),
                        B = right + (p * columns),
                        C = result + (i * columns),
                        Rows = Math.Min(4, a.Rows - i),
                        Depth = Math.Min(Panel, a.Columns - p),
                        RowStep = a.RowStep,
                        ColumnStep = a.ColumnStep,
                        Columns = columns,
                        Sign = a.Conjugate ? -1 : 1,
                        Add = add || p > 0,
                    };
                    Lanes.Run(ref loop, columns);
                    energy += i == 0 ? loop.Energy : 0;
                }
            }
        }

        return energy;
    }

    private struct Loop : ILaneLoop
    {
        public Complex* A, B, C;
        public nint Rows, Depth, RowStep, ColumnStep, Columns;
        public double Sign, Energy;
        public bool Add;

        [MethodImpl(Lanes.Inline)]
        public void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T> => Energy += Rows switch
            {
                1 => Tiles<T, One>(start, end),
                2 => Tiles<T, Two>(start, end),
                3 => Tiles<T, Three>(start, end),
                _ => Tiles<T, Four>(start, end),
            };

        // Up to four rows by two registers of C are summed in registers; a last odd register is done twice over.
        [MethodImpl(Lanes.Hot)]
        private readonly double Tiles<T, TRows>(nint start, nint end)
            where T : unmanaged, ILanes<T>
            where TRows : struct, ITileSize
        {
            T energy = default, turn = T.Conjugate(T.All(-Sign));
            nint rowStep = RowStep, columnStep = ColumnStep, columns = Columns;
            for (nint j = start; j < end; j += 2 * T.Count)
            {
                nint next = j + T.Count < end ? T.Count : 0;
                T c0 = default, d0 = default, c1 = default, d1 = default, c2 = default, d2 = default, c3 = default, d3 = default, e0 = default, e1 = default;
                Complex* a = A, b = B + j;
                for (nint p = Depth; p > 0; p--, a += columnStep, b += columns)
                {
                    Lanes.Prefetch(b + Ahead);
                    Lanes.Prefetch(b + Ahead + T.Count);
                    T u = T.Load(b), v = T.Load(b + next), ju = T.Swap(u) * turn, jv = T.Swap(v) * turn;
                    e0 = T.MultiplyAdd(u, u, e0);
                    e1 = T.MultiplyAdd(v, v, e1);
                    Step((double*)a, u, ju, v, jv, ref c0, ref d0);
                    if (TRows.Value > 1)
                    {
                        Step((double*)(a + rowStep), u, ju, v, jv, ref c1, ref d1);
                    }

                    if (TRows.Value > 2)
                    {
                        Step((double*)(a + (2 * rowStep)), u, ju, v, jv, ref c2, ref d2);
                    }

                    if (TRows.Value > 3)
                    {
                        Step((double*)(a + (3 * rowStep)), u, ju, v, jv, ref c3, ref d3);
                    }
                }

                energy += next > 0 ? e0 + e1 : e0;
                Put(c0, d0, C + j, next);
                if (TRows.Value > 1)
                {
                    Put(c1, d1, C + j + columns, next);
                }

                if (TRows.Value > 2)
                {
                    Put(c2, d2, C + j + (2 * columns), next);
                }

                if (TRows.Value > 3)
                {
                    Put(c3, d3, C + j + (3 * columns), next);
                }
            }

            Complex sum = T.Sum(energy);
            return sum.Real + sum.Imaginary;
        }

        [MethodImpl(Lanes.Inline)]
        private static void Step<T>(double* weight, T u, T ju, T v, T jv, ref T c, ref T d)
            where T : unmanaged, ILanes<T>
        {
            T real = T.All(weight[0]), imaginary = T.All(weight[1]);
            c = T.MultiplyAdd(imaginary, ju, T.MultiplyAdd(real, u, c));
            d = T.MultiplyAdd(imaginary, jv, T.MultiplyAdd(real, v, d));
        }

        [MethodImpl(Lanes.Inline)]
        private readonly void Put<T>(T c, T d, Complex* to, nint next)
            where T : unmanaged, ILanes<T>
        {
            if (Add)
            {
                c += T.Load(to);
                d += T.Load(to + next);
            }

            T.Store(c, to);
            T.Store(d, to + next);
        }
    }
}
