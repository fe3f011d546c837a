using Testbed.Numerics;

namespace Testbed.Receivers;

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

    public static double[] RowEnergies(this ComplexMatrix a)
    {
        double[] energies = new double[a.Rows];
        for (int i = 0; i < energies.Length; i++)
        {
            energies[i] = Vectors.Energy(a.Row(i));
        }

        return energies;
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
    public static double[] Variances(this ComplexMatrix gram) => gram.InverseOfGram().RealDiagonal();
}
