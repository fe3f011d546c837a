using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;
using static Testbed.Tests.Models.HrisCases;
using static Testbed.Tests.Models.ModelTrials;

namespace Testbed.Tests.Models;

public class HrisTrustTests
{
    private static readonly Settings Small = Reference() with { Elements = 8, Blocks = 16 };

    [Theory]
    [InlineData("Y")]
    [InlineData("Ys")]
    [InlineData("Y Ys")]
    [InlineData("S")]
    [InlineData("Phi")]
    [InlineData("W")]
    public void Noise_alone_or_a_wrong_schedule_is_doubted(string replaced)
    {
        foreach (var (trial, seed) in Trials(Small, 3).Select((trial, seed) => (trial, seed)))
        {
            var blocks = trial.BlocksWithSymbols;
            foreach (string name in replaced.Split(' '))
            {
                blocks[name] = new ComplexArray([.. blocks[name].Shape]);
                new SeededRandom(seed).Fork(name).AddNoise(blocks[name].Data, 1);
            }

            Assert.False(Decode("pilot-ls", blocks).Quality.Trusted);
            blocks.Remove("X");
            Assert.All(["auto", "kronf-h", "bals-bals"], receiver => Assert.False(Decode(receiver, blocks, Options(Small)).Quality.Trusted));
        }
    }

    [Theory]
    [InlineData("channel.directDb=-10", false)]
    [InlineData("surface.emulator.stuckFraction=0.1", false)]
    [InlineData("channel.directDb=-20", true)]
    public void A_path_that_the_schedule_does_not_move_is_doubted_or_if_weak_warned_of(string flaw, bool trusted) =>
        Assert.All(Trials(Reference().With(flaw, "snrDb=30"), 3), trial =>
        {
            var quality = Decode("auto", trial.Blocks, Options(Reference())).Quality;
            Assert.Equal(trusted, quality.Trusted);
            Assert.Contains(trusted ? quality.Warnings : quality.Doubts, remark => remark.Contains("beside the surface", StringComparison.Ordinal));
        });

    [Theory]
    [InlineData("Y")]
    [InlineData("Ys")]
    public void Silence_is_doubted_and_gives_finite_arrays(string silent)
    {
        var blocks = Trials(Small, 1)[0].Blocks;
        Array.Clear(blocks[silent].Data);
        foreach (string receiver in Pairs(HrisCoding.Tstc).Append("auto"))
        {
            var estimate = Decode(receiver, blocks, Options(Small));
            Assert.Contains(estimate.Quality.Doubts, doubt => doubt.Contains("is zero", StringComparison.Ordinal));
            Assert.All(estimate.Arrays.Names, name => Assert.True(double.IsFinite(estimate.Arrays[name].Energy), $"{receiver}: {name}"));
            Assert.All(estimate.Quality.Figures, figure => Assert.True(double.IsFinite(figure.Value), $"{receiver}: {figure.Key}"));
        }
    }

    [Fact]
    public void An_iteration_cut_short_is_doubted() =>
        Assert.Contains("did not converge", Decode("bals-bals", Trials(Small, 1)[0].Blocks, new() { MaxIterations = 1 }).Quality.Doubts[^1], StringComparison.Ordinal);

    [Theory]
    [InlineData("kronf-h", 15, "K·Nc ≥ L·R·N (30 ≥ 32)")]
    [InlineData("bals-kronf", 15, "K ≥ R·N (15 ≥ 16)")]
    [InlineData("krf-h", 16, "Use 'kronf-h'")]
    [InlineData("auto", 3, "rank L·N for G")]
    [InlineData("auto", 4, "symbols that Ys tells apart from G")]
    public void What_cannot_work_is_refused_with_the_cure(string receiver, int blocks, string reason) =>
        Assert.Contains(reason, Assert.Throws<BadInputException>(() => Decode(receiver, Trials(Small with { Blocks = blocks }, 1)[0].Blocks)).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_surface_that_only_senses_or_only_reflects_is_refused(double split) =>
        Assert.False(Decoders.Assess("hris", "auto", Trials(Small with { Hris = new() { PowerSplit = split } }, 1)[0].Blocks, new()).Works);

    [Fact]
    public void The_Hadamard_code_loses_rank_at_three_streams_and_the_default_does_not()
    {
        var settings = Small with { TransmitAntennas = 1, Elements = 4, Blocks = 12, Hris = new() { Streams = 3, SensingChains = 1 } };
        Assert.True(Decoders.Assess("hris", "kronf-h", Trials(settings, 1)[0].Blocks, new()).Works);
        Assert.False(Decoders.Assess("hris", "kronf-h", Trials(settings with { Schedule = new() { Kind = ScheduleKind.Hadamard } }, 1)[0].Blocks, new()).Works);
    }

    [Fact]
    public void The_default_schedule_is_that_of_Appendix_D()
    {
        var blocks = Trials(Reference(), 1)[0].Blocks;
        int[][] hadamard = [[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]];
        for (int k = 0; k < 64; k++)
        {
            for (int n = 0; n < 32; n++)
            {
                AssertNear(Math.Sqrt(0.9) * Dft(k, 2 * n), blocks["S"][k, n]);
                AssertNear(Math.Sqrt(0.1 / 2) * Dft((n % 2 * 64) + k, n), blocks["Phi"][n % 2, n, k]);
                AssertNear(hadamard[k % 4][n % 4] / Math.Sqrt(2), blocks["W"][n % 2, n % 4 / 2, k]);
            }
        }

        static Complex Dft(int row, int column) => Complex.FromPolarCoordinates(1, -Math.Tau * row * column / 128);
        static void AssertNear(Complex expected, Complex actual) => Assert.InRange((expected - actual).Magnitude, 0, 1e-12);
    }

    [Theory]
    [InlineData(0, 2, 16)]
    [InlineData(1, 2, 8)]
    [InlineData(2, 8, 8)]
    public void Every_connectivity_keeps_each_element_lossless(int connectivity, int chains, int connections)
    {
        var blocks = Trials(Small with { Hris = new() { Connectivity = (SensingConnectivity)connectivity } }, 1)[0].Blocks;
        var phi = blocks["Phi"];
        Assert.Equal((chains, connections * 16), (phi.Shape[0], phi.Data.Count(value => value != 0)));
        Assert.All(Enumerable.Range(0, 8), n => Assert.Equal(1, blocks["S"][3, n].Power() + Enumerable.Range(0, chains).Sum(c => phi[c, n, 3].Power()), 1e-12));
    }
}
