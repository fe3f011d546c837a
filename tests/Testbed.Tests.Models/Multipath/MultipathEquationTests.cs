using MathNet.Numerics.LinearAlgebra;
using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace Testbed.Tests.Models;

/// <summary>The published receivers against the paper's equations, written out with MathNet alone.</summary>
public class MultipathEquationTests
{
    private const int K = 4, L = 3, M = 4, I = 5, P = 24, Paths = 2;
    private static readonly int[] Rows = [2, 3, 4];
    private static readonly Constellation Alphabet = Constellation.Parse("16qam");
    private static readonly ModelRig Rig = new(MultipathRecoveryTests.Reference with
    {
        SnrDb = 5,
        Blocks = K,
        ReceiveAntennas = M,
        Solver = new() { Tolerance = 1e-11 },
        Multipath = new() { SymbolRows = Rows },
    });

    [Fact]
    public void The_capture_follows_equations_17_and_45()
    {
        var trial = new TrialSource(Rig.Source.Settings with { SnrDb = null }).Draw(1);
        Complex Steer(string angles, int path, int antenna) => Complex.Exp(new(0, -Math.PI * antenna * Math.Sin(trial.Truth[angles].Data[path].Real * Math.PI / 180)));
        var code = Matrix.Build.Dense(K, L, (k, l) => Complex.Exp(new(0, -Math.Tau * k * l / K)) / Math.Sqrt(K));
        var h = Matrix.Build.Dense(M * I, L, (mi, l) => Enumerable.Range(0, Paths).Aggregate(Complex.Zero, (sum, r) => sum + (Steer("doa", r, mi / I) * trial.Truth["fading"][mi % I, r] * Steer("dod", r, l))));
        var y = KhatriRao(code, Of(trial.Symbols["X1"]), Of(trial.Symbols["X2"]), Of(trial.Symbols["X3"])) * h.Transpose();
        ModelRig.AssertClose(new(y.ToRowMajorArray(), K, 2, 3, 4, M, I), trial.Blocks["Y"], 1e-12);
    }

    [Theory]
    [InlineData("mkrf", true)]
    [InlineData("mkrf-ls", true)]
    [InlineData("mkrf-als", true)]
    [InlineData("mkrf-als", false)]
    [InlineData("mkrf-ls-als", true)]
    [InlineData("mkrf-ls-als", false)]
    public void A_receiver_gives_what_its_equations_give(string receiver, bool rectify)
    {
        var trial = Rig.Source.Draw(7);
        var estimate = Rig.Decode(trial.Blocks, receiver, Rig.Options with { Multipath = new() { Paths = Paths, Rectify = rectify } }).Arrays;

        // Eq. 46, Appendix A, eq. 53 and 54.
        var code = Of(trial.Blocks["W"]);
        var product = Of(trial.Blocks["Y"]).Transpose() * code.Conjugate();
        Matrix s = Matrix.Build.Dense(P, L), h = Matrix.Build.Dense(M * I, L);
        for (int l = 0; l < L; l++)
        {
            var svd = Matrix.Build.DenseOfRowMajor(P, M * I, product.Column(l)).Svd();
            s.SetColumn(l, svd.U.Column(0) / svd.U[0, 0]);
            h.SetColumn(l, svd.VT.Row(0) * svd.S[0] * svd.U[0, 0]);
        }

        Matrix[] soft = Split(s);
        for (int m = 0; m < soft.Length; m++)
        {
            ModelRig.AssertClose(new(soft[m].ToRowMajorArray(), Rows[m], L), estimate[$"X{m + 1}"], 1e-7);
        }

        if (receiver.StartsWith("mkrf-ls", StringComparison.Ordinal))
        {
            // Remark 4, before its simplification.
            h = (KhatriRao([code, .. soft.Select(Decide)]).PseudoInverse() * Matrix.Build.DenseOfRowMajor(K * P, M * I, trial.Blocks["Y"].Data)).Transpose();
        }

        if (receiver.EndsWith("als", StringComparison.Ordinal))
        {
            h = Als(new(h.ToRowMajorArray(), M, I, L), rectify, out var angles);
            Assert.InRange(MultipathMetrics.AngleRmseDeg(estimate, angles)!.Value, 0, 1e-4);
        }

        ModelRig.AssertClose(new(h.ToRowMajorArray(), M, I, L), estimate["H"], 1e-6);
    }

    [Fact]
    public void The_zero_forcing_baseline_follows_equation_88()
    {
        var trial = Rig.Source.Draw(8);
        var y = new ComplexArray(trial.Blocks["Y"].Data, K, P, M * I).Permute(1, 2, 0);
        var expected = Split(Of(y) * KhatriRao(Matrix.Build.DenseOfRowMajor(M * I, L, trial.Truth["H"].Data), Of(trial.Blocks["W"])).Transpose().PseudoInverse());
        var shape = MultipathShape.Of(trial.Blocks);
        var actual = Mkrf.ZeroForce(new CodedStreams(shape).Load(trial.Blocks), shape, trial.Truth["H"]);
        for (int m = 0; m < Rows.Length; m++)
        {
            ModelRig.AssertClose(new(expected[m].ToRowMajorArray(), Rows[m], L), actual[m].Transpose().AsArray(), 1e-7);
        }
    }

    // Eq. 50 to 52 from a random start; rectification searches ever finer grids.
    private static Matrix Als(ComplexArray h, bool rectify, out ArraySet angles)
    {
        var random = new SeededRandom(1);
        Matrix arrival = null!, departure = Of(random.GaussianMatrix(L, Paths).AsArray()), fading = Of(random.GaussianMatrix(I, Paths).AsArray());
        Matrix Fading() => Of(h.Permute(1, 0, 2)) * KhatriRao(arrival, departure).Transpose().PseudoInverse();
        for (int iteration = 0; iteration < 150; iteration++)
        {
            arrival = Of(h) * KhatriRao(fading, departure).Transpose().PseudoInverse();
            departure = Of(h.Permute(2, 1, 0)) * KhatriRao(fading, arrival).Transpose().PseudoInverse();
            fading = Fading();
        }

        double[] Sines(Matrix steering) => [.. steering.EnumerateColumns().Select(b => rectify ? Nearest(b) : -(b[1] / b[0]).Phase / Math.PI)];
        double[] arrivalSines = Sines(arrival), departureSines = Sines(departure);
        if (rectify)
        {
            (arrival, departure) = (Matrix.Build.DenseOfColumnVectors(arrivalSines.Select(x => Steering(x, M))), Matrix.Build.DenseOfColumnVectors(departureSines.Select(x => Steering(x, L))));
            fading = Fading();
        }

        static ComplexArray Degrees(double[] sines) => ComplexArray.FromReal(Array.ConvertAll(sines, x => Math.Asin(x) * 180 / Math.PI));
        angles = new() { ["doa"] = Degrees(arrivalSines), ["dod"] = Degrees(departureSines) };
        return KhatriRao(arrival, fading) * departure.Transpose();
    }

    private static double Nearest(Vector b)
    {
        double sine = 0;
        for (double span = 1; span > 1e-8; span /= 20)
        {
            sine = Enumerable.Range(-40, 81).Select(g => sine + (g * span / 40)).MaxBy(x => Steering(x, b.Count).ConjugateDotProduct(b).Magnitude);
        }

        return sine;
    }

    private static Vector Steering(double sine, int antennas) => Vector.Build.Dense(antennas, n => Complex.Exp(new(0, -Math.PI * n * sine)));

    // Appendix B.
    private static Matrix[] Split(Matrix s) => [.. Rows.Select((_, m) => Matrix.Build.DenseOfColumnVectors(s.EnumerateColumns().Select(column =>
    {
        var u = Of(new ComplexArray([.. column], Rows).Permute([m, .. Enumerable.Range(0, Rows.Length).Except([m])])).Svd().U.Column(0);
        return u / u[0];
    })))];

    private static Matrix Decide(Matrix soft) => soft.MapIndexed((p, _, z) => p == 0 ? 1 : Alphabet.Points.MinBy(point => (point - z).Magnitude), Zeros.Include);

    private static Matrix Of(ComplexArray array) => Matrix.Build.DenseOfRowMajor(array.Shape[0], array.Data.Length / array.Shape[0], array.Data);

    private static Matrix KhatriRao(params Matrix[] factors) =>
        factors.Aggregate((a, b) => Matrix.Build.Dense(a.RowCount * b.RowCount, a.ColumnCount, (i, j) => a[i / b.RowCount, j] * b[i % b.RowCount, j]));
}
