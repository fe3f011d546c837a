using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>Algebra on factor matrices that hold one component a row.</summary>
internal static class RowFactors
{
    /// <summary>Entry (i, j) is row iᴴ · row j.</summary>
    public static ComplexMatrix RowGram(this ComplexMatrix a)
    {
        var gram = new ComplexMatrix(a.Rows, a.Rows);
        for (int i = 0; i < a.Rows; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                gram[i, j] = Vectors.Inner(a.Row(i), a.Row(j));
                gram[j, i] = Complex.Conjugate(gram[i, j]);
            }
        }

        return gram;
    }

    /// <summary>Row r is a_r ⊗ b_r.</summary>
    public static ComplexMatrix RowKronecker(this ComplexMatrix a, ComplexMatrix b)
    {
        var product = new ComplexMatrix(a.Rows, a.Columns * b.Columns);
        Complex[] data = product.Data;
        for (int r = 0, at = 0; r < a.Rows; r++)
        {
            foreach (Complex left in a.Row(r))
            {
                foreach (Complex right in b.Row(r))
                {
                    data[at++] = left * right;
                }
            }
        }

        return product;
    }

    /// <summary>The diagonal of a Gram matrix's inverse: each unknown's variance under unit noise.</summary>
    public static double[] Variances(this ComplexMatrix gram)
    {
        var inverse = gram.SolveHermitian(ComplexMatrix.Identity(gram.Rows));
        double[] variances = new double[gram.Rows];
        for (int i = 0; i < variances.Length; i++)
        {
            variances[i] = inverse[i, i].Real;
        }

        return variances;
    }
}
