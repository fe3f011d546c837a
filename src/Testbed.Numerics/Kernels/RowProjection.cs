using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>
/// U = Xᴴ·Y and Y·Uᴴ from one reading of a Y that is too large for the caches, a tile of columns at a time. The first
/// product copies the tile as it goes, since Y starts off a cache line and its rows, a power of two apart, evict each
/// other. The second then needs only the first cache, which leaves the others free to fetch the next tile.
/// </summary>
/// <param name="rows">The rows of X and Y.</param>
/// <param name="columns">The columns of X, and rows of U.</param>
/// <param name="length">The columns of Y and U.</param>
internal sealed unsafe class RowProjection(int rows, int columns, int length)
{
    /// <summary>Sixteen rows of so many columns fill half of the smallest first cache. Shorter rows still take a whole tile's memory.</summary>
    public const int Tile = 64;

    // The first line of a tile is the last of the one before, which has come already.
    private const int Ahead = Tile + Lanes.Widest - 1;

    // The processor runs ahead by itself in a shorter Y; in a longer one the next band is asked for.
    private const int LongRow = 2048;

    // A block is a band of four rows with a pair of columns, which fills the registers. X is padded with zeros to whole blocks.
    private const int Band = 4, Block = 2 * Band, BlockSums = 2 * Block * Lanes.Widest;
    private readonly int _pairs = (columns + 1) / 2;
    private readonly AlignedBuffer _copy = new((long)Lanes.Padded(rows) * Tile), _spare = new(Tile);
    private readonly AlignedBuffer _weights = new(Blocks(rows, columns) * Block), _sums = new(Blocks(rows, columns) * BlockSums);

    /// <summary>Writes U, adds Y·Uᴴ to <paramref name="correlation"/>, and returns ‖Y‖². All are row-major.</summary>
    [MethodImpl(Lanes.Hot)]
    public double Project(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y, Span<Complex> u, Span<Complex> correlation)
    {
        _sums.Span.Clear();
        fixed (Complex* samples = y[..(rows * length)], projected = u[..(columns * length)], copy = _copy.Span, weights = _weights.Span, sums = _sums.Span, spare = _spare.Span)
        {
            for (int i = 0; i < rows; i++)
            {
                for (int j = 0; j < columns; j++)
                {
                    weights[Place(i, j)] = x[(i * columns) + j];
                }
            }

            var loop = new Loop { X = weights, Copy = copy, Sums = sums, Spare = spare, Rows = rows, Columns = columns, Length = length };
            for (int start = 0; start < length; start += Tile)
            {
                // After the last tile comes what follows Y in memory, which is most likely the next to be projected.
                loop.Y = samples + start;
                loop.U = projected + start;
                loop.Next = samples + start + Ahead + (start + Ahead < length ? 0 : (rows - 1) * length);
                Lanes.Run(ref loop, Math.Min(Tile, length - start));
            }

            for (int i = 0; i < rows; i++)
            {
                for (int j = 0; j < columns; j++)
                {
                    Complex* at = sums + (Place(i, j) * 2 * Lanes.Widest);
                    Complex straight = Total(at), crossed = Total(at + Lanes.Widest);
                    correlation[(i * columns) + j] += new Complex(straight.Real + straight.Imaginary, crossed.Imaginary - crossed.Real);
                }
            }

            return loop.Energy;
        }
    }

    private static long Blocks(int rows, int columns) => (long)Lanes.Padded(rows) / Band * ((columns + 1) / 2);

    [MethodImpl(Lanes.Inline)]
    private static Complex Total(Complex* lanes) => Lanes128.Sum(Lanes128.Load(lanes) + Lanes128.Load(lanes + 1) + Lanes128.Load(lanes + 2) + Lanes128.Load(lanes + 3));

    [MethodImpl(Lanes.Inline)]
    private nint Place(int row, int column) => (((nint)(row / Band * _pairs) + (column / 2)) * Block) + (row % Band * 2) + (column % 2);

    private struct Loop : ILaneLoop
    {
        public Complex* X, Y, U, Copy, Sums, Spare, Next;
        public nint Rows, Columns, Length;
        public double Energy;

        [MethodImpl(Lanes.Hot)]
        public void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            Complex* weights = X, sums = Sums;
            for (nint i = 0; i < Rows; i += Band)
            {
                for (nint j = 0; j < Columns; j += 2, weights += Block)
                {
                    Energy += Project<T>(i, j, (double*)weights, start, end);
                }
            }

            for (nint i = 0; i < Rows; i += Band)
            {
                for (nint j = 0; j < Columns; j += 2, sums += BlockSums)
                {
                    Correlate<T>(i, j, sums, start, end);
                }
            }
        }

        // A band of Y goes into two rows of U. The first pair copies the band, and returns its energy.
        [MethodImpl(Lanes.Hot)]
        private readonly double Project<T>(nint i, nint j, double* weights, nint start, nint end)
            where T : unmanaged, ILanes<T>
        {
            Complex* copy = Copy + (i * Tile), u = U + (j * Length), v = j + 1 < Columns ? u + Length : Spare;
            Weights<T> forU = new(weights), forV = new(weights + 2);
            if (j > 0)
            {
                for (nint k = start; k < end; k += T.Count)
                {
                    T a = T.Load(copy + k), b = T.Load(copy + k + Tile), c = T.Load(copy + k + (2 * Tile)), d = T.Load(copy + k + (3 * Tile));
                    forU.AddTo(u + k, i > 0, a, b, c, d);
                    forV.AddTo(v + k, i > 0, a, b, c, d);
                }

                return 0;
            }

            // The copy's rows beyond the last are zeros.
            Complex* y0 = Y + (i * Length), y1 = i + 1 < Rows ? y0 + Length : copy + Tile;
            Complex* y2 = i + 2 < Rows ? y1 + Length : copy + (2 * Tile), y3 = i + 3 < Rows ? y2 + Length : copy + (3 * Tile);
            nint below = Length < LongRow ? 0 : i + Band < Rows ? (Band * Length) + Ahead - Tile : Ahead - (i * Length);
            T energy = default, more = default;
            for (nint k = start; k < end; k += T.Count)
            {
                T a = T.Load(y0 + k), b = T.Load(y1 + k), c = T.Load(y2 + k), d = T.Load(y3 + k);
                if (below != 0)
                {
                    Lanes.Prefetch(y0 + k + below);
                    Lanes.Prefetch(y1 + k + below);
                    Lanes.Prefetch(y2 + k + below);
                    Lanes.Prefetch(y3 + k + below);
                }

                T.Store(a, copy + k);
                T.Store(b, copy + k + Tile);
                T.Store(c, copy + k + (2 * Tile));
                T.Store(d, copy + k + (3 * Tile));
                energy = T.MultiplyAdd(a, a, T.MultiplyAdd(b, b, energy));
                more = T.MultiplyAdd(c, c, T.MultiplyAdd(d, d, more));
                forU.AddTo(u + k, i > 0, a, b, c, d);
                forV.AddTo(v + k, i > 0, a, b, c, d);
            }

            Complex sum = T.Sum(energy + more);
            return sum.Real + sum.Imaginary;
        }

        // The band's copy meets two rows of U. The first and the last pair ask for the band's next tile.
        [MethodImpl(Lanes.Hot)]
        private readonly void Correlate<T>(nint i, nint j, Complex* sums, nint start, nint end)
            where T : unmanaged, ILanes<T>
        {
            const int Step = BlockSums / Band;
            Complex* copy = Copy + (i * Tile), u = U + (j * Length), v = j + 1 < Columns ? u + Length : Spare;
            Complex* y0 = Next + (i * Length), y1 = y0 + Length, y2 = y1 + Length, y3 = y2 + Length;
            bool last = j + 2 >= Columns;
            RowTotals<T> a = new(sums), b = new(sums + Step), c = new(sums + (2 * Step)), d = new(sums + (3 * Step));
            for (nint k = start; k < end; k += T.Count)
            {
                if (j == 0)
                {
                    Lanes.PrefetchFar(y0 + k);
                    Lanes.PrefetchFar(y1 + k);
                }

                if (last)
                {
                    Lanes.PrefetchFar(y2 + k);
                    Lanes.PrefetchFar(y3 + k);
                }

                T p = T.Load(u + k), q = T.Load(v + k), swappedP = T.Swap(p), swappedQ = T.Swap(q);
                a.Add(T.Load(copy + k), p, swappedP, q, swappedQ);
                b.Add(T.Load(copy + k + Tile), p, swappedP, q, swappedQ);
                c.Add(T.Load(copy + k + (2 * Tile)), p, swappedP, q, swappedQ);
                d.Add(T.Load(copy + k + (3 * Tile)), p, swappedP, q, swappedQ);
            }

            a.Store(sums);
            b.Store(sums + Step);
            c.Store(sums + (2 * Step));
            d.Store(sums + (3 * Step));
        }
    }

    /// <summary>The running sums of one row of Y with two of U, straight and crossed, lane by lane.</summary>
    [method: MethodImpl(Lanes.Inline)]
    private struct RowTotals<T>(Complex* from)
        where T : unmanaged, ILanes<T>
    {
        private T _p = T.Load(from), _crossedP = T.Load(from + Lanes.Widest), _q = T.Load(from + (2 * Lanes.Widest)), _crossedQ = T.Load(from + (3 * Lanes.Widest));

        [MethodImpl(Lanes.Inline)]
        public void Add(T y, T p, T swappedP, T q, T swappedQ)
        {
            _p = T.MultiplyAdd(y, p, _p);
            _crossedP = T.MultiplyAdd(y, swappedP, _crossedP);
            _q = T.MultiplyAdd(y, q, _q);
            _crossedQ = T.MultiplyAdd(y, swappedQ, _crossedQ);
        }

        [MethodImpl(Lanes.Inline)]
        public readonly void Store(Complex* to)
        {
            T.Store(_p, to);
            T.Store(_crossedP, to + Lanes.Widest);
            T.Store(_q, to + (2 * Lanes.Widest));
            T.Store(_crossedQ, to + (3 * Lanes.Widest));
        }
    }

    /// <summary>One column of a block of X, held in registers.</summary>
    [method: MethodImpl(Lanes.Inline)]
    private readonly struct Weights<T>(double* x)
        where T : unmanaged, ILanes<T>
    {
        private readonly T _r0 = T.All(x[0]), _r1 = T.All(x[4]), _r2 = T.All(x[8]), _r3 = T.All(x[12]);
        private readonly T _i0 = T.All(x[1]), _i1 = T.All(x[5]), _i2 = T.All(x[9]), _i3 = T.All(x[13]);

        [MethodImpl(Lanes.Inline)]
        public void AddTo(Complex* sum, bool add, T a, T b, T c, T d) => T.Store(
            T.MultiplyAdd(d, _r3, T.MultiplyAdd(c, _r2, T.MultiplyAdd(b, _r1, T.MultiplyAdd(a, _r0, add ? T.Load(sum) : default))))
                - Lanes.Turn(T.MultiplyAdd(d, _i3, T.MultiplyAdd(c, _i2, T.MultiplyAdd(b, _i1, a * _i0)))),
            sum);
    }
}
