namespace Testbed.Numerics;

/// <summary>Algebra on factor matrices that hold one component a row.</summary>
internal static class RowFactors
{
    /// <summary>Entry (i, j) is row iᴴ · row j.</summary>
    public static ComplexMatrix RowGram(this ComplexMatrix a)
    {
        var gram = a.TimesAdjoint(a);
        Vectors.Conjugate(gram.Data);
        return gram;
    }

    /// <summary>Whether a Gram matrix has only rounding error off its diagonal.</summary>
    public static bool IsDiagonal(this ComplexMatrix gram)
    {
        for (int i = 0; i < gram.Rows; i++)
        {
            for (int j = 0; j < i; j++)
            {
                if (gram[i, j].Power() > 1e-24 * gram[i, i].Real * gram[j, j].Real)
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>Row r is a_r ⊗ b_r.</summary>
    public static ComplexMatrix RowKronecker(this ComplexMatrix a, ComplexMatrix b)
    {
        var product = new ComplexMatrix(a.Rows, a.Columns * b.Columns);
        for (int r = 0; r < a.Rows; r++)
        {
            OuterProducts.Write(a.Row(r), b.Row(r), product.Row(r));
        }

        return product;
    }

    /// <summary>The diagonal of a Gram matrix's inverse: each unknown's variance under unit noise.</summary>
    public static double[] Variances(this ComplexMatrix gram) => gram.InverseOfGram().RealDiagonal();
}
