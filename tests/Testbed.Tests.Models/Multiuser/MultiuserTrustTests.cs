using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Tests.Models;

public class MultiuserTrustTests
{
    private static readonly Settings Small = MultiuserRecoveryTests.Reference with { ReceiveAntennas = 64, TransmitAntennas = 5, Elements = 4, Multiuser = new() { NoiseVariance = 0.3 } };
    private static readonly ModelRig Rig = new(Small);

    [Theory]
    [InlineData("auto", false)]
    [InlineData("auto", true)]
    [InlineData("gram", false)]
    [InlineData("pilot-ls", true)]
    public void Noise_and_silence_are_doubted(string receiver, bool known)
    {
        var trial = Rig.Source.Draw(1);
        var blocks = known ? trial.BlocksWithSymbols : trial.Blocks;
        foreach (double variance in (double[])[1, 0])
        {
            var random = new SeededRandom(1);
            var empty = new ArraySet { ["Yd"] = random.GaussianMatrix(64, 5, variance).AsArray(), ["Y"] = new(random.GaussianMatrix(64, 128, variance).Data, 64, 32, 4) };
            Assert.False(Rig.Decode(blocks.With(empty), receiver).Quality.Trusted);
            Assert.False(Rig.Decode(blocks.With(empty), receiver, new()).Quality.Trusted);
        }
    }

    [Fact]
    public void Wrong_pilots_and_wrong_known_symbols_are_doubted()
    {
        var trial = Rig.Source.Draw(1);
        Assert.True(Rig.Decode(trial.Blocks).Quality.Trusted);
        Assert.False(Rig.Decode(trial.Blocks.With(new() { ["pilots"] = new SeededRandom(1).GaussianMatrix(5, 5).AsArray() })).Quality.Trusted);
        Assert.False(Rig.Decode(trial.Blocks.With(Rig.Source.Draw(2).Symbols)).Quality.Trusted);
    }

    [Fact]
    public void Stages_without_the_first_element_are_doubted()
    {
        var trial = Rig.Source.Draw(1);
        ComplexArray y = trial.Blocks["Y"], x = trial.Symbols["X"], cascaded = trial.Truth["cascaded"];
        for (int i = 0; i < y.Data.Length; i++)
        {
            var (m, t, n) = (i / 128, i / 4 % 32, i % 4);
            y.Data[i] -= Enumerable.Range(0, n == 0 ? 0 : 5).Aggregate(Complex.Zero, (sum, l) => sum + (cascaded[m, 0, l] * x[t, l, n]));
        }

        Assert.Contains(Rig.Decode(trial.BlocksWithSymbols).Quality.Doubts, doubt => doubt.Contains("rank-one", StringComparison.Ordinal));
        Assert.False(Rig.Decode(trial.Blocks).Quality.Trusted);
    }

    [Theory]
    [InlineData("4qam", "qpsk")]
    [InlineData("4qam", "16qam")]
    [InlineData("16qam", "4qam")]
    [InlineData("8psk", "bpsk")]
    public void A_wrong_constellation_is_doubted_and_no_decision_is_used(string sent, string told)
    {
        var rig = new ModelRig(Small with { Constellation = sent });
        var wrong = rig.Mean("auto", 4, options: rig.Options with { Constellation = Constellation.Parse(told) });
        Assert.Equal(4, wrong.Doubted);
        Assert.InRange(wrong.NmseDb, -12, -5);
        Assert.InRange(wrong.PredictedDb - wrong.NmseDb, -2, 2);
    }

    [Theory]
    [InlineData("64qam", 64, 5, 0.6)]
    [InlineData("4qam", 3, 2, 0.01)]
    [InlineData("16qam", 8, 2, 0.03)]
    [InlineData("4qam", 4, 1, 0.003)]
    public void An_estimate_that_wrong_decisions_spoil_does_not_pass_in_silence(string constellation, int antennas, int users, double noise)
    {
        var rig = new ModelRig(Small with { Constellation = constellation, ReceiveAntennas = antennas, TransmitAntennas = users, Multiuser = new() { NoiseVariance = noise } });
        for (int seed = 0; seed < (antennas > 8 ? 5 : 40); seed++)
        {
            var trial = rig.Source.Draw(seed);
            var estimate = rig.Decode(trial.Blocks);
            bool spoilt = rig.Nmse(estimate, trial) > 4 * rig.Nmse(rig.Decode(trial.BlocksWithSymbols), trial);
            Assert.False(spoilt && estimate.Quality is { Doubts: [], Warnings: [] }, $"seed {seed}");
        }
    }

    [Fact]
    public void Plan_refuses_or_warns_of_what_cannot_work()
    {
        static Identifiability Assess(Settings settings, string receiver = "auto") => Decoders.Assess("multiuser", receiver, new TrialSource(settings).Draw(1).Blocks, new());
        Assert.True(Assess(Small) is { Works: true, Warnings: [] });
        Assert.False(Assess(Small with { SymbolsPerBlock = 4 }).Works);
        Assert.False(Assess(Small with { ReceiveAntennas = 5 }).Works);
        Assert.False(Assess(Small with { Multiuser = new() { PilotSymbols = 4 } }).Works);
        Assert.False(Assess(Small with { Multiuser = new() { Protocol = MultiuserProtocol.OnOffPilots } }, "gram").Works);
        Assert.True(Assess(Small with { SymbolsPerBlock = 5 }) is { Works: true, Warnings: [_] });
        Assert.True(Assess(Small with { SymbolsPerBlock = 2 }, "gram") is { Works: true, Warnings: [_] });
    }

    [Fact]
    public void Bad_input_is_named()
    {
        var blocks = Rig.Source.Draw(1).Blocks;
        Assert.Contains("no X", Assert.Throws<BadInputException>(() => Rig.Decode(blocks, "pilot-ls")).Cause);
        Assert.Contains("power", Assert.Throws<BadInputException>(() => Rig.Decode(blocks.With(new() { ["power"] = ComplexArray.FromReal([1, 1, -3, 1, 1]) }))).Cause);
        Assert.Contains("transpose", Assert.Throws<BadInputException>(() => Rig.Decode(blocks.With(new() { ["Y"] = blocks["Y"].Permute(1, 0, 2) }))).Cure);
        Assert.Throws<BadInputException>(() => new TrialSource(Small with { Multiuser = new() { Power = [1, 2] } }));
        Assert.Throws<BadInputException>(() => new TrialSource(Small with { Elements = 65536, SymbolsPerBlock = 1 << 20 }));
        blocks["Y"].Data[7] = double.NaN;
        Assert.Contains("NaN", Assert.Throws<BadInputException>(() => Rig.Decode(blocks)).Cause);
    }
}
