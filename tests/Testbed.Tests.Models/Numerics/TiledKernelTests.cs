using Testbed.Numerics;

namespace Testbed.Tests.Models;

/// <summary>Each kernel against plain sums, at sizes that leave every kind of tile and tail.</summary>
public class TiledKernelTests
{
    private static readonly (int Rows, int Columns)[] Sizes = [.. from rows in Enumerable.Range(1, 9) from columns in Enumerable.Range(1, 29) select (rows, columns)];
    private readonly SeededRandom _random = new(1);

    [Fact]
    public void A_tiled_product_overwrites_or_adds_in_place()
    {
        foreach (var (rows, columns) in Sizes)
        {
            ComplexMatrix a = _random.GaussianMatrix(5, rows), b = _random.GaussianMatrix(5, columns + 2), c = _random.GaussianMatrix(rows, columns);
            var adjoint = ComplexMatrix.Create(rows, 5, (i, p) => Complex.Conjugate(a[p, i]));
            var product = ComplexMatrix.Create(rows, columns, (i, j) => Sum(5, p => adjoint[i, p] * b[p, j]));
            var sum = ComplexMatrix.Create(rows, columns, (i, j) => c[i, j] - (2 * product[i, j]));
            TiledProduct.Add(c.Data, -2, LeftFactor.AdjointOf(a.Data, 5, rows), b.Data, b.Columns, c.Data, columns);
            AssertClose(sum.Data, c.Data);
            TiledProduct.Multiply(LeftFactor.Of(adjoint.Data, rows, 5), b.Data, b.Columns, c.Data, columns);
            AssertClose(product.Data, c.Data);
        }
    }

    [Fact]
    public void Sums_along_rows_count_each_entry_once()
    {
        foreach (var (rows, columns) in Sizes)
        {
            ComplexMatrix a = _random.GaussianMatrix(rows, columns), b = _random.GaussianMatrix(rows, columns);
            var y = new Complex[rows];
            foreach (bool conjugate in (bool[])[false, true])
            {
                RowSums.Apply(a.Data, columns, b.Row(0), y, conjugate);
                AssertClose(Each(rows, i => Sum(columns, j => a[i, j] * (conjugate ? Complex.Conjugate(b[0, j]) : b[0, j]))), y);
            }
        }
    }

    [Fact]
    public void Columns_are_measured_and_scaled()
    {
        foreach (var (rows, columns) in Sizes)
        {
            ComplexMatrix a = _random.GaussianMatrix(rows, columns), b = _random.GaussianMatrix(rows, columns);
            Complex[] sums = Each(columns, j => j);
            ColumnWise.AddEnergies(a.Data, b.Data, sums);
            AssertClose(Each(columns, j => j + Sum(rows, i => (a[i, j] - b[i, j]).Power())), Each(columns, j => sums[j].Real));
            var scaled = ComplexMatrix.Create(rows, columns, (i, j) => a[i, j] * b[0, j]);
            ColumnWise.Scale(a.Data, b.Row(0));
            AssertClose(scaled.Data, a.Data);
        }
    }

    [Fact]
    public void Scattered_columns_land_where_asked_and_nowhere_else()
    {
        foreach (var (rows, columns) in Sizes)
        {
            var a = _random.GaussianMatrix(rows, columns);
            var to = new ComplexMatrix(columns, rows + 1);
            Complex[] energies = Each(columns, _ => double.NaN);
            ColumnScatter.Copy(a.Data, [.. Enumerable.Range(0, columns).Reverse().Select(j => j * to.Columns)], to.Data, energies);
            Assert.Equal(ComplexMatrix.Create(columns, rows + 1, (j, i) => i < rows ? a[i, columns - 1 - j] : 0).Data, to.Data);
            AssertClose(Each(columns, j => Sum(rows, i => a[i, j].Power())), Each(columns, j => energies[j].Real));
        }
    }

    private static Complex[] Each(int count, Func<int, Complex> value) => [.. Enumerable.Range(0, count).Select(value)];

    private static Complex Sum(int count, Func<int, Complex> term) => Each(count, term).Aggregate(Complex.Add);

    private static void AssertClose(Complex[] expected, Complex[] actual) => Assert.InRange(expected.Zip(actual, (x, y) => (x - y).Magnitude).Sum(), 0, 1e-11);
}
