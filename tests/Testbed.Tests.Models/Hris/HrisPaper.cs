using Testbed.Numerics;

namespace Testbed.Tests.Models;

/// <summary>The equations of Magalhães and de Almeida as printed, with every matrix built. X is R×T, and vec stacks columns.</summary>
internal sealed class HrisPaper
{
    private const int Iterations = 60;
    private readonly ComplexMatrix[] _y, _ys, _psi, _phi, _w;
    private readonly bool _tensor;
    private readonly int _n, _l, _r, _t, _m;

    public HrisPaper(ArraySet blocks)
    {
        ComplexArray s = blocks["S"], w = blocks["W"];
        (_y, _ys, _phi, _tensor) = (Slices(blocks["Y"]), Slices(blocks["Ys"]), Slices(blocks["Phi"]), w.Rank == 3);
        (_psi, _w) = (Diagonals(s), _tensor ? Slices(w) : Diagonals(w));
        (_n, _l, _r, _t, _m) = (s.Shape[1], _w[0].Rows, _w[0].Columns, _y[0].Columns, _y[0].Rows);
    }

    public (ComplexMatrix H, ComplexMatrix G, ComplexMatrix X) Run(string receiver, ComplexMatrix pilots)
    {
        string[] sides = receiver.Split('-');
        var (g, x) = sides[0] switch { "pilot" => (Eq21(pilots), pilots), "bals" => Algorithm1(), "kronf" => Algorithm2(), _ => Algorithm5() };
        if (sides[1] is "h" or "ls")
        {
            return (Eq38(g, x), g, x);
        }

        (var h, x) = sides[1] == "bals" ? Algorithm3(g) : Algorithm4(g);
        Complex beta = _tensor ? x[0, 0] : x.Column(0).Aggregate(Complex.Add) / _r;
        return (h.Scaled(beta), g, x.Scaled(1 / beta));
    }

    private static ComplexMatrix[] Slices(ComplexArray a) => [.. Enumerable.Range(0, a.Shape[2]).Select(k => ComplexMatrix.Create(a.Shape[0], a.Shape[1], (i, j) => a[i, j, k]))];

    private static ComplexMatrix[] Diagonals(ComplexArray a) => [.. Enumerable.Range(0, a.Shape[0]).Select(k => ComplexMatrix.Create(a.Shape[1], a.Shape[1], (i, j) => i == j ? a[k, i] : 0))];

    private static ComplexMatrix Vec(ComplexMatrix a) => new(a.Data.Length, 1, a.Transpose().Data);

    private static ComplexMatrix Unvec(Complex[] values, int rows) => new ComplexMatrix(values.Length / rows, rows, values).Transpose();

    private static (Complex[] Left, Complex[] Right) Dominant(ComplexMatrix a)
    {
        var (u, values, v) = a.Svd();
        return (u.Scaled(values[0]).Column(0), v.Conjugate().Column(0));
    }

    private ComplexMatrix Stack(Func<int, ComplexMatrix> block) => new(_y.Length * block(0).Rows, block(0).Columns, [.. Enumerable.Range(0, _y.Length).SelectMany(k => block(k).Data)]);

    private ComplexMatrix Eq21(ComplexMatrix x) => Unvec(
        Stack(k => x.Transpose().Kronecker(ComplexMatrix.Identity(_ys[0].Rows)).Times(_w[k].Transpose().Kronecker(_phi[k]))).PseudoInverse().Times(Stack(k => Vec(_ys[k]))).Data, _n);

    private ComplexMatrix Eq38(ComplexMatrix g, ComplexMatrix x) =>
        Stack(k => _y[k].Transpose()).Transpose().Times(Stack(k => _psi[k].Times(g).Times(_w[k]).Times(x).Transpose()).Transpose().PseudoInverse());

    private (ComplexMatrix G, ComplexMatrix X) Algorithm1()
    {
        ComplexMatrix x = new SeededRandom(5).GaussianMatrix(_r, _t), g = null!;
        for (int i = 0; i < Iterations; i++)
        {
            g = Eq21(x);
            x = Stack(k => _phi[k].Times(g).Times(_w[k])).PseudoInverse().Times(Stack(k => _ys[k]));
        }

        return RemoveScales(g, x);
    }

    // Eq. 30 and 47.
    private ComplexMatrix Q() => Unvec(
        Stack(k => (_tensor ? Vec(_w[k].Transpose()).Transpose() : ComplexMatrix.Create(1, _l, (_, l) => _w[k][l, l])).Kronecker(_phi[k]))
            .PseudoInverse().Kronecker(ComplexMatrix.Identity(_t)).Times(Stack(k => Vec(_ys[k].Transpose()))).Data,
        _n * _t);

    private (ComplexMatrix G, ComplexMatrix X) Algorithm2()
    {
        var q = Q();
        var (x, g) = Dominant(ComplexMatrix.Create(_r * _t, _l * _n, (i, j) => q[(j % _n * _t) + (i % _t), (j / _n * _r) + (i / _t)]));
        return RemoveScales(Unvec(g, _n), Unvec(x, _t).Transpose());
    }

    private (ComplexMatrix G, ComplexMatrix X) Algorithm5()
    {
        var q = Q();
        var fits = Enumerable.Range(0, _l).Select(l => Dominant(Unvec(q.Column(l), _t))).ToArray();
        return RemoveScales(ComplexMatrix.Create(_n, _l, (n, l) => fits[l].Right[n]), ComplexMatrix.Create(_l, _t, (l, t) => fits[l].Left[t]));
    }

    private (ComplexMatrix G, ComplexMatrix X) RemoveScales(ComplexMatrix g, ComplexMatrix x) =>
        (ComplexMatrix.Create(_n, _l, (n, l) => g[n, l] * x[_tensor ? 0 : l, 0]), ComplexMatrix.Create(_r, _t, (r, t) => x[r, t] / x[_tensor ? 0 : r, 0]));

    private (ComplexMatrix H, ComplexMatrix X) Algorithm3(ComplexMatrix g)
    {
        ComplexMatrix x = new SeededRandom(6).GaussianMatrix(_r, _t), h = null!;
        for (int i = 0; i < Iterations; i++)
        {
            h = Eq38(g, x);
            x = Stack(k => h.Times(_psi[k]).Times(g).Times(_w[k])).PseudoInverse().Times(Stack(k => _y[k]));
        }

        return (h, x);
    }

    private (ComplexMatrix H, ComplexMatrix X) Algorithm4(ComplexMatrix g)
    {
        var regressors = Stack(k => _w[k].Transpose().Kronecker(_psi[k]).Times(Vec(g)).Transpose()).Transpose();
        var z = Stack(k => Vec(_y[k]).Transpose()).Transpose().Times(regressors.PseudoInverse());
        var (h, x) = Dominant(ComplexMatrix.Create(_m * _n, _r * _t, (i, j) => z[(j % _t * _m) + (i % _m), (j / _t * _n) + (i / _m)]));
        return (Unvec(h, _m), Unvec(x, _t).Transpose());
    }
}
