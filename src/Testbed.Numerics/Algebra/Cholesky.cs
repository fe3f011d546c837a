namespace Testbed.Numerics;

/// <summary>A = L·Lᴴ for a Hermitian positive definite A.</summary>
internal sealed class Cholesky
{
    // A pivot this far below its diagonal entry is rounding error, not rank.
    private const double PivotFloor = 1e-13;
    private readonly ComplexMatrix _lower;

    private Cholesky(ComplexMatrix lower) => _lower = lower;

    /// <summary>The factorisation, or null when A is singular to working precision.</summary>
    public static Cholesky? Of(ComplexMatrix a)
    {
        var lower = new ComplexMatrix(a.Rows, a.Rows);
        for (int i = 0; i < a.Rows; i++)
        {
            var row = lower.Row(i);
            for (int j = 0; j < i; j++)
            {
                row[j] = (a[i, j] - Vectors.Inner(lower.Row(j)[..j], row)) / lower[j, j].Real;
            }

            double pivot = a[i, i].Real - Vectors.Energy(row[..i]);
            if (!(pivot > PivotFloor * a[i, i].Real))
            {
                return null;
            }

            row[i] = Math.Sqrt(pivot);
        }

        return new Cholesky(lower);
    }

    /// <summary>A⁻¹·B.</summary>
    public ComplexMatrix Solve(ComplexMatrix b)
    {
        var solutions = b.Transpose();
        for (int c = 0; c < solutions.Rows; c++)
        {
            SolveInPlace(solutions.Row(c));
        }

        return solutions.Transpose();
    }

    public void SolveInPlace(Span<Complex> x)
    {
        for (int i = 0; i < x.Length; i++)
        {
            x[i] = (x[i] - Vectors.Dot(_lower.Row(i)[..i], x)) / _lower[i, i].Real;
        }

        // Lᴴx = y is solved as Lᵀx* = y*, which walks along the stored rows.
        ConjugateInPlace(x);
        for (int i = x.Length - 1; i >= 0; i--)
        {
            x[i] /= _lower[i, i].Real;
            Vectors.AddScaled(-x[i], _lower.Row(i)[..i], x);
        }

        ConjugateInPlace(x);
    }

    public ComplexMatrix Inverse() => Solve(ComplexMatrix.Identity(_lower.Rows));

    private static void ConjugateInPlace(Span<Complex> x)
    {
        foreach (ref Complex value in x)
        {
            value = Complex.Conjugate(value);
        }
    }
}
