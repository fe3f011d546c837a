using CsCheck;
using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;

namespace Testbed.Tests.Models;

public class MultipathRecoveryTests
{
    internal static readonly Settings Reference = new() { Model = "multipath", Constellation = "16qam", SnrDb = 10, ReceiveAntennas = 3, TransmitAntennas = 3, Frames = 5 };

    private static readonly Gen<Settings> Shapes =
        from m in ModelRig.Pick(1, 2, 3, 5, 7)
        from l in ModelRig.Pick(1, 2, 3, 5)
        from frames in ModelRig.Pick(1, 2, 3, 7)
        from spare in ModelRig.Pick(0, 0, 2)
        from rows in ModelRig.Pick(1, 2, 3, 5).Array[1, 4]
        from paths in Gen.Int[1, 3]
        from constellation in ModelRig.Pick("bpsk", "8psk", "16qam", "64qam")
        from seed in Gen.Int[0, 1_000_000]
        select Reference with
        {
            SnrDb = null,
            ReceiveAntennas = m,
            TransmitAntennas = l,
            Frames = frames,
            Blocks = l + spare,
            Constellation = constellation,
            Seed = seed,
            Solver = new() { Tolerance = 1e-13 },
            Multipath = new() { SymbolRows = rows, Paths = paths, DoaDeg = [], DodDeg = [] },
        };

    public static TheoryData<string> Receivers => [.. Decoders.Names("multipath")];

    [Theory]
    [MemberData(nameof(Receivers))]
    public void Noiseless_data_is_recovered_at_every_shape_that_plan_accepts(string receiver)
    {
        var random = PCG.Parse("0000000000aa");
        for (int accepted = 0; accepted < 60;)
        {
            var settings = Shapes.Generate(random, null, out _);
            var rig = new ModelRig(settings);
            var trial = rig.Source.Draw(settings.Seed);
            var blocks = receiver == "pilot-ls" ? trial.BlocksWithSymbols : trial.Blocks;
            if (Decoders.Assess("multipath", receiver, blocks, rig.Options) is not { Works: true, Warnings: [] })
            {
                continue;
            }

            accepted++;
            var estimate = rig.Decode(blocks, receiver);
            Assert.Empty(estimate.Quality.Doubts);
            foreach (string name in (string[])["H", .. trial.Symbols.Names])
            {
                ModelRig.AssertClose(trial.Truth[name], estimate.Arrays[name], 1e-8);
            }

            if ((receiver == "auto" || receiver.EndsWith("als", StringComparison.Ordinal)) && settings.ReceiveAntennas * settings.TransmitAntennas > 1)
            {
                Assert.InRange(MultipathMetrics.AngleRmseDeg(estimate.Arrays, trial.Truth)!.Value, 0, 1e-6);
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void The_number_of_paths_is_found(int paths)
    {
        var rig = new ModelRig(Reference with { SnrDb = 30, Multipath = new() { Paths = paths, KnownPaths = false, DoaDeg = [20, 60, -35, -5], DodDeg = [70, 30, 0, -40] } });
        for (int seed = 0; seed < 5; seed++)
        {
            var trial = rig.Source.Draw(seed);
            var estimate = rig.Decode(trial.Blocks);
            Assert.Equal(paths, estimate.Arrays["doa"].Data.Length);
            Assert.InRange(rig.Metrics(trial, estimate)["angleRmseDeg"], 0, 0.5);
        }
    }

    [Theory]
    [InlineData(5, 1e-12)]
    [InlineData(5, 1e9)]
    [InlineData(1, 1.0)]
    public void A_file_from_elsewhere_decodes_with_default_options(int frames, double scale)
    {
        var rig = new ModelRig(Reference with { SnrDb = 30, Frames = frames });
        var trial = rig.Source.Draw(3);
        var estimate = rig.Decode(ModelRig.Foreign(trial.Blocks, scale, "Y", "W"), options: new());
        ModelRig.AssertClose(trial.Truth["H"], estimate.Arrays["H"], 0.01, scale);
        ModelRig.AssertClose(trial.Truth["X3"], estimate.Arrays["X3"], 0.02);
        Assert.Equal(2, estimate.Arrays["dod"].Data.Length);
        Assert.Empty(estimate.Quality.Doubts);
    }

    [Fact]
    public void A_channel_that_holds_still_is_not_taken_for_a_dropped_dimension()
    {
        var rig = new ModelRig(Reference with { SnrDb = null, Frames = 1 });
        var trial = rig.Source.Draw(1);
        var y = new ComplexArray([.. trial.Blocks["Y"].Data.SelectMany(z => (Complex[])[z, z, z, z])], 3, 3, 5, 8, 3, 4);
        new SeededRandom(1).AddNoise(y.Data, 1e-4);
        Assert.Equal([3, 4, 3], rig.Decode(new() { ["Y"] = y, ["W"] = trial.Blocks["W"] }).Arrays["H"].Shape);
    }

    [Theory]
    [MemberData(nameof(Receivers))]
    public void A_code_that_is_not_orthogonal_works(string receiver)
    {
        var rig = new ModelRig(Reference with { SnrDb = null });
        var trial = rig.Source.Draw(2);
        var mix = new SeededRandom(4).GaussianMatrix(4, 3);
        var blocks = new ArraySet { ["Y"] = new(mix.Times(trial.Blocks["Y"].AsMatrix()).Data, 4, 3, 5, 8, 3, 5), ["W"] = mix.Times(trial.Blocks["W"].AsMatrix()).AsArray() };
        ModelRig.AssertClose(trial.Truth["H"], rig.Decode(receiver == "pilot-ls" ? blocks.With(trial.Symbols) : blocks, receiver).Arrays["H"], 1e-8);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(10)]
    [InlineData(20)]
    public void Auto_reaches_the_known_symbol_fit_beats_the_published_receivers_and_knows_its_error(double snrDb)
    {
        const int Trials = 60;
        var rig = new ModelRig(Reference with { SnrDb = snrDb });
        var auto = rig.Mean("auto", Trials);
        Assert.InRange(auto.NmseDb - rig.Mean("auto", Trials, knownSymbols: true).NmseDb, -0.1, 0.3);
        Assert.InRange(auto.NmseDb + snrDb, -27, -25.8);
        Assert.InRange(auto.NmseDb - rig.MeanBoundDb("crbPaths", Trials), -0.5, 0.5);
        Assert.InRange(auto.PredictedDb - auto.NmseDb, -1, 1);
        Assert.Equal(0, auto.Doubted);
        foreach (string receiver in (string[])["mkrf", "mkrf-ls", "mkrf-als", "mkrf-ls-als"])
        {
            var published = rig.Mean(receiver, Trials);
            Assert.True(auto.NmseDb <= published.NmseDb + 0.1, receiver);
            Assert.True(snrDb != 10 || Math.Abs(published.PredictedDb - published.NmseDb) < 1, receiver);
        }
    }

    [Fact]
    public void The_refitted_channel_meets_the_papers_bound()
    {
        var rig = new ModelRig(Reference);
        Assert.InRange(rig.Mean("mkrf-ls", 60).NmseDb - rig.MeanBoundDb("crb", 60), -0.3, 0.3);
    }
}
