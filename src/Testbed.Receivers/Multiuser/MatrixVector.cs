using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>Products of a matrix and a vector.</summary>
internal static class MatrixVector
{
    /// <summary>A·x.</summary>
    public static Complex[] Apply(this ComplexMatrix a, ReadOnlySpan<Complex> x)
    {
        var product = new Complex[a.Rows];
        for (int i = 0; i < product.Length; i++)
        {
            product[i] = Vectors.Dot(a.Row(i), x);
        }

        return product;
    }

    /// <summary>A·x*.</summary>
    public static Complex[] ApplyToConjugate(this ComplexMatrix a, ReadOnlySpan<Complex> x)
    {
        var product = new Complex[a.Rows];
        for (int i = 0; i < product.Length; i++)
        {
            product[i] = Vectors.Inner(x, a.Row(i));
        }

        return product;
    }

    /// <summary>xᴴ·A.</summary>
    public static Complex[] Combine(this ComplexMatrix a, Complex[] x) => new ComplexMatrix(x.Length, 1, x).AdjointTimes(a).Data;

    /// <summary>A += factor·x·yᵀ.</summary>
    public static void AddOuter(this ComplexMatrix a, Complex factor, ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        for (int i = 0; i < x.Length; i++)
        {
            Vectors.AddScaled(factor * x[i], y, a.Row(i));
        }
    }

    /// <summary>Scales to unit energy; zeros stay zeros.</summary>
    public static void Normalise(Span<Complex> x) => Vectors.Scale(x, Vectors.Energy(x) is > 0 and var energy ? 1 / Math.Sqrt(energy) : 0);
}
