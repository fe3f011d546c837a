using Testbed.Numerics;

namespace Testbed.Tests.Models;

/// <summary>The equations of de Araújo et al. with every matrix built. Path l·N + n is column n of HS under stream l.</summary>
internal sealed class BdRisPaper
{
    private const int Iterations = 150;
    private readonly ComplexArray _y;
    private readonly ComplexMatrix _psi, _unfolded1, _unfolded3;
    private readonly int _m, _t, _k, _i, _n, _l;

    public BdRisPaper(ArraySet blocks)
    {
        _y = blocks["Y"];
        (_m, _t, _k, _i, _n, _l) = (_y.Shape[0], _y.Shape[1], _y.Shape[2], _y.Shape[3], blocks["P"].Shape[1], blocks["W"].Shape[1]);
        _psi = blocks["W"].AsMatrix().Transpose().KhatriRao(blocks["P"].AsMatrix().Transpose()).Transpose();
        (_unfolded1, _unfolded3) = (_y.Permute(1, 0, 3, 2).AsMatrix(2), _y.Permute(3, 2, 1, 0).AsMatrix());
    }

    /// <summary>cascaded[M,N,L,I] and X[T,L], with the scale fixed by the pilot row.</summary>
    public (ComplexArray Cascaded, ComplexArray X) Run(string receiver, ComplexMatrix pilots)
    {
        var (hs, g, x) = receiver switch { "pakron" => Pakron(), "tucker" => Tucker(null), "pilot-bals" => Tucker(pilots), _ => Remark2() };
        var cascaded = ComplexMatrix.Create(_m * _n, _l * _i, (a, b) => hs[a / _n, a % _n] * g[b % _i, (b / _i * _n) + (a % _n)] * x[0, b / _i]);
        return (new(cascaded.Data, _m, _n, _l, _i), ComplexMatrix.Create(_t, _l, (t, l) => x[t, l] / x[0, l]).AsArray());
    }

    /// <summary>Least squares for every path of every frame, with no structure.</summary>
    public ComplexArray PilotLs(ComplexMatrix x)
    {
        var regressors = ComplexMatrix.Create(_t * _k, _l * _n, (a, path) => x[a / _k, path / _n] * _psi[a % _k, path]);
        return new ComplexArray(regressors.PseudoInverse().Times(_y.Permute(1, 2, 0, 3).AsMatrix(2)).Data, _l, _n, _m, _i).Permute(2, 1, 0, 3);
    }

    private static ComplexMatrix Dominant(ComplexMatrix a) => new(a.Rows, 1, a.Svd().U.Column(0));

    private ComplexMatrix Eq34(ComplexMatrix omega) => _unfolded3.Times(_psi.KhatriRao(omega).Transpose().PseudoInverse());

    private (ComplexMatrix, ComplexMatrix, ComplexMatrix) Tucker(ComplexMatrix? pilots)
    {
        var random = new SeededRandom(3);
        ComplexMatrix g = random.GaussianMatrix(_i, _l * _n), x = pilots ?? random.GaussianMatrix(_t, _l), hs = null!;
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            // Eq. 55 to 57; the core tensor only selects, so its products are written as sums.
            var core = g.KhatriRao(_psi);
            hs = _y.Permute(0, 3, 2, 1).AsMatrix().Times(ComplexMatrix.Create(_n, _i * _k * _t, (n, a) => Sum(_l, l => core[a / _t, (l * _n) + n] * x[a % _t, l])).PseudoInverse());
            x = pilots ?? _y.Permute(1, 3, 2, 0).AsMatrix().Times(ComplexMatrix.Create(_l, _i * _k * _m, (l, a) => Sum(_n, n => core[a / _m, (l * _n) + n] * hs[a % _m, n])).PseudoInverse());
            g = Eq34(x.Kronecker(hs));
        }

        return (hs, g, x);

        static Complex Sum(int count, Func<int, Complex> term) => Enumerable.Range(0, count).Select(term).Aggregate(Complex.Add);
    }

    private (ComplexMatrix, ComplexMatrix, ComplexMatrix) Pakron()
    {
        ComplexMatrix g = new SeededRandom(4).GaussianMatrix(_i, _l * _n), omega = null!;
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            omega = _unfolded1.Times(g.KhatriRao(_psi).Transpose().PseudoInverse());
            g = Eq34(omega);
        }

        // Not in the paper: every column of Ω takes the length and the phase of x_l ⊗ h_n.
        var (sharedH, sharedX) = SharedFactors(new ComplexArray(g.KhatriRao(omega).Data, _i, _t, _m, _l, _n));
        var overlaps = sharedX.Kronecker(sharedH).AdjointTimes(omega);
        var scales = ComplexMatrix.Create(_l * _n, _l * _n, (a, b) => a == b ? Complex.FromPolarCoordinates(Math.Sqrt(Vectors.Energy(omega.Column(a))), overlaps[a, a].Phase) : 0);
        var rearranged = new ComplexArray(omega.Times(scales.PseudoInverse()).Data, _t, _m, _l, _n).Permute(0, 2, 1, 3).AsMatrix(2);
        var x = Dominant(rearranged);
        return (new(_m, _n, x.AdjointTimes(rearranged).Data), g.Times(scales), new(_t, _l, x.Data));
    }

    private (ComplexMatrix, ComplexMatrix, ComplexMatrix) Remark2()
    {
        var filtered = new ComplexArray(_y.Permute(3, 1, 0, 2).AsMatrix(3).Times(_psi.Transpose().PseudoInverse()).Data, _i, _t, _m, _l, _n);
        var (hs, x) = SharedFactors(filtered);
        var omega = x.Kronecker(hs);
        return (hs, ComplexMatrix.Create(_i, _l * _n, (i, path) => Vectors.Inner(omega.Column(path), filtered.AsMatrix(3).Column(path).AsSpan(i * _t * _m))), x);
    }

    private static (ComplexMatrix HS, ComplexMatrix X) SharedFactors(ComplexArray paths)
    {
        return (Columns(paths.Permute(4, 2, 0, 1, 3)), Columns(paths.Permute(3, 1, 0, 2, 4)));

        static ComplexMatrix Columns(ComplexArray a) => ComplexMatrix.Create(a.Shape[1], a.Shape[0], (row, column) =>
            Dominant(new(a.Shape[1], a.AsMatrix(2).Columns, a.AsMatrix().Row(column).ToArray()))[row, 0]);
    }
}
