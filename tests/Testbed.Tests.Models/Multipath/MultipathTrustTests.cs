using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Tests.Models;

public class MultipathTrustTests
{
    private static readonly Settings Reference = MultipathRecoveryTests.Reference;
    private static readonly ModelRig Rig = new(Reference);

    public static TheoryData<string> Receivers => MultipathRecoveryTests.Receivers;

    [Theory]
    [MemberData(nameof(Receivers))]
    public void Noise_silence_and_a_wrong_code_are_doubted(string receiver)
    {
        for (int seed = 0; seed < 3; seed++)
        {
            var trial = Rig.Source.Draw(seed);
            var blocks = receiver == "pilot-ls" ? trial.BlocksWithSymbols : trial.Blocks;
            var random = new SeededRandom(seed);
            int[] shape = [.. blocks["Y"].Shape];
            ArraySet[] faults =
            [
                new() { ["Y"] = new(random.GaussianMatrix(3, 1800).Data, shape) },
                new() { ["Y"] = new(shape) },
                new() { ["W"] = random.GaussianMatrix(3, 3).Svd().U.AsArray() },
            ];
            Assert.All(faults, fault => Assert.False(Rig.Decode(blocks.With(fault), receiver).Quality.Trusted));
        }
    }

    [Fact]
    public void A_code_with_its_columns_exchanged_gives_no_trusted_angles()
    {
        var blocks = Rig.Source.Draw(1).Blocks;
        Assert.False(Rig.Decode(blocks.With(new() { ["W"] = blocks["W"].AsMatrix().Conjugate().AsArray() })).Quality.Trusted);
    }

    [Theory]
    [InlineData("4qam", 10)]
    [InlineData("16psk", 10)]
    [InlineData("64qam", 10)]
    [InlineData("64qam", -5)]
    public void A_wrong_constellation_is_doubted_and_does_no_harm(string name, double snrDb)
    {
        var rig = new ModelRig(Reference with { SnrDb = snrDb });
        var wrong = rig.Mean("auto", 20, options: rig.Options with { Constellation = Constellation.Parse(name) });
        Assert.Equal(20, wrong.Doubted);
        Assert.True(wrong.NmseDb < rig.Mean("auto", 20, options: rig.Options with { Constellation = null }).NmseDb + 0.5);
    }

    [Fact]
    public void Unreliable_decisions_still_help()
    {
        var rig = new ModelRig(Reference with { SnrDb = -10 });
        Assert.True(rig.Mean("auto", 20).NmseDb < rig.Mean("auto", 20, options: rig.Options with { Constellation = null }).NmseDb - 1);
    }

    [Fact]
    public void Too_few_paths_are_doubted_and_leave_the_channel_unstructured()
    {
        var trial = Rig.Source.Draw(1);
        var estimate = Rig.Decode(trial.Blocks, options: Rig.Options with { Multipath = new() { Paths = 1 } });
        Assert.Contains("more paths", Assert.Single(estimate.Quality.Doubts));
        ModelRig.AssertClose(Rig.Decode(trial.BlocksWithSymbols, "pilot-ls").Arrays["H"], estimate.Arrays["H"], 1e-9);
    }

    [Theory]
    [InlineData(10.0)]
    [InlineData(null)]
    public void Too_many_paths_draw_a_warning(double? snrDb)
    {
        var rig = new ModelRig(Reference with { SnrDb = snrDb });
        var trial = rig.Source.Draw(1);
        var estimate = rig.Decode(trial.Blocks, options: rig.Options with { Multipath = new() { Paths = 4 } });
        Assert.Contains(estimate.Quality.Warnings, warning => warning.Contains("fewer paths", StringComparison.Ordinal));
        Assert.InRange(rig.Nmse(estimate, trial), 0, snrDb is null ? 1e-16 : 1e-3);
    }

    [Fact]
    public void A_rich_channel_gets_no_angles()
    {
        var rig = new ModelRig(Reference with { SnrDb = 30, Multipath = new() { Paths = 40, KnownPaths = false } });
        var trial = rig.Source.Draw(1);
        var estimate = rig.Decode(trial.Blocks);
        Assert.False(estimate.Arrays.Contains("doa"));
        Assert.Contains("--paths", Assert.Single(estimate.Quality.Warnings));
        Assert.InRange(rig.Nmse(estimate, trial), 0, 2e-5);
    }

    [Fact]
    public void Plan_warns_of_six_paths_and_refuses_a_short_code()
    {
        var blocks = Rig.Source.Draw(1).Blocks;
        Assert.Contains("eq. 24", Assert.Single(Decoders.Assess("multipath", "mkrf-als", blocks, new() { Multipath = new() { Paths = 6 } }).Warnings));
        Assert.False(Decoders.Assess("multipath", "auto", blocks, new() { Multipath = new() { Paths = 8 } }).Works);
        var shortCode = new TrialSource(Reference with { Blocks = 2 }).Draw(1).Blocks;
        Assert.Equal(3, Decoders.Assess("multipath", "auto", shortCode, new()).LeastBlocks);
        Assert.Contains("at least 3 blocks", Assert.Throws<BadInputException>(() => Rig.Decode(shortCode)).Cure);
    }

    [Fact]
    public void Bad_input_is_named()
    {
        var blocks = Rig.Source.Draw(1).Blocks;
        Assert.Contains("X1", Assert.Throws<BadInputException>(() => Rig.Decode(blocks, "pilot-ls")).Cause);
        Assert.Throws<BadInputException>(() => Rig.Decode(blocks, options: new() { Multipath = new() { Paths = 0 } }));
        Assert.Throws<BadInputException>(() => new TrialSource(Reference with { Multipath = new() { SymbolRows = [100_000, 100_000] } }));
        Assert.Throws<BadInputException>(() => new TrialSource(Reference with { Multipath = new() { SymbolRows = [] } }));
        blocks["Y"].Data[7] = double.NaN;
        Assert.Contains("NaN", Assert.Throws<BadInputException>(() => Rig.Decode(blocks)).Cause);
    }
}
