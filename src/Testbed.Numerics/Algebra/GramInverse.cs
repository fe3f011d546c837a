using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>The inverse of a Gram matrix by Gauss-Jordan elimination, whose steps run along whole rows and need no pivoting.</summary>
internal static unsafe class GramInverse
{
    // A pivot this far below its diagonal entry is rounding error, not rank.
    private const double PivotFloor = 1e-13;
    private const int Line = 64;

    /// <summary>The inverse, or the pseudo-inverse where there is none. It may be written over <paramref name="into"/>, which may be the matrix itself.</summary>
    public static ComplexMatrix InverseOfGram(this ComplexMatrix gram, ComplexMatrix? into = null) => TryInvert(gram, into) ?? (double.IsFinite(gram.Energy) ? gram.PseudoInverse() : new(gram.Rows, gram.Rows));

    /// <summary>The inverse, or null when the matrix is singular to working precision.</summary>
    [MethodImpl(Lanes.Hot)]
    public static ComplexMatrix? TryInvert(ComplexMatrix gram, ComplexMatrix? into = null)
    {
        int size = gram.Rows, width = Lanes.Padded(size);
        int length = (size * width) + Lanes.Widest;
        Span<Complex> room = size <= 32 ? stackalloc Complex[length] : new Complex[length];
        fixed (Complex* start = room)
        {
            // Each step reads what the last one wrote, which is slow across cache lines.
            return Eliminate(gram, (Complex*)(((nint)start + Line - 1) & -Line), width, into);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private static ComplexMatrix? Eliminate(ComplexMatrix gram, Complex* rows, int width, ComplexMatrix? into)
    {
        int size = gram.Rows;
        var work = new Span<Complex>(rows, size * width);
        for (int i = 0; i < size; i++)
        {
            gram.Row(i).CopyTo(work[(i * width)..]);
        }

        for (int k = 0; k < size; k++)
        {
            double pivot = rows[(k * width) + k].Real;
            if (!(pivot > PivotFloor * gram[k, k].Real && pivot > 0))
            {
                return null;
            }

            var loop = new Step { Rows = rows, Size = size, Pivot = k, Scale = 1 / pivot };
            Lanes.Run(ref loop, width);
        }

        var inverse = into ?? new ComplexMatrix(size, size);
        for (int i = 0; i < size; i++)
        {
            work.Slice(i * width, size).CopyTo(inverse.Row(i));
        }

        return inverse;
    }

    // The pivot's column is cleared, and takes the matching column of the inverse in its place.
    private struct Step : ILaneLoop
    {
        public Complex* Rows;
        public nint Size, Pivot;
        public double Scale;

        [MethodImpl(Lanes.Hot)]
        public readonly void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            nint size = Size, k = Pivot;
            Complex* pivot = Rows + (k * end);
            T scale = T.All(Scale), half = T.All(0.5), one = T.Conjugate(half) + half;

            // The register with the pivot's column goes last, since the others need that column as it was.
            nint own = k & -T.Count;
            T offset = Overlapped.LaneNumbers<T>() - T.All(k - own), elsewhere = T.WhereGreater(offset * offset, half, T.All(1), default);
            for (nint j = start; j < end; j += T.Count)
            {
                if (j != own)
                {
                    Eliminate(Rows + j, k - j, end, size, pivot + j, T.Load(pivot + j) * scale, T.All(1));
                }
            }

            Eliminate(Rows + own, k - own, end, size, pivot + own, T.WhereGreater(elsewhere, half, T.Load(pivot + own), one) * scale, elsewhere);
        }

        [MethodImpl(Lanes.Inline)]
        private static void Eliminate<T>(Complex* row, nint toFactor, nint width, nint size, Complex* pivot, T scaled, T keep)
            where T : unmanaged, ILanes<T>
        {
            T negative = default(T) - scaled, turned = Lanes.Turn(negative);
            for (nint i = 0; i < size; i++, row += width)
            {
                double* factor = (double*)(row + toFactor);
                T.Store(T.MultiplyAdd(T.All(factor[1]), turned, T.MultiplyAdd(T.All(factor[0]), negative, T.Load(row) * keep)), row);
            }

            T.Store(scaled, pivot);
        }
    }
}
