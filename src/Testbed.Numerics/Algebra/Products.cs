namespace Testbed.Numerics;

/// <summary>Products and rearrangements of matrices.</summary>
internal static class Products
{
    // A right factor of up to so many values fits in the first cache.
    private const int Cached = 2048;

    /// <summary>A·B.</summary>
    public static ComplexMatrix Times(this ComplexMatrix a, ComplexMatrix b) => a.Times(b, new ComplexMatrix(a.Rows, b.Columns));

    /// <summary>A·B, written over <paramref name="into"/>, which is neither of them.</summary>
    public static ComplexMatrix Times(this ComplexMatrix a, ComplexMatrix b, ComplexMatrix into)
    {
        RequireFit(a.Columns == b.Rows, into, a.Rows, b.Columns);
        return Multiply(LeftFactor.Of(a.Data, a.Rows, a.Columns), b, into);
    }

    /// <summary>Aᴴ·B.</summary>
    public static ComplexMatrix AdjointTimes(this ComplexMatrix a, ComplexMatrix b) => a.AdjointTimes(b, new ComplexMatrix(a.Columns, b.Columns));

    /// <summary>Aᴴ·B, written over <paramref name="into"/>, which is neither of them.</summary>
    public static ComplexMatrix AdjointTimes(this ComplexMatrix a, ComplexMatrix b, ComplexMatrix into)
    {
        RequireFit(a.Rows == b.Rows, into, a.Columns, b.Columns);
        return Multiply(LeftFactor.AdjointOf(a.Data, a.Rows, a.Columns), b, into);
    }

    /// <summary>A·Bᴴ.</summary>
    public static ComplexMatrix TimesAdjoint(this ComplexMatrix a, ComplexMatrix b) => Correlate(a, b, conjugate: true);

    /// <summary>A·Bᵀ.</summary>
    public static ComplexMatrix TimesTranspose(this ComplexMatrix a, ComplexMatrix b) => Correlate(a, b, conjugate: false);

    /// <summary>Aᴴ·A.</summary>
    public static ComplexMatrix Gram(this ComplexMatrix a) => a.AdjointTimes(a);

    public static ComplexMatrix Transpose(this ComplexMatrix a)
    {
        var transpose = new ComplexMatrix(a.Columns, a.Rows);
        Transposition.Gather(a.Data, 1, a.Columns, transpose.Data, a.Columns, a.Rows);
        return transpose;
    }

    /// <summary>One of so many equal groups of rows; the matrix itself if there is only one.</summary>
    public static ComplexMatrix RowGroup(this ComplexMatrix a, int index, int groups) =>
        groups == 1 ? a : new(a.Rows / groups, a.Columns, [.. a.Data.AsSpan(a.Data.Length / groups * index, a.Data.Length / groups)]);

    /// <summary>Matrices of one size, one under the other.</summary>
    public static ComplexMatrix Stacked(this IReadOnlyList<ComplexMatrix> groups)
    {
        var stack = new ComplexMatrix(groups.Count * groups[0].Rows, groups[0].Columns);
        for (int i = 0; i < groups.Count; i++)
        {
            groups[i].Data.CopyTo(stack.Data, i * groups[0].Data.Length);
        }

        return stack;
    }

    public static ComplexMatrix Adjoint(this ComplexMatrix a)
    {
        var adjoint = a.Transpose();
        Vectors.Conjugate(adjoint.Data);
        return adjoint;
    }

    public static ComplexMatrix Conjugate(this ComplexMatrix a)
    {
        var conjugate = a.Copy();
        Vectors.Conjugate(conjugate.Data);
        return conjugate;
    }

    public static ComplexMatrix Scaled(this ComplexMatrix a, Complex factor)
    {
        var scaled = a.Copy();
        Vectors.Scale(scaled.Data, factor);
        return scaled;
    }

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
    public static ComplexMatrix Hadamard(this ComplexMatrix a, ComplexMatrix b)
    {
        RequireFit(true, b, a.Rows, a.Columns);
        var product = new ComplexMatrix(a.Rows, a.Columns);
        Vectors.Multiply(a.Data, b.Data, product.Data);
        return product;
    }

    /// <summary>A ⋄ B: column j is a_j ⊗ b_j.</summary>
    public static ComplexMatrix KhatriRao(this ComplexMatrix a, ComplexMatrix b) =>
        ComplexMatrix.Create(a.Rows * b.Rows, a.Columns, (i, j) => a[i / b.Rows, j] * b[i % b.Rows, j]);

    /// <summary>A ⊗ B.</summary>
    public static ComplexMatrix Kronecker(this ComplexMatrix a, ComplexMatrix b) =>
        ComplexMatrix.Create(a.Rows * b.Rows, a.Columns * b.Columns, (i, j) => a[i / b.Rows, j / b.Columns] * b[i % b.Rows, j % b.Columns]);

    private static ComplexMatrix Multiply(LeftFactor a, ComplexMatrix b, ComplexMatrix into)
    {
        if (b.Data.Length <= Cached)
        {
            TiledProduct.Multiply(a, b.Data, b.Columns, into.Data, b.Columns);
        }
        else
        {
            RowCombination.Multiply(a, b.Data, into.Data, b.Columns);
        }

        return into;
    }

    private static ComplexMatrix Correlate(ComplexMatrix a, ComplexMatrix b, bool conjugate)
    {
        var into = new ComplexMatrix(a.Rows, b.Rows);
        RequireFit(a.Columns == b.Columns, into, a.Rows, b.Rows);
        RowCorrelation.Add(a.Data, b.Data, into.Data, a.Columns, conjugate);
        return into;
    }

    private static void RequireFit(bool innerSizesAgree, ComplexMatrix result, int rows, int columns)
    {
        if (!innerSizesAgree || result.Rows != rows || result.Columns != columns)
        {
            throw new ArgumentException("The sizes of the matrices do not fit this product.");
        }
    }
}
