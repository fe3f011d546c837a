namespace Testbed.Numerics;

/// <summary>The rank of a Gram matrix and the spread of its eigenvalues, without finding them all.</summary>
internal sealed class GramSpectrum
{
    // Eigenvalues this far below the largest diagonal entry count as zero; single-precision files stay below it.
    private const double Floor = 1e-11;
    private const int MaxPowerSteps = 300;

    // Its first Rank columns are a factor F with A = F·Fᴴ.
    private readonly ComplexMatrix _factor;

    /// <summary>Cholesky's method, always pivoting on the largest diagonal entry that is left.</summary>
    public GramSpectrum(ComplexMatrix gram)
    {
        int size = gram.Rows;
        _factor = new ComplexMatrix(size, size);
        double[] left = gram.RealDiagonal();
        for (double floor = Floor * left.Max(); Rank < size && left.Max() is var largest && largest > floor; Rank++)
        {
            int pivot = Array.IndexOf(left, largest);
            for (int i = 0; i < size; i++)
            {
                if (!double.IsNegativeInfinity(left[i]))
                {
                    _factor[i, Rank] = (gram[i, pivot] - Vectors.Inner(_factor.Row(pivot)[..Rank], _factor.Row(i))) / Math.Sqrt(largest);
                    left[i] -= _factor[i, Rank].Power();
                }
            }

            left[pivot] = double.NegativeInfinity;
        }
    }

    public int Rank { get; }

    /// <summary>The square root of the largest eigenvalue over the smallest that is not zero; null when there is none.</summary>
    public double? ConditionNumber()
    {
        var core = ComplexMatrix.Create(_factor.Rows, Rank, (i, j) => _factor[i, j]).Gram();
        return Rank > 0 && Cholesky.Of(core) is { } inverse
            ? Math.Sqrt(Largest(row => row.TimesTranspose(core)) * Largest(row => new(1, Rank, inverse.Solve(new(Rank, 1, row.Data)).Data)))
            : null;
    }

    private double Largest(Func<ComplexMatrix, ComplexMatrix> apply)
    {
        var row = new SeededRandom(0).GaussianMatrix(1, Rank);
        double value = 0;
        for (int step = 0; step < MaxPowerSteps; step++)
        {
            row = apply(row.Scaled(1 / Math.Sqrt(row.Energy)));
            (double before, value) = (value, Math.Sqrt(row.Energy));
            if (value - before < 1e-4 * value)
            {
                break;
            }
        }

        return value;
    }
}
