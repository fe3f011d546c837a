using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>U = Xᴴ·Y and Y·Uᴴ from one reading of a Y that is too large for the caches, a tile of columns at a time.</summary>
internal static unsafe class RowProjection
{
    // A tile of U stays in the first cache, and one of Y in the second.
    private const int Tile = 256;

    // More rows than this, a power of two apart, would evict each other.
    private const int Band = 4;
    private static readonly AlignedBuffer Silence = new(Tile);

    /// <summary>Writes U, adds Y·Uᴴ to <paramref name="correlation"/>, and returns ‖Y‖². All are row-major, and the rows of Y and U have that length.</summary>
    [MethodImpl(Lanes.Hot)]
    public static double Project(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y, Span<Complex> u, Span<Complex> correlation, int length)
    {
        int rows = y.Length / length, columns = x.Length / rows;
        double energy = 0;
        fixed (Complex* weights = x, samples = y, projected = u[..(columns * length)], sums = correlation[..x.Length], zeros = Silence.Span)
        {
            for (int start = 0; start < length; start += Tile)
            {
                // After the last tile comes what follows Y in memory, which is most likely the next to be projected.
                int width = Math.Min(Tile, length - start), next = start + Tile < length ? Tile : y.Length - start;
                var project = new Loop { X = weights, Y = samples + start, U = projected + start, Zeros = zeros, Rows = rows, Columns = columns, Length = length, NextTile = next };
                Lanes.Run(ref project, width);
                energy += project.Energy;
                var correlate = new RowCorrelation.Loop { A = samples + start, B = projected + start, C = sums, Rows = rows, Columns = columns, Length = length, Sign = 1 };
                Lanes.Run(ref correlate, width);
            }
        }

        return energy;
    }

    private struct Loop : ILaneLoop
    {
        public Complex* X, Y, U, Zeros;
        public nint Rows, Columns, Length, NextTile;
        public double Energy;

        [MethodImpl(Lanes.Hot)]
        public void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            for (nint i = 0; i < Rows; i += Band)
            {
                for (nint j = 0; j < Columns; j += 2)
                {
                    Energy += AddBand<T>(i, j, Math.Min(j + 1, Columns - 1), start, end);
                }
            }
        }

        // Four rows of Y go into two of U, which may be the same. Rows beyond the last are zeros. The first pair returns their energy.
        [MethodImpl(Lanes.Hot)]
        private readonly double AddBand<T>(nint i, nint first, nint second, nint start, nint end)
            where T : unmanaged, ILanes<T>
        {
            Complex* y0 = Row(i), y1 = Row(i + 1), y2 = Row(i + 2), y3 = Row(i + 3), u = U + (first * Length), v = U + (second * Length);
            nint nextBand = i + Band < Rows ? Band * Length : NextTile - (i * Length);
            Weights<T> forU = new(this, i, first), forV = new(this, i, second);
            T energy = default, more = default;
            for (nint k = start; k < end; k += T.Count)
            {
                T a = T.Load(y0 + k), b = T.Load(y1 + k), c = T.Load(y2 + k), d = T.Load(y3 + k), p = default, q = default;
                if (first == 0)
                {
                    Lanes.Prefetch(y0 + k + nextBand);
                    Lanes.Prefetch(y1 + k + nextBand);
                    Lanes.Prefetch(y2 + k + nextBand);
                    Lanes.Prefetch(y3 + k + nextBand);
                    energy = T.MultiplyAdd(a, a, T.MultiplyAdd(b, b, energy));
                    more = T.MultiplyAdd(c, c, T.MultiplyAdd(d, d, more));
                }

                if (i > 0)
                {
                    p = T.Load(u + k);
                    q = T.Load(v + k);
                }

                T.Store(forU.AddTo(p, a, b, c, d), u + k);
                T.Store(forV.AddTo(q, a, b, c, d), v + k);
            }

            Complex sum = T.Sum(energy + more);
            return sum.Real + sum.Imaginary;
        }

        [MethodImpl(Lanes.Inline)]
        private readonly Complex* Row(nint i) => i < Rows ? Y + (i * Length) : Zeros;
    }

    /// <summary>A band of one column of X, held in registers.</summary>
    private readonly struct Weights<T>
        where T : unmanaged, ILanes<T>
    {
        private readonly T _r0, _r1, _r2, _r3, _i0, _i1, _i2, _i3;

        [MethodImpl(Lanes.Inline)]
        public Weights(in Loop loop, nint row, nint column)
        {
            nint last = loop.Rows - 1 - row, step = 2 * loop.Columns;
            double* a = (double*)(loop.X + (row * loop.Columns) + column), b = last > 0 ? a + step : a, c = last > 1 ? b + step : b, d = last > 2 ? c + step : c;
            _r0 = T.All(a[0]);
            _i0 = T.All(a[1]);
            _r1 = T.All(b[0]);
            _i1 = T.All(b[1]);
            _r2 = T.All(c[0]);
            _i2 = T.All(c[1]);
            _r3 = T.All(d[0]);
            _i3 = T.All(d[1]);
        }

        [MethodImpl(Lanes.Inline)]
        public T AddTo(T sum, T a, T b, T c, T d) => T.MultiplyAdd(d, _r3, T.MultiplyAdd(c, _r2, T.MultiplyAdd(b, _r1, T.MultiplyAdd(a, _r0, sum))))
            - Lanes.Turn(T.MultiplyAdd(d, _i3, T.MultiplyAdd(c, _i2, T.MultiplyAdd(b, _i1, a * _i0))));
    }
}
