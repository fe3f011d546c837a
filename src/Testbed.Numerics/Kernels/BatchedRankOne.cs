using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>
/// Rank-one fits A ≈ left·rightᵀ of many small matrices, one in each vector lane. Every array has the index of
/// the matrix last: A[rows, columns, count], left[rows, count], right[columns, count].
/// </summary>
internal sealed unsafe class BatchedRankOne(int rows, int columns, int count)
{
    private const int MaxSquarings = 40;

    // Squaring stops once the lesser eigenvalues weigh this little; the squaring then in hand takes them to 1e-5,
    // and to far less than the noise in any case.
    private const double Impurity = 1e-2;

    // Keeps a matrix of zeros from being divided by zero.
    private const double Tiny = 1e-300;
    private readonly AlignedBuffer _scratch = new(2L * Lanes.Widest * Math.Min(rows, columns) * Math.Min(rows, columns));

    /// <summary>The shorter factor comes out with unit norm.</summary>
    public void Fit(ReadOnlySpan<Complex> a, Span<Complex> left, Span<Complex> right)
    {
        fixed (Complex* values = a[..(rows * columns * count)], u = left[..(rows * count)], v = right[..(columns * count)], scratch = _scratch.Span)
        {
            var loop = rows <= columns
                ? new Loop { Short = u, Long = v, Size = rows, Depth = columns, ShortStep = columns * count, LongStep = count }
                : new Loop { Short = v, Long = u, Size = columns, Depth = rows, ShortStep = count, LongStep = columns * count };
            loop.A = values;
            loop.Scratch = scratch;
            loop.Count = count;
            Lanes.Run(ref loop, count);
        }
    }

    private struct Loop : ILaneLoop
    {
        public Complex* A, Short, Long, Scratch;
        public nint Size, Depth, ShortStep, LongStep, Count;

        [MethodImpl(Lanes.Hot)]
        public readonly void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            nint size = Size;
            for (nint n = start; n < end; n += T.Count)
            {
                Complex* power = Scratch, spare = Scratch + (size * size * T.Count);
                T trace = Gram(A + n, ShortStep, LongStep, Depth, T.All(1), power);

                // Each squaring squares the ratio of the eigenvalues, so even a small gap takes few steps.
                for (int step = 0; step < MaxSquarings && size > 1; step++)
                {
                    T inverse = T.WhereGreater(trace, T.All(Tiny), T.All(1) / trace, default), whole = trace * inverse;
                    if (step == 0)
                    {
                        // The first trace has the data's scale, whose fourth power could overflow.
                        for (nint i = 0; i < size * size; i++)
                        {
                            T.Store(T.Load(power + (i * T.Count)) * inverse, power + (i * T.Count));
                        }

                        inverse = whole;
                    }

                    trace = Gram(power, size * T.Count, T.Count, size, inverse * inverse, spare);
                    Complex* squared = spare;
                    spare = power;
                    power = squared;
                    if (!T.AnyGreater(whole - trace, T.All(Impurity)))
                    {
                        break;
                    }
                }

                Finish<T>(power, spare, n);
            }
        }

        // Stores scale·A·Aᴴ and returns its trace.
        [MethodImpl(Lanes.Hot)]
        private readonly T Gram<T>(Complex* a, nint rowStep, nint columnStep, nint depth, T scale, Complex* gram)
            where T : unmanaged, ILanes<T>
        {
            T trace = default;
            nint size = Size;
            for (nint i = 0; i < size; i++)
            {
                Complex* row = a + (i * rowStep), end = row + (depth * columnStep);
                T energy = default;
                for (Complex* x = row; x < end; x += columnStep)
                {
                    T value = T.Load(x);
                    energy = T.MultiplyAdd(value, value, energy);
                }

                energy = (energy + T.Swap(energy)) * scale;
                trace += energy;
                T.Store((energy + T.Conjugate(energy)) * T.All(0.5), gram + (((i * size) + i) * T.Count));
                for (nint j = 0; j < i; j++)
                {
                    T byReal = default, byImaginary = default;
                    for (Complex* x = row, y = a + (j * rowStep); x < end; x += columnStep, y += columnStep)
                    {
                        T u = T.Load(x), v = T.Load(y);
                        byReal = T.MultiplyAdd(u, T.Reals(v), byReal);
                        byImaginary = T.MultiplyAdd(u, T.Imaginaries(v), byImaginary);
                    }

                    T entry = (byReal - Lanes.Turn(byImaginary)) * scale;
                    T.Store(entry, gram + (((i * size) + j) * T.Count));
                    T.Store(T.Conjugate(entry), gram + (((j * size) + i) * T.Count));
                }
            }

            return trace;
        }

        // The strongest column of the power is the eigenvector, and the other factor is A projected on it.
        [MethodImpl(Lanes.Hot)]
        private readonly void Finish<T>(Complex* power, Complex* vector, nint n)
            where T : unmanaged, ILanes<T>
        {
            nint size = Size;
            T best = T.All(-1), energy = default;
            for (nint j = 0; j < size; j++)
            {
                T diagonal = T.Reals(T.Load(power + (((j * size) + j) * T.Count)));
                for (nint i = 0; i < size; i++)
                {
                    T.Store(T.WhereGreater(diagonal, best, T.Load(power + (((i * size) + j) * T.Count)), T.Load(vector + (i * T.Count))), vector + (i * T.Count));
                }

                best = T.WhereGreater(diagonal, best, diagonal, best);
            }

            for (nint i = 0; i < size; i++)
            {
                energy += Lanes.Power(T.Load(vector + (i * T.Count)));
            }

            T scale = T.All(1) / T.Sqrt(energy + T.All(Tiny));
            for (nint i = 0; i < size; i++)
            {
                T unit = size == 1 ? (T.All(1) + T.Conjugate(T.All(1))) * T.All(0.5) : T.Load(vector + (i * T.Count)) * scale;
                T.Store(unit, vector + (i * T.Count));
                T.Store(unit, Short + (i * Count) + n);
            }

            for (nint k = 0; k < Depth; k++)
            {
                T byReal = default, byImaginary = default;
                Complex* x = A + n + (k * LongStep);
                for (nint i = 0; i < size; i++, x += ShortStep)
                {
                    T u = T.Load(x), v = T.Load(vector + (i * T.Count));
                    byReal = T.MultiplyAdd(u, T.Reals(v), byReal);
                    byImaginary = T.MultiplyAdd(u, T.Imaginaries(v), byImaginary);
                }

                T.Store(byReal - Lanes.Turn(byImaginary), Long + (k * Count) + n);
            }
        }
    }
}
