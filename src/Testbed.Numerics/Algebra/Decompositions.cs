using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Testbed.Numerics;

/// <summary>Eigenvalues, singular values and least squares.</summary>
internal static class Decompositions
{
    /// <summary>Eigenvalues of a Hermitian matrix, largest first, and the eigenvectors as columns.</summary>
    public static (double[] Values, ComplexMatrix Vectors) HermitianEigen(this ComplexMatrix a)
    {
        int n = a.Rows;
        double scale = UnitScale(a);
        var evd = Matrix<Complex>.Build.Dense(n, n, (i, j) => (a[i, j] + Complex.Conjugate(a[j, i])) / (2 * scale)).Evd(Symmetricity.Hermitian);
        int[] order = [.. Enumerable.Range(0, n).OrderByDescending(i => evd.EigenValues[i].Real)];
        return ([.. order.Select(i => evd.EigenValues[i].Real * scale)], ComplexMatrix.Create(n, n, (i, j) => evd.EigenVectors[i, order[j]]));
    }

    /// <summary>Singular values, largest first.</summary>
    public static double[] SingularValues(this ComplexMatrix a)
    {
        double scale = UnitScale(a);
        return [.. ToMathNet(a, scale).Svd(computeVectors: false).S.Select(s => s.Real * scale)];
    }

    /// <summary>The thin decomposition A = U·diag(Values)·Vᴴ.</summary>
    public static (ComplexMatrix U, double[] Values, ComplexMatrix V) Svd(this ComplexMatrix a)
    {
        if (a.Rows < a.Columns)
        {
            var (v, values, u) = a.Adjoint().Svd();
            return (u, values, v);
        }

        // MathNet's SVD builds the whole square U; the thin QR first keeps tall matrices cheap.
        double scale = UnitScale(a);
        var qr = ToMathNet(a, scale).QR(QRMethod.Thin);
        var svd = qr.R.Svd();
        return (FromMathNet(qr.Q).Times(FromMathNet(svd.U)), [.. svd.S.Select(s => s.Real * scale)], FromMathNet(svd.VT).Adjoint());
    }

    public static ComplexMatrix PseudoInverse(this ComplexMatrix a, double cutoff = 1e-12)
    {
        var (u, values, v) = a.Svd();
        return ComplexMatrix.Create(v.Rows, v.Columns, (i, j) => values[j] > cutoff * values[0] ? v[i, j] / values[j] : 0).TimesAdjoint(u);
    }

    /// <summary>A⁻¹·B for a Gram matrix A, or the solution of least norm where A is singular.</summary>
    public static ComplexMatrix SolveHermitian(this ComplexMatrix a, ComplexMatrix b) =>
        Cholesky.Of(a)?.Solve(b) ?? a.PseudoInverse().Times(b);

    /// <summary>Replaces B by A⁻¹·B, for the Gram matrix A with these blocks on its diagonal.</summary>
    public static void SolveBlocks(this ComplexMatrix b, IEnumerable<ComplexMatrix> blocks)
    {
        var rest = b.Data.AsSpan();
        foreach (var gram in blocks)
        {
            int length = gram.Rows * b.Columns;
            gram.SolveHermitian(new(gram.Rows, b.Columns, [.. rest[..length]])).Data.CopyTo(rest);
            rest = rest[length..];
        }
    }

    /// <summary>The X that minimises ‖A·X − B‖.</summary>
    public static ComplexMatrix LeastSquares(this ComplexMatrix a, ComplexMatrix b) =>
        Cholesky.Of(a.Gram())?.Solve(a.AdjointTimes(b)) ?? a.PseudoInverse().Times(b);

    // MathNet's iterations use absolute thresholds, so they are given matrices of norm one.
    private static double UnitScale(ComplexMatrix a) => a.Energy is > 0 and var energy ? Math.Sqrt(energy) : 1;

    private static Matrix<Complex> ToMathNet(ComplexMatrix a, double scale) =>
        Matrix<Complex>.Build.Dense(a.Rows, a.Columns, (i, j) => a[i, j] / scale);

    private static ComplexMatrix FromMathNet(Matrix<Complex> a) => new(a.RowCount, a.ColumnCount, a.ToRowMajorArray());
}
