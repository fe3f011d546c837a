using MathNet.Numerics.LinearAlgebra;
using Testbed.Numerics;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace Testbed.Tests.Models;

/// <summary>The paper's equations as printed, on MathNet, with every matrix built.</summary>
internal sealed class PlainRis(Matrix[] y, Matrix s, Matrix w)
{
    private static readonly MatrixBuilder<Complex> Build = Matrix.Build;

    public static PlainRis Of(ArraySet blocks) => new(Slices(blocks["Y"]), Dense(blocks["S"]), Dense(blocks["W"]));

    public static Matrix Dense(ComplexArray a) => Build.DenseOfRowMajor(a.Shape[0], a.Shape[1], a.Data);

    public static Matrix[] Slices(ComplexArray a) => [.. Enumerable.Range(0, a.Shape[2]).Select(k => Build.Dense(a.Shape[0], a.Shape[1], (m, t) => a[m, t, k]))];

    public static Complex[] Cascaded(Matrix h, Matrix g) => Build.Dense(h.RowCount * h.ColumnCount, g.ColumnCount, (i, l) => h[i / h.ColumnCount, i % h.ColumnCount] * g[i % h.ColumnCount, l]).ToRowMajorArray();

    /// <summary>Eq. 38 and 39, and Appendix C.</summary>
    public static (Matrix Channel, Matrix X) Krf(Matrix[] y, Matrix w)
    {
        var z = Build.DenseOfColumnArrays(y.Select(block => block.ToColumnMajorArray())) * w.Transpose().PseudoInverse();
        var fits = z.EnumerateColumns().Select(column => Build.DenseOfColumnMajor(y[0].RowCount, y[0].ColumnCount, column).Svd()).ToList();
        return (Build.DenseOfColumnVectors(fits.Select(f => f.U.Column(0) * f.S[0] * f.VT[0, 0])), Build.DenseOfColumnVectors(fits.Select(f => f.VT.Row(0) / f.VT[0, 0])));
    }

    /// <summary>Algorithm 1; with <paramref name="known"/>, its first two steps.</summary>
    public (Matrix H, Matrix G, Matrix X, int Iterations) Tals(Matrix g, Matrix x, bool known)
    {
        var y1 = y.Aggregate((a, b) => a.Append(b));
        var y2 = y.Select(block => block.Transpose()).Aggregate((a, b) => a.Append(b));
        var y3 = Build.DenseOfColumnArrays(y.SelectMany(block => block.ToColumnMajorArray()).ToArray());
        double before = double.PositiveInfinity;
        for (int iteration = 1; ; iteration++)
        {
            var h = y1 * Inverse(Stacked(k => x * D(w, k) * g.Transpose() * D(s, k))).Transpose();
            g = Build.DenseOfColumnMajor(g.RowCount, g.ColumnCount, (Inverse(Stacked(k => x.KroneckerProduct(h) * D(w, k).KroneckerProduct(D(s, k)))) * y3).Column(0));
            x = known ? x : y2 * Inverse(Stacked(k => h * D(s, k) * g * D(w, k))).Transpose();
            double error = y.Select((block, k) => Math.Pow((block - (h * D(s, k) * g * D(w, k) * x.Transpose())).FrobeniusNorm() / block.FrobeniusNorm(), 2)).Sum();
            if (Math.Abs(error - before) <= 1e-5)
            {
                return (h, g * D(x, 0), x * D(x, 0).Inverse(), iteration);
            }

            before = error;
        }
    }

    /// <summary>Algorithm 2.</summary>
    public (Matrix H, Matrix G, Matrix X, Matrix Direct) EnhancedTals(Matrix[] off, Matrix offCode, Matrix start)
    {
        var (direct, first) = Krf(off, offCode);
        var (h, g, x, _) = new PlainRis([.. y.Select((block, k) => block - (direct * D(w, k) * first.Transpose()))], s, w).Tals(start, first, known: false);
        var coded = off.Select((_, k) => x * D(offCode, k)).Aggregate((a, b) => a.Stack(b));
        return (h, g, x, off.Aggregate((a, b) => a.Append(b)) * coded.Transpose().PseudoInverse());
    }

    /// <summary>Least squares for every entry of the cascaded channel, in the order [m, n, l].</summary>
    public Complex[] BlockLs(Matrix x) =>
        (y.Aggregate((a, b) => a.Append(b)) * Inverse(Stacked(k => s.Row(k).ToRowMatrix().KroneckerProduct(x * D(w, k)))).Transpose()).ToRowMajorArray();

    /// <summary>The bounds at unit noise from the whole Jacobian: joint, with known X, on H alone and on G alone.</summary>
    public double[] Bounds(Matrix h, Matrix g, Matrix x)
    {
        Matrix[] point = [h, g, x];
        Complex[] Signal(Matrix[] p) => Stacked(k => p[0] * D(s, k) * p[1] * D(w, k) * p[2].Transpose()).ToRowMajorArray();
        Matrix Jacobian(Func<Matrix[], Complex[]> f, params int[] factors) => Build.DenseOfColumnArrays(
            from factor in factors
            from entry in point[factor].EnumerateIndexed()
            where factor < 2 || entry.Item1 > 0
            let moved = point.Select((a, i) => i == factor ? a.MapIndexed((r, c, z) => (r, c) == (entry.Item1, entry.Item2) ? z + 1 : z) : a).ToArray()
            select f(moved).Zip(f(point), (a, b) => a - b).ToArray());
        double Trace(Func<Matrix[], Complex[]> wanted, params int[] factors)
        {
            Matrix signal = Jacobian(Signal, factors), change = Jacobian(wanted, factors), information = signal.ConjugateTransposeThisAndMultiply(signal);
            return (change * (information + (Build.DenseIdentity(information.RowCount) * 1e-7)).Solve(change.ConjugateTranspose())).Trace().Real / Vectors.Energy(wanted(point));
        }

        return [Trace(p => Cascaded(p[0], p[1]), 0, 1, 2), Trace(p => Cascaded(p[0], p[1]), 0, 1), Trace(p => p[0].ToRowMajorArray(), 0), Trace(p => p[1].ToRowMajorArray(), 1)];
    }

    private static Matrix D(Matrix a, int row) => Build.DenseOfDiagonalVector(a.Row(row));

    // The pseudo-inverse of a matrix of full column rank.
    private static Matrix Inverse(Matrix a) => a.ConjugateTransposeThisAndMultiply(a).Solve(a.ConjugateTranspose());

    private Matrix Stacked(Func<int, Matrix> block) => Enumerable.Range(0, y.Length).Select(block).Aggregate((a, b) => a.Stack(b));
}
