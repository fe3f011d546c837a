namespace Testbed.Numerics;

/// <summary>Products of a matrix and a vector.</summary>
internal static class MatrixVector
{
    /// <summary>A·x, or A·x*.</summary>
    public static Complex[] Apply(this ComplexMatrix a, ReadOnlySpan<Complex> x, bool conjugate = false)
    {
        var product = new Complex[a.Rows];
        RowSums.Apply(a.Data, a.Columns, x[..a.Columns], product, conjugate);
        return product;
    }

    /// <summary>xᴴ·A·x, for a Hermitian A.</summary>
    public static double QuadraticForm(this ComplexMatrix a, ReadOnlySpan<Complex> x) => Vectors.Inner(x, a.Apply(x)).Real;

    /// <summary>xᴴ·A.</summary>
    public static Complex[] Combine(this ComplexMatrix a, ReadOnlySpan<Complex> x)
    {
        var product = new Complex[a.Columns];
        a.Combine(x, product);
        return product;
    }

    /// <summary>xᴴ·A, written over <paramref name="into"/>.</summary>
    public static void Combine(this ComplexMatrix a, ReadOnlySpan<Complex> x, Span<Complex> into) =>
        TiledProduct.Multiply(LeftFactor.AdjointOf(x, a.Rows, 1), a.Data, a.Columns, into, a.Columns);

    /// <summary>A + x·yᵀ, written over <paramref name="into"/>, which may be A.</summary>
    public static ComplexMatrix PlusOuter(this ComplexMatrix a, ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y, ComplexMatrix into)
    {
        TiledProduct.Add(a.Data, 1, LeftFactor.Of(x, a.Rows, 1), y, a.Columns, into.Data, a.Columns);
        return into;
    }

    /// <summary>C −= A·B, for a small A.</summary>
    public static void SubtractProduct(this ComplexMatrix c, ComplexMatrix a, ComplexMatrix b) =>
        TiledProduct.Add(c.Data, -1, LeftFactor.Of(a.Data, a.Rows, a.Columns), b.Data, c.Columns, c.Data, c.Columns);

    /// <summary>C − Aᴴ·B, written over <paramref name="into"/>.</summary>
    public static ComplexMatrix MinusAdjointProduct(this ComplexMatrix c, ComplexMatrix a, ComplexMatrix b, ComplexMatrix into)
    {
        TiledProduct.Add(c.Data, -1, LeftFactor.AdjointOf(a.Data, a.Rows, a.Columns), b.Data, c.Columns, into.Data, c.Columns);
        return into;
    }

    /// <summary>The real part of the trace.</summary>
    public static double RealTrace(this ComplexMatrix a) => a.RealDiagonal().Sum();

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
}
