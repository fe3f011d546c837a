using System.Runtime.CompilerServices;
using static Testbed.Numerics.TileSize;

namespace Testbed.Numerics;

/// <summary>
/// Products of matrices that fit in the cache, where <see cref="RowCombination"/> is for a B that streams from memory.
/// A tile of C is summed in registers with nothing but multiply-adds, and a row's last register overlaps the one before it.
/// </summary>
internal static unsafe class TiledProduct
{
    private const int TileWidth = 3;

    /// <summary>C = A·B, where the rows of B start <paramref name="rowStep"/> apart.</summary>
    public static void Multiply(LeftFactor a, ReadOnlySpan<Complex> b, int rowStep, Span<Complex> c, int columns) => Add([], 1, a, b, rowStep, c, columns);

    /// <summary>C = D + factor·A·B, where D may be C. Without a D, C = A·B.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Add(ReadOnlySpan<Complex> d, double factor, LeftFactor a, ReadOnlySpan<Complex> b, int rowStep, Span<Complex> c, int columns)
    {
        fixed (Complex* left = a.Values, right = b[..Math.Max(0, ((a.Columns - 1) * rowStep) + columns)], start = d.IsEmpty ? d : d[..(a.Rows * columns)], result = c[..(a.Rows * columns)])
        {
            var loop = new Loop
            {
                A = left,
                B = right,
                C = result,
                D = start,
                Rows = a.Rows,
                Depth = a.Columns,
                RowStep = a.RowStep,
                ColumnStep = a.ColumnStep,
                RightStep = rowStep,
                Columns = columns,
                Sign = a.Conjugate ? -1 : 1,
                Factor = factor,
            };
            Overlapped.Run(ref loop, columns);
        }
    }

    private struct Loop : ILaneLoop
    {
        public Complex* A, B, C, D;
        public nint Rows, Depth, RowStep, ColumnStep, RightStep, Columns;
        public double Sign, Factor;

        // The narrow tile comes first, so that the two registers that overlap are read and written by one tile.
        [MethodImpl(Lanes.Hot)]
        public readonly void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            int odd = (end + T.Count - 1) / T.Count % TileWidth;
            if (odd == 1)
            {
                Strip<T, One>(0);
            }
            else if (odd == 2)
            {
                Strip<T, Two>(0);
            }

            for (nint j = odd * T.Count; j < end; j += TileWidth * T.Count)
            {
                Strip<T, Three>(j);
            }
        }

        [MethodImpl(Lanes.Inline)]
        private readonly void Strip<T, TWidth>(nint j)
            where T : unmanaged, ILanes<T>
            where TWidth : struct, ITileSize
        {
            // Four rows take 24 registers, and x86 before AVX-512 has 16.
            nint i = 0;
            for (; i + 4 <= Rows && Overlapped.ManyRegisters; i += 4)
            {
                Tile<T, Four, TWidth>(i, j);
            }

            if (i + 3 == Rows && Overlapped.ManyRegisters)
            {
                Tile<T, Three, TWidth>(i, j);
                return;
            }

            for (; i + 2 <= Rows; i += 2)
            {
                Tile<T, Two, TWidth>(i, j);
            }

            if (i < Rows)
            {
                Tile<T, One, TWidth>(i, j);
            }
        }

        [MethodImpl(Lanes.Hot)]
        private readonly void Tile<T, TRows, TWidth>(nint i, nint j)
            where T : unmanaged, ILanes<T>
            where TRows : struct, ITileSize
            where TWidth : struct, ITileSize
        {
            // Steps are in bytes, which keeps the loop free of shifts.
            nint rowStep = RowStep * sizeof(Complex), columnStep = ColumnStep * sizeof(Complex), rightStep = RightStep * sizeof(Complex);
            nint last = Math.Min((TWidth.Value - 1) * T.Count, Columns - T.Count - j), toLast = last * sizeof(Complex);
            Sums<T, TWidth> s0 = default, s1 = default, s2 = default, s3 = default;
            byte* a = (byte*)A + (i * rowStep), lower = a + (2 * rowStep), b = (byte*)(B + j);
            for (byte* stop = b + (Depth * rightStep); b < stop; a += columnStep, lower += columnStep, b += rightStep)
            {
                T u = T.Load((Complex*)(b + toLast)), v = TWidth.Value > 1 ? T.Load((Complex*)b) : default, w = TWidth.Value > 2 ? T.Load((Complex*)b + T.Count) : default;
                s0.Add(a, u, v, w);
                if (TRows.Value > 1)
                {
                    s1.Add(a + rowStep, u, v, w);
                }

                if (TRows.Value > 2)
                {
                    s2.Add(lower, u, v, w);
                }

                if (TRows.Value > 3)
                {
                    s3.Add(lower + rowStep, u, v, w);
                }
            }

            nint columns = Columns, at = (i * columns) + j;
            Complex* c = C, d = D;
            T turn = T.Conjugate(T.All(-Sign)), factor = T.All(Factor);
            s0.Put(c, d, at, last, turn, factor);
            if (TRows.Value > 1)
            {
                s1.Put(c, d, at + columns, last, turn, factor);
            }

            if (TRows.Value > 2)
            {
                s2.Put(c, d, at + (2 * columns), last, turn, factor);
            }

            if (TRows.Value > 3)
            {
                s3.Put(c, d, at + (3 * columns), last, turn, factor);
            }
        }
    }

    // One row of a tile: its last, first and middle register of B, summed by the real and by the imaginary parts of A.
    private struct Sums<T, TWidth>
        where T : unmanaged, ILanes<T>
        where TWidth : struct, ITileSize
    {
        private T _uReal, _uImaginary, _vReal, _vImaginary, _wReal, _wImaginary;

        [MethodImpl(Lanes.Inline)]
        public void Add(byte* weight, T u, T v, T w)
        {
            T real = T.All(((double*)weight)[0]), imaginary = T.All(((double*)weight)[1]);
            _uReal = T.MultiplyAdd(real, u, _uReal);
            _uImaginary = T.MultiplyAdd(imaginary, u, _uImaginary);
            if (TWidth.Value > 1)
            {
                _vReal = T.MultiplyAdd(real, v, _vReal);
                _vImaginary = T.MultiplyAdd(imaginary, v, _vImaginary);
            }

            if (TWidth.Value > 2)
            {
                _wReal = T.MultiplyAdd(real, w, _wReal);
                _wImaginary = T.MultiplyAdd(imaginary, w, _wImaginary);
            }
        }

        [MethodImpl(Lanes.Inline)]
        public readonly void Put(Complex* c, Complex* d, nint at, nint last, T turn, T factor)
        {
            T u = T.MultiplyAdd(T.Swap(_uImaginary), turn, _uReal), v = T.MultiplyAdd(T.Swap(_vImaginary), turn, _vReal), w = T.MultiplyAdd(T.Swap(_wImaginary), turn, _wReal);
            if (d != null)
            {
                u = T.MultiplyAdd(u, factor, T.Load(d + at + last));
                v = TWidth.Value > 1 ? T.MultiplyAdd(v, factor, T.Load(d + at)) : v;
                w = TWidth.Value > 2 ? T.MultiplyAdd(w, factor, T.Load(d + at + T.Count)) : w;
            }

            if (TWidth.Value > 1)
            {
                T.Store(v, c + at);
            }

            if (TWidth.Value > 2)
            {
                T.Store(w, c + at + T.Count);
            }

            T.Store(u, c + at + last);
        }
    }
}
