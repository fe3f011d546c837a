namespace Testbed.Numerics;

/// <summary>Products and rearrangements of matrices.</summary>
internal static class Products
{
    /// <summary>A·B.</summary>
    public static ComplexMatrix Times(this ComplexMatrix a, ComplexMatrix b)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(b.Rows, a.Columns);
        var c = new ComplexMatrix(a.Rows, b.Columns);
        for (int i = 0; i < a.Rows; i++)
        {
            for (int k = 0; k < a.Columns; k++)
            {
                Vectors.AddScaled(a[i, k], b.Row(k), c.Row(i));
            }
        }

        return c;
    }

    /// <summary>Aᴴ·B.</summary>
    public static ComplexMatrix AdjointTimes(this ComplexMatrix a, ComplexMatrix b) => a.Adjoint().Times(b);

    /// <summary>A·Bᴴ.</summary>
    public static ComplexMatrix TimesAdjoint(this ComplexMatrix a, ComplexMatrix b)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(b.Columns, a.Columns);
        return ComplexMatrix.Create(a.Rows, b.Rows, (i, j) => Vectors.Inner(b.Row(j), a.Row(i)));
    }

    /// <summary>A·Bᵀ.</summary>
    public static ComplexMatrix TimesTranspose(this ComplexMatrix a, ComplexMatrix b)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(b.Columns, a.Columns);
        return ComplexMatrix.Create(a.Rows, b.Rows, (i, j) => Vectors.Dot(a.Row(i), b.Row(j)));
    }

    /// <summary>Aᴴ·A.</summary>
    public static ComplexMatrix Gram(this ComplexMatrix a)
    {
        var adjoint = a.Adjoint();
        return adjoint.TimesAdjoint(adjoint);
    }

    public static ComplexMatrix Transpose(this ComplexMatrix a) => ComplexMatrix.Create(a.Columns, a.Rows, (i, j) => a[j, i]);

    public static ComplexMatrix Adjoint(this ComplexMatrix a) => ComplexMatrix.Create(a.Columns, a.Rows, (i, j) => Complex.Conjugate(a[j, i]));

    public static ComplexMatrix Conjugate(this ComplexMatrix a) => new(a.Rows, a.Columns, Array.ConvertAll(a.Data, Complex.Conjugate));

    public static ComplexMatrix Scaled(this ComplexMatrix a, Complex factor) => new(a.Rows, a.Columns, Array.ConvertAll(a.Data, z => z * factor));

    /// <summary>A + factor·B.</summary>
    public static ComplexMatrix Plus(this ComplexMatrix a, ComplexMatrix b, double factor = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual((b.Rows, b.Columns), (a.Rows, a.Columns));
        var sum = a.Copy();
        Vectors.AddScaled(factor, b.Data, sum.Data);
        return sum;
    }

    public static ComplexMatrix Minus(this ComplexMatrix a, ComplexMatrix b) => a.Plus(b, -1);

    /// <summary>The entry-by-entry product.</summary>
    public static ComplexMatrix Hadamard(this ComplexMatrix a, ComplexMatrix b) =>
        ComplexMatrix.Create(a.Rows, a.Columns, (i, j) => a[i, j] * b[i, j]);

    /// <summary>A ⋄ B: column j is a_j ⊗ b_j.</summary>
    public static ComplexMatrix KhatriRao(this ComplexMatrix a, ComplexMatrix b) =>
        ComplexMatrix.Create(a.Rows * b.Rows, a.Columns, (i, j) => a[i / b.Rows, j] * b[i % b.Rows, j]);

    /// <summary>A ⊗ B.</summary>
    public static ComplexMatrix Kronecker(this ComplexMatrix a, ComplexMatrix b) =>
        ComplexMatrix.Create(a.Rows * b.Rows, a.Columns * b.Columns, (i, j) => a[i / b.Rows, j / b.Columns] * b[i % b.Rows, j % b.Columns]);
}
