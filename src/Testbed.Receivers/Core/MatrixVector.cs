using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>Products of a matrix and a vector.</summary>
internal static class MatrixVector
{
    /// <summary>A·x.</summary>
    public static Complex[] Apply(this ComplexMatrix a, ReadOnlySpan<Complex> x) => Correlate(a, x, conjugate: false);

    /// <summary>A·x*.</summary>
    public static Complex[] ApplyToConjugate(this ComplexMatrix a, ReadOnlySpan<Complex> x) => Correlate(a, x, conjugate: true);

    /// <summary>xᴴ·A.</summary>
    public static Complex[] Combine(this ComplexMatrix a, ReadOnlySpan<Complex> x)
    {
        var product = new Complex[a.Columns];
        a.Combine(x, product);
        return product;
    }

    /// <summary>xᴴ·A, written over <paramref name="into"/>.</summary>
    public static void Combine(this ComplexMatrix a, ReadOnlySpan<Complex> x, Span<Complex> into) =>
        RowCombination.Multiply(LeftFactor.AdjointOf(x, a.Rows, 1), a.Data, into, a.Columns);

    /// <summary>A += x·yᵀ.</summary>
    public static void AddOuter(this ComplexMatrix a, ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y) =>
        RowCombination.Multiply(LeftFactor.Of(x, a.Rows, 1), y, a.Data, a.Columns, add: true);

    /// <summary>C −= A·B, for a small A.</summary>
    public static void SubtractProduct(this ComplexMatrix c, ComplexMatrix a, ComplexMatrix b) =>
        RowCombination.Multiply(LeftFactor.Of(a.Scaled(-1).Data, a.Rows, a.Columns), b.Data, c.Data, c.Columns, add: true);

    /// <summary>The real parts of the diagonal.</summary>
    public static double[] RealDiagonal(this ComplexMatrix a)
    {
        double[] diagonal = new double[a.Rows];
        for (int i = 0; i < diagonal.Length; i++)
        {
            diagonal[i] = a[i, i].Real;
        }

        return diagonal;
    }

    /// <summary>Scales to unit energy; zeros stay zeros.</summary>
    public static void Normalise(Span<Complex> x) => Vectors.Scale(x, Vectors.Energy(x) is > 0 and var energy ? 1 / Math.Sqrt(energy) : 0);

    private static Complex[] Correlate(ComplexMatrix a, ReadOnlySpan<Complex> x, bool conjugate)
    {
        var product = new Complex[a.Rows];
        RowCorrelation.Add(a.Data, x, product, a.Columns, conjugate);
        return product;
    }
}
