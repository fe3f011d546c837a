using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>The inverse of a Gram matrix by Gauss-Jordan elimination, whose steps run along whole rows and need no pivoting.</summary>
internal static unsafe class GramInverse
{
    // A pivot this far below its diagonal entry is rounding error, not rank.
    private const double PivotFloor = 1e-13;

    /// <summary>The inverse, or the pseudo-inverse where there is none.</summary>
    public static ComplexMatrix InverseOfGram(this ComplexMatrix gram) => TryInvert(gram) ?? (double.IsFinite(gram.Energy) ? gram.PseudoInverse() : new(gram.Rows, gram.Rows));

    /// <summary>The inverse, or null when the matrix is singular to working precision.</summary>
    [MethodImpl(Lanes.Hot)]
    public static ComplexMatrix? TryInvert(ComplexMatrix gram)
    {
        int size = gram.Rows, width = Lanes.Padded(size);
        Span<Complex> work = size <= 32 ? stackalloc Complex[size * width] : new Complex[size * width];
        for (int i = 0; i < size; i++)
        {
            gram.Row(i).CopyTo(work[(i * width)..]);
        }

        fixed (Complex* rows = work)
        {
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
        }

        var inverse = new ComplexMatrix(size, size);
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
            Complex* pivot = Rows + (Pivot * end);
            for (nint j = start; j < end; j += T.Count)
            {
                T.Store(T.Load(pivot + j) * T.All(Scale), pivot + j);
            }

            for (nint i = 0; i < Size; i++)
            {
                Complex* row = Rows + (i * end);
                Complex factor = row[Pivot];
                T real = T.All(factor.Real), imaginary = T.All(factor.Imaginary);
                for (nint j = start; j < end && i != Pivot; j += T.Count)
                {
                    T.Store(T.Load(row + j) - Lanes.Times(T.Load(pivot + j), real, imaginary), row + j);
                }

                row[Pivot] = i == Pivot ? row[Pivot] : factor * -Scale;
            }

            pivot[Pivot] = Scale;
        }
    }
}
