using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>
/// Rank-one fits A∘scales ≈ left·(right/scales)ᵀ of many small matrices, one in each vector lane. Every array has the index
/// of the matrix last: A[rows, columns, count], left[rows, count], and right[columns, count] like the scales.
/// </summary>
/// <remarks>For the output A of a matched filter and scales of 1/√weight, left·rightᵀ is the weighted least-squares fit.</remarks>
internal sealed unsafe class BatchedRankOne(int rows, int columns, int count)
{
    private const int MaxSquarings = 40;

    // Squaring stops once the lesser eigenvalues weigh this little; the squaring then in hand takes them to 1e-5,
    // and to far less than the noise in any case.
    private const double Impurity = 1e-2;

    // Keeps a matrix of zeros from being divided by zero.
    private const double Tiny = 1e-300;

    // The processor does not foresee so many rows at once; this is how many matrices ahead they are asked for.
    private const int Ahead = 16;
    private readonly AlignedBuffer _scratch = new(2L * Lanes.Widest * Math.Min(rows, columns) * Math.Min(rows, columns));
    private readonly AlignedBuffer _scaled = new((long)Lanes.Widest * rows * columns), _energies = new((long)Lanes.Widest * columns);

    /// <summary>The energy of one column of the last scaled fits, summed over the matrices.</summary>
    public double Energy(int column)
    {
        double energy = 0;
        foreach (var lane in _energies.Rows(column, Lanes.Widest))
        {
            energy += lane.Real;
        }

        return energy;
    }

    /// <summary>The scales are real. The shorter factor of each scaled fit has unit norm.</summary>
    public void Fit(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> scales, Span<Complex> left, Span<Complex> right)
    {
        _energies.Span.Clear();
        fixed (Complex* values = a[..(rows * columns * count)], by = scales[..(columns * count)], u = left[..(rows * count)], v = right[..(columns * count)])
        fixed (Complex* scratch = _scratch.Span, scaled = _scaled.Span, energies = _energies.Span)
        {
            var loop = rows <= columns
                ? new Loop { Short = u, Long = v, Size = rows, Depth = columns, ShortStep = columns * Lanes.Widest, LongStep = Lanes.Widest }
                : new Loop { Short = v, Long = u, Size = columns, Depth = rows, ShortStep = Lanes.Widest, LongStep = columns * Lanes.Widest };
            loop = loop with { A = values, Scales = by, Left = u, Right = v, Scaled = scaled, Scratch = scratch, Energies = energies, Rows = rows, Columns = columns, Count = count };
            Lanes.Run(ref loop, count);
        }
    }

    private struct Loop : ILaneLoop
    {
        public Complex* A, Scales, Left, Right, Short, Long, Scaled, Scratch, Energies;
        public nint Rows, Columns, Size, Depth, ShortStep, LongStep, Count;

        [MethodImpl(Lanes.Hot)]
        public readonly void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            nint size = Size;
            for (nint n = start; n < end; n += T.Count)
            {
                Complex* power = Scratch, spare = Scratch + (size * size * T.Count);
                Scale<T>(n);
                T trace = Gram(Scaled, ShortStep, LongStep, Depth, T.All(1), power), impurity = T.All(1);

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

                    T next = Gram(power, size * T.Count, T.Count, size, inverse * inverse, spare), limit = T.All(Impurity);

                    // A lane that is done stands still, or its fit would depend on its neighbours, and so on the processor.
                    for (nint i = 0; step > 0 && i < size * size * T.Count; i += T.Count)
                    {
                        T.Store(T.WhereGreater(impurity, limit, T.Load(spare + i), T.Load(power + i)), spare + i);
                    }

                    trace = T.WhereGreater(impurity, limit, next, trace);
                    impurity = T.WhereGreater(impurity, limit, whole - next, impurity);
                    Complex* squared = spare;
                    spare = power;
                    power = squared;
                    if (!T.AnyGreater(impurity, limit))
                    {
                        break;
                    }
                }

                Finish<T>(power, spare, n);
                Unscale<T>(n);
            }
        }

        // A is read once, into a copy that the first cache holds.
        [MethodImpl(Lanes.Inline)]
        private readonly void Scale<T>(nint n)
            where T : unmanaged, ILanes<T>
        {
            nint columns = Columns, count = Count;
            for (nint j = 0; j < columns; j++)
            {
                T scale = T.Reals(T.Load(Scales + (j * count) + n));
                Complex* from = A + (j * count) + n, to = Scaled + (j * Lanes.Widest);
                for (nint i = Rows; i > 0; i--, from += columns * count, to += columns * Lanes.Widest)
                {
                    Lanes.Prefetch(from + Ahead);
                    T.Store(T.Load(from) * scale, to);
                }
            }
        }

        [MethodImpl(Lanes.Inline)]
        private readonly void Unscale<T>(nint n)
            where T : unmanaged, ILanes<T>
        {
            nint count = Count;
            T left = default;
            for (Complex* x = Left + n, end = x + (Rows * count); x < end; x += count)
            {
                left += Lanes.Power(T.Load(x));
            }

            Complex* energy = Energies;
            for (nint at = n, end = Columns * count; at < end; at += count, energy += Lanes.Widest)
            {
                T right = T.Load(Right + at);
                T.Store(T.MultiplyAdd(Lanes.Power(right), left, T.Load(energy)), energy);
                T.Store(right * T.Reals(T.Load(Scales + at)), Right + at);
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
                Complex* x = Scaled + (k * LongStep);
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
