using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace Testbed.Tests.Models;

/// <summary>The published estimator, detector and rate against the paper's equations, written out with MathNet alone.</summary>
public class MultiuserEquationTests
{
    private const int M = 13, L = 3, N = 4, T = 7, Tau = 5, Beta = 6, Coherence = 100;
    private static readonly double[] Power = [0.5, 1, 3], Gain = [1, 1.2, 0.9], Reflected = [0.25, 0.3, 0.2];
    private static readonly Settings Small = MultiuserRecoveryTests.Reference with
    {
        Receiver = "gram",
        ReceiveAntennas = M,
        TransmitAntennas = L,
        Elements = N,
        SymbolsPerBlock = T,
        Multiuser = new() { Power = Power, PilotSymbols = Tau, DataSymbols = Beta, CoherenceSymbols = Coherence, OutageRate = 0.5 },
    };

    [Fact]
    public void The_capture_follows_equations_2_6_16_and_19()
    {
        var trial = new TrialSource(Small with { Multiuser = Small.Multiuser with { NoiseVariance = 0 } }).Draw(1);
        var amplitudes = Matrix.Build.DenseDiagonal(L, L, l => Math.Sqrt(Power[l]));
        AssertClose(Of(trial.Truth["Hd"]) * amplitudes * Of(trial.Blocks["pilots"]).Transpose(), Of(trial.Blocks["Yd"]));
        AssertClose(Channel(trial.Truth, N) * amplitudes * Of(trial.Symbols["Xdata"]).Transpose(), Of(trial.Blocks["Ydata"]));
        for (int n = 0; n < N; n++)
        {
            AssertClose(Channel(trial.Truth, n) * amplitudes * Slice(trial.Symbols["X"], n).Transpose(), Slice(trial.Blocks["Y"], n));
        }
    }

    [Fact]
    public void Gram_follows_equations_3_12_17_and_20()
    {
        var rig = new ModelRig(Small);
        var blocks = rig.Source.Draw(2).Blocks.With(new() { ["gain"] = ComplexArray.FromReal(Gain), ["reflectedGain"] = ComplexArray.FromReal(Reflected) });
        var estimate = rig.Decode(blocks, "gram").Arrays;
        for (int j = 0; j < L; j++)
        {
            Vector Path(int n, Vector known, double gain) =>
                ((Slice(blocks["Y"], n) * Slice(blocks["Y"], n).ConjugateTranspose() / T) - (known.OuterProduct(known.Conjugate()) * Power[j])) / (Power[j] * gain) * known / M;

            var direct = Of(blocks["Yd"]) * Of(blocks["pilots"]).Column(j).Conjugate() / (Math.Sqrt(Power[j]) * Tau);
            var first = Path(0, direct, Gain[j]);
            AssertClose(direct.ToColumnMatrix(), Of(estimate["Hd"]).Column(j).ToColumnMatrix());
            for (int n = 0; n < N; n++)
            {
                var path = n == 0 ? first : Path(n, direct + first, Gain[j] + Reflected[j]);
                AssertClose(path.ToColumnMatrix(), Matrix.Build.Dense(M, 1, (m, _) => estimate["cascaded"][m, n, j]));
                AssertClose(MatchedFilter(estimate, n, j) * Slice(blocks["Y"], n), Slice(estimate["X"], n).Column(j).ToRowMatrix());
            }

            AssertClose(MatchedFilter(estimate, N, j) * Of(blocks["Ydata"]), Of(estimate["Xdata"]).Column(j).ToRowMatrix());
        }
    }

    [Fact]
    public void Gram_becomes_right_as_the_array_and_the_stages_grow()
    {
        var rig = new ModelRig(Small with { ReceiveAntennas = 512, TransmitAntennas = 2, Elements = 1, SymbolsPerBlock = 512, Multiuser = new() { NoiseVariance = 0.01, ReflectedGain = 1 } });
        Assert.InRange(rig.Mean("gram", 3).NmseDb, -30, -10);
    }

    [Fact]
    public void The_rate_follows_equations_22_25_28_and_30()
    {
        var rig = new ModelRig(Small);
        var trial = rig.Source.Draw(3);
        var estimate = rig.Decode(trial.Blocks, "gram");
        double Rate(int j, int n)
        {
            var filter = MatchedFilter(estimate.Arrays, n, j);
            Matrix truth = Channel(trial.Truth, n), error = Channel(estimate.Arrays, n) - truth;
            double leaks = Enumerable.Range(0, L).Sum(i => Power[i] * (filter * (i == j ? error : truth).Column(i))[0].Power());
            return Math.Log2(1 + (1 / (leaks + (trial.NoiseVariance * Math.Pow(filter.FrobeniusNorm(), 2)))));
        }

        double[] rates = [.. Enumerable.Range(0, L).Select(j => Enumerable.Range(0, N + 1).Sum(n => (n < N ? T : Coherence - Tau - (N * T)) * Rate(j, n) / Coherence))];
        var metrics = rig.Metrics(trial, estimate);
        Assert.Equal(rates.Sum(), metrics["sumRate"], 9);
        Assert.Equal(rates.Count(rate => rate < 0.5) / (double)L, metrics["outage"], 9);
    }

    [Fact]
    public void On_off_pilots_carry_data_only_after_the_last_element()
    {
        double SumRate(int coherence)
        {
            var rig = new ModelRig(Small with { Receiver = "pilot-ls", Multiuser = new() { Protocol = MultiuserProtocol.OnOffPilots, CoherenceSymbols = coherence } });
            var trial = rig.Source.Draw(1);
            return rig.Metrics(trial, rig.Decode(trial.Blocks, "pilot-ls"))["sumRate"];
        }

        Assert.Equal(0.5 / 0.75, SumRate(2 * L * (N + 1)) / SumRate(4 * L * (N + 1)), 9);
    }

    [Fact]
    public void Power_control_evens_out_the_users_of_a_cell()
    {
        double SpreadDb(PowerControl control)
        {
            var direct = new TrialSource(MultiuserRecoveryTests.Reference with { Multiuser = new() { Layout = UserLayout.Cell, PowerControl = control } }).Draw(1).Truth["Hd"];
            double[] gains = direct.AsMatrix().Gram().RealDiagonal();
            return Decibels.FromPower(gains.Max() / gains.Min());
        }

        Assert.InRange(SpreadDb(PowerControl.Inversion), 0, 2.5);
        Assert.InRange(SpreadDb(PowerControl.None), 8, 45);
    }

    private static Matrix MatchedFilter(ArraySet estimate, int stage, int user) => Channel(estimate, stage).Column(user).ToColumnMatrix().PseudoInverse() / Math.Sqrt(Power[user]);

    // Stage N is the data block.
    private static Matrix Channel(ArraySet arrays, int stage) => Matrix.Build.Dense(M, L, (m, l) =>
        Enumerable.Range(0, N).Where(n => n == 0 || n == stage || stage == N).Aggregate(arrays["Hd"][m, l], (sum, n) => sum + arrays["cascaded"][m, n, l]));

    private static Matrix Of(ComplexArray array) => Matrix.Build.DenseOfRowMajor(array.Shape[0], array.Shape[1], array.Data);

    private static Matrix Slice(ComplexArray array, int last) => Matrix.Build.Dense(array.Shape[0], array.Shape[1], (i, j) => array[i, j, last]);

    private static void AssertClose(Matrix expected, Matrix actual) => Assert.InRange((expected - actual).FrobeniusNorm() / expected.FrobeniusNorm(), 0, 1e-10);
}
