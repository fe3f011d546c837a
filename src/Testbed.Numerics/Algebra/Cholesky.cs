namespace Testbed.Numerics;

/// <summary>A = L·Lᴴ for a Hermitian positive definite A.</summary>
internal sealed class Cholesky
{
    // A pivot this far below its diagonal entry is rounding error, not rank.
    private const double PivotFloor = 1e-13;

    // Only the lower triangle is L.
    private readonly ComplexMatrix _lower;

    private Cholesky(ComplexMatrix lower) => _lower = lower;

    /// <summary>The factorisation, or null when A is singular to working precision.</summary>
    public static Cholesky? Of(ComplexMatrix a)
    {
        var lower = a.Copy();
        return TryFactor(lower.Data, a.Rows) ? new Cholesky(lower) : null;
    }

    /// <summary>A⁻¹·B.</summary>
    public ComplexMatrix Solve(ComplexMatrix b)
    {
        var solutions = b.Transpose();
        SolveInPlace(solutions.Data);
        return solutions.Transpose();
    }

    /// <summary>Replaces each b by A⁻¹·b, for one or more vectors stored one after the other.</summary>
    public void SolveInPlace(Span<Complex> sides)
    {
        for (int at = 0; at < sides.Length; at += _lower.Rows)
        {
            Substitute(_lower.Data, sides.Slice(at, _lower.Rows));
        }
    }

    // Column by column, since the entries of one do not wait for each other.
    private static bool TryFactor(Span<Complex> a, int size)
    {
        for (int j = 0; j < size; j++)
        {
            var row = a.Slice(j * size, j);
            double diagonal = a[(j * size) + j].Real, pivot = diagonal - Vectors.Energy(row);
            if (!(pivot > PivotFloor * diagonal))
            {
                return false;
            }

            double root = Math.Sqrt(pivot), inverse = 1 / root;
            a[(j * size) + j] = root;
            for (int at = (j + 1) * size; at < size * size; at += size)
            {
                Complex rest = a[at + j] - Vectors.Inner(row, a[at..]);
                a[at + j] = new(rest.Real * inverse, rest.Imaginary * inverse);
            }
        }

        return true;
    }

    private static void Substitute(ReadOnlySpan<Complex> lower, Span<Complex> x)
    {
        int size = x.Length;
        for (int i = 0; i < size; i++)
        {
            x[i] = (x[i] - Vectors.Dot(lower.Slice(i * size, i), x)) / lower[(i * size) + i].Real;
        }

        // Lᴴx = y is solved as Lᵀx* = y*, which walks along the stored rows.
        Vectors.Conjugate(x);
        for (int i = size - 1; i >= 0; i--)
        {
            x[i] /= lower[(i * size) + i].Real;
            Vectors.AddScaled(-x[i], lower.Slice(i * size, i), x);
        }

        Vectors.Conjugate(x);
    }
}
