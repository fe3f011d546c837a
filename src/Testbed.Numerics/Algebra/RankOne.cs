namespace Testbed.Numerics;

/// <summary>The best rank-one fit of a matrix.</summary>
internal static class RankOne
{
    private const int MaxSquarings = 50;

    /// <summary>A ≈ left·rightᵀ (no conjugate), in the least-squares sense.</summary>
    public static (Complex[] Left, Complex[] Right) Fit(ComplexMatrix a)
    {
        if (a.Rows > a.Columns)
        {
            var (right, left) = Fit(a.Transpose());
            return (left, right);
        }

        Complex[] u = DominantEigenvector(a.TimesAdjoint(a));
        var v = new Complex[a.Columns];
        for (int i = 0; i < a.Rows; i++)
        {
            Vectors.AddScaled(Complex.Conjugate(u[i]), a.Row(i), v);
        }

        return (u, v);
    }

    /// <summary>The unit eigenvector of a Gram matrix's largest eigenvalue; zeros for a zero matrix.</summary>
    public static Complex[] DominantEigenvector(ComplexMatrix gram)
    {
        // Each squaring squares the ratio of the eigenvalues, so even a small gap takes few steps.
        int size = gram.Rows;
        ComplexMatrix unit = gram.Copy(), power = new(size, size);
        for (int step = 0; step < MaxSquarings; step++)
        {
            double trace = unit.RealTrace();
            if (!(trace > 0))
            {
                return new Complex[size];
            }

            Vectors.Scale(unit.Data, 1 / trace);
            bool pure = 1 - unit.Energy < 1e-8;
            (unit, power) = (unit.Times(unit, power), unit);
            if (pure)
            {
                break;
            }
        }

        double[] diagonal = unit.RealDiagonal();
        Complex[] vector = unit.Column(Array.IndexOf(diagonal, diagonal.Max()));
        Vectors.Scale(vector, 1 / Math.Sqrt(Vectors.Energy(vector)));
        return vector;
    }
}
