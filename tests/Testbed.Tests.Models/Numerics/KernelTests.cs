using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using MathNet.Numerics.LinearAlgebra;
using Testbed.Numerics;

namespace Testbed.Tests.Models;

/// <summary>The kernels against MathNet. Odd sizes take the narrow tails as well as the widest registers.</summary>
public class KernelTests
{
    private readonly SeededRandom _random = new(1);

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(2, 5, 128)]
    [InlineData(3, 7, 13)]
    [InlineData(9, 300, 6)]
    [InlineData(5, 1101, 3)]
    [InlineData(16, 2, 21)]
    public void Products_agree_with_MathNet(int rows, int depth, int columns)
    {
        ComplexMatrix a = _random.GaussianMatrix(rows, depth), b = _random.GaussianMatrix(depth, columns);
        Complex[] expected = (Dense(a) * Dense(b)).ToRowMajorArray();
        Close(expected, a.Times(b, _random.GaussianMatrix(rows, columns)).Data);
        Close(expected, a.Adjoint().AdjointTimes(b).Data);
        Close(expected, a.TimesAdjoint(b.Adjoint()).Data);
        Close(expected, a.TimesTranspose(b.Transpose()).Data);
        Close(Dense(a).PointwiseMultiply(Dense(a).Conjugate()).ToRowMajorArray(), a.Hadamard(a.Conjugate()).Data);
        Assert.Equal(Math.Pow(Dense(b).FrobeniusNorm(), 2), RowCombination.Multiply(LeftFactor.Of(a.Data, rows, depth), b.Data, new Complex[rows * columns], columns), 1e-9);
    }

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(6, 3, 263)]
    [InlineData(7, 2, 21)]
    [InlineData(3, 5, 130)]
    [InlineData(16, 4, 512)]
    public void A_projection_and_its_correlation_agree_with_MathNet(int rows, int columns, int length)
    {
        ComplexMatrix x = _random.GaussianMatrix(rows, columns), y = _random.GaussianMatrix(rows, length), u = _random.GaussianMatrix(columns, length), sums = _random.GaussianMatrix(rows, columns);
        var projected = Dense(x).ConjugateTransposeThisAndMultiply(Dense(y));
        Complex[] expected = (Dense(sums) + Dense(y).ConjugateTransposeAndMultiply(projected)).ToRowMajorArray();
        Assert.Equal(Math.Pow(Dense(y).FrobeniusNorm(), 2), new RowProjection(rows, columns, length).Project(x.Data, y.Data, u.Data, sums.Data), 1e-8);
        Close(projected.ToRowMajorArray(), u.Data);
        Close(expected, sums.Data);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    [InlineData(17)]
    [InlineData(32)]
    [InlineData(64)]
    [InlineData(96)]
    [InlineData(256)]
    [InlineData(130)]
    [InlineData(512)]
    [InlineData(528)]
    [InlineData(1200)]
    [InlineData(2048)]
    public void Any_block_of_a_DFT_agrees_with_MathNet(int order)
    {
        for (int round = 0; round < 6; round++)
        {
            IndexWindow Window() => round == 0 ? new(0, order) : new(_random.Next(order), 1 + _random.Next(order));
            IndexWindow inputs = Window(), outputs = Window();
            var dft = new PartialDft(order, inputs, outputs);
            var whole = new Complex[order];
            dft.Transform();
            for (int k = 0; k < inputs.Count; k++)
            {
                dft.Input[k] = whole[(inputs.Start + k) % order] = _random.ComplexGaussian();
            }

            Fourier.Forward(whole, FourierOptions.Matlab);
            Close([.. Enumerable.Range(outputs.Start, outputs.Count).Select(i => whole[i % order])], dft.Transform().ToArray());
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(8)]
    [InlineData(64)]
    [InlineData(128)]
    public void The_Walsh_Hadamard_transform_is_a_product_with_Sylvesters_matrix(int order)
    {
        var x = _random.GaussianMatrix(order, 1);
        Complex[] expected = (Matrix<Complex>.Build.Dense(order, order, (i, k) => BitOperations.PopCount((uint)(i & k)) % 2 == 0 ? 1 : -1) * Dense(x)).ToRowMajorArray();
        WalshHadamard.Transform(x.Data);
        Close(expected, x.Data);
    }

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(5, 2, 1e-60)]
    [InlineData(3, 8, 1e60)]
    [InlineData(4, 1, 1)]
    [InlineData(6, 6, 1)]
    public void Rank_one_fits_agree_with_the_SVD(int rows, int columns, double scale)
    {
        const int Count = 7;
        var all = _random.GaussianMatrix(rows * columns, Count);
        all.SetColumn(2, new Complex[rows * columns]);
        ComplexMatrix left = new(rows, Count), right = new(columns, Count);
        var scales = ComplexMatrix.Create(columns, Count, (j, n) => 1 + (j * n / 8.0));
        var batch = new BatchedRankOne(rows, columns, Count);
        batch.Fit(ComplexMatrix.Create(rows * columns, Count, (at, n) => all[at, n] * scale / scales[at % columns, n]).Data, scales.Data, left.Data, right.Data);
        right = ComplexMatrix.Create(columns, Count, (j, n) => right[j, n] / scales[j, n]);
        var (energies, byMatrix) = ColumnWise.ProductEnergies(left.Data, right.Data, Count, Count);
        Assert.All(byMatrix, (energy, n) => Assert.Equal(Vectors.Energy(left.Column(n)) * Vectors.Energy(right.Column(n)), energy, 1e-12 * energy));
        for (int j = 0; j < columns; j++)
        {
            double expected = Enumerable.Range(0, Count).Sum(n => Vectors.Energy(left.Column(n)) * right[j, n].Power());
            Assert.Equal(1, batch.Energy(j) / expected, 1e-12);
            Assert.Equal(1, energies[j] / expected, 1e-12);
        }

        for (int n = 0; n < Count; n++)
        {
            var a = new ComplexMatrix(rows, columns, all.Column(n));
            var svd = Dense(a).Svd();
            Complex[] expected = n == 2 ? a.Data : (svd.U.Column(0).OuterProduct(svd.VT.Row(0)) * svd.S[0]).ToRowMajorArray();
            var (u, v) = RankOne.Fit(a);
            Close(expected, ComplexMatrix.Create(rows, columns, (i, j) => u[i] * v[j]).Data);
            Close(expected, ComplexMatrix.Create(rows, columns, (i, j) => left[i, n] * right[j, n] / scale).Data, 1e-4);
        }
    }

    [Theory]
    [InlineData(12, 7)]
    [InlineData(4, 9)]
    public void Rank_and_condition_agree_with_the_SVD(int rows, int columns)
    {
        var a = _random.GaussianMatrix(rows, columns);
        var spectrum = new GramSpectrum(a.Gram());
        Assert.Equal(Math.Min(rows, columns), spectrum.Rank);
        Assert.Equal(1, spectrum.ConditionNumber()!.Value / Dense(a).ConditionNumber().Real, 1e-2);
    }

    [Fact]
    public void Cholesky_solves_in_place_and_refuses_a_singular_matrix()
    {
        ComplexMatrix a = _random.GaussianMatrix(9, 5).Gram(), sides = _random.GaussianMatrix(2, 5);
        Complex[] expected = Dense(a).Solve(Dense(sides).Transpose()).ToColumnMajorArray();
        Cholesky.Of(a)!.SolveInPlace(sides.Data);
        Close(expected, sides.Data);
        Assert.Null(Cholesky.Of(_random.GaussianMatrix(2, 5).Gram()));
    }

    private static Matrix<Complex> Dense(ComplexMatrix a) => Matrix<Complex>.Build.DenseOfRowMajor(a.Rows, a.Columns, a.Data);

    private static void Close(Complex[] expected, Complex[] actual, double tolerance = 1e-11) =>
        Assert.InRange(expected.Zip(actual, (x, y) => (x - y).Magnitude).Max(), 0, tolerance * expected.Max(z => z.Magnitude));
}
