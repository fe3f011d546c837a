using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;
using MathNet.Numerics.LinearAlgebra;
using Testbed.Numerics;

namespace Testbed.Benchmarks;

/// <summary>Each kernel of our own beside MathNet's, which it must beat twice over to earn its place.</summary>
internal sealed class KernelSpeed : IBenchmark
{
    public string Name => "kernels";

    public IEnumerable<Figure> Run()
    {
        Control.UseSingleThread();
        var random = new SeededRandom(1);
        ComplexMatrix a = random.GaussianMatrix(64, 64), b = random.GaussianMatrix(64, 256), gram = b.TimesAdjoint(b), small = random.GaussianMatrix(8 * 4, 256);
        Matrix<Complex> denseA = Dense(a), denseB = Dense(b), denseGram = Dense(gram);
        yield return Compare("A·B, 64×64×256", () => a.Times(b), () => denseA.Multiply(denseB));
        yield return Compare("B·Bᴴ, 64×256×64", () => b.TimesAdjoint(b), () => denseB.ConjugateTransposeAndMultiply(denseB));
        yield return Compare("Cholesky, 64×64", () => Cholesky.Of(gram), () => denseGram.Cholesky());
        yield return Compare("rank and condition, 64×64", () => new GramSpectrum(gram).ConditionNumber(), () => denseGram.Svd(computeVectors: false));
        foreach (int order in (int[])[512, 514, 4096])
        {
            var dft = new PartialDft(order, new(0, order), new(0, order));
            Complex[] samples = random.GaussianMatrix(1, order).Data;
            yield return Compare(
                $"DFT of {order}",
                () =>
                {
                    samples.CopyTo(dft.Input);
                    dft.Transform();
                },
                () => Fourier.Forward([.. samples], FourierOptions.Matlab));
        }

        var batch = new BatchedRankOne(8, 4, small.Columns);
        Complex[] left = new Complex[8 * small.Columns], right = new Complex[4 * small.Columns], scales = [.. right.Select(_ => Complex.One)];
        Matrix<Complex>[] each = [.. Enumerable.Range(0, small.Columns).Select(n => Dense(new(8, 4, small.Column(n))))];
        yield return Compare("256 rank-one fits, 8×4", () => batch.Fit(small.Data, scales, left, right), () => Array.ForEach(each, matrix => matrix.Svd()));
    }

    private static Matrix<Complex> Dense(ComplexMatrix a) => Matrix<Complex>.Build.DenseOfRowMajor(a.Rows, a.Columns, a.Data);

    private static Figure Compare(string what, Action ours, Action mathNet)
    {
        TimeSpan own = Timing.Median(ours), theirs = Timing.Median(mathNet);
        return new(what, $"{own.TotalMicroseconds:F1} µs; MathNet {theirs.TotalMicroseconds:F1} µs: {theirs / own:F1}×", "2×", theirs / own >= 2);
    }
}
