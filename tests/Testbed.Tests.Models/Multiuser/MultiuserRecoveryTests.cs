using CsCheck;
using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Tests.Models;

public class MultiuserRecoveryTests
{
    internal static readonly Settings Reference = new() { Model = "multiuser", Constellation = "4qam", SnrDb = null, ReceiveAntennas = 128, TransmitAntennas = 11, Elements = 8, SymbolsPerBlock = 32 };

    private static readonly Gen<Settings> Shapes =
        from l in ModelRig.Pick(1, 2, 3, 5, 7)
        from m in ModelRig.Pick(1, 2, l + 1, l + 2, 13, 37)
        from n in ModelRig.Pick(1, 2, 3, 7)
        from t in ModelRig.Pick(l + 12, 23)
        from spare in ModelRig.Pick(0, 0, 2)
        from data in ModelRig.Pick(0, 0, 1, 19)
        from power in Gen.Double[0.2, 5].Array[l]
        from protocol in Gen.Int[0, 4].Select(draw => draw > 0 ? MultiuserProtocol.Staged : MultiuserProtocol.OnOffPilots)
        from constellation in ModelRig.Pick("bpsk", "4qam", "8psk", "16qam", "64qam")
        from seed in Gen.Int[0, 1_000_000]
        select Reference with
        {
            ReceiveAntennas = m,
            TransmitAntennas = l,
            Elements = n,
            SymbolsPerBlock = t,
            Constellation = constellation,
            Seed = seed,
            Multiuser = new() { NoiseVariance = 0, PilotSymbols = l + spare, DataSymbols = data, Power = power, Protocol = protocol },
        };

    [Theory]
    [InlineData("auto", false)]
    [InlineData("auto", true)]
    [InlineData("pilot-ls", true)]
    public void Noiseless_data_is_recovered_at_every_shape_that_plan_accepts(string receiver, bool known)
    {
        var random = PCG.Parse("0000000000aa");
        for (int accepted = 0; accepted < 150;)
        {
            var settings = Shapes.Generate(random, null, out _);
            var rig = new ModelRig(settings);
            var trial = rig.Source.Draw(settings.Seed);
            var blocks = known ? trial.BlocksWithSymbols : trial.Blocks;

            // Too few spare antennas matter only under noise.
            if (Decoders.Assess("multiuser", receiver, blocks, rig.Options) is var plan && (!plan.Works || plan.Warnings.Any(w => !w.Contains("spare", StringComparison.Ordinal))))
            {
                continue;
            }

            accepted++;
            var estimate = rig.Decode(blocks, receiver);
            Assert.Empty(estimate.Quality.Doubts);
            foreach (string name in trial.Truth.Names.Where(name => name != "Xdata" || settings.ReceiveAntennas >= settings.TransmitAntennas))
            {
                ModelRig.AssertClose(trial.Truth[name], estimate.Arrays[name], 1e-8);
            }
        }
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(1)]
    [InlineData(10)]
    public void Auto_reaches_the_known_symbol_fit_beats_gram_and_knows_its_error(double noise)
    {
        const int Trials = 12;
        var rig = new ModelRig(Reference with { Multiuser = new() { NoiseVariance = noise } });
        var auto = rig.Mean("auto", Trials);
        Assert.InRange(auto.NmseDb - rig.Mean("auto", Trials, knownSymbols: true).NmseDb, -0.1, 0.3);
        Assert.InRange(auto.NmseDb - Decibels.FromPower(noise), -18, -16.6);
        Assert.InRange(auto.NmseDb - rig.MeanBoundDb("crb", Trials), -0.3, 0.5);
        Assert.InRange(auto.PredictedDb - auto.NmseDb, -1, 1);
        Assert.Equal(0, auto.Doubted);
        var gram = rig.Mean("gram", 3);
        Assert.True(gram.NmseDb > auto.NmseDb);
        Assert.Equal(3, gram.Doubted);
    }

    [Fact]
    public void The_pilot_baseline_knows_its_error()
    {
        var rig = new ModelRig(Reference);
        var pilots = rig.Mean("pilot-ls", 8, knownSymbols: true);
        Assert.InRange(pilots.PredictedDb - pilots.NmseDb, -0.3, 0.3);
        Assert.InRange(rig.MeanBoundDb("crbUnstructured", 8) - pilots.NmseDb, -0.3, 0.3);
    }

    [Fact]
    public void The_data_block_improves_the_channel()
    {
        var withData = new ModelRig(Reference with { Multiuser = new() { DataSymbols = 233 } }).Mean("auto", 6);
        Assert.True(withData.NmseDb < new ModelRig(Reference).Mean("auto", 6).NmseDb - 2);
        Assert.InRange(withData.PredictedDb - withData.NmseDb, -1, 1);
    }

    [Fact]
    public void Stages_as_short_as_the_papers_are_usable()
    {
        var result = new ModelRig(Reference with { SymbolsPerBlock = 11 }).Mean("auto", 10);
        Assert.InRange(result.NmseDb, -12, -9);
        Assert.InRange(result.PredictedDb - result.NmseDb, -1, 1);
    }

    [Theory]
    [InlineData("4qam", 8, 1e-12)]
    [InlineData("qpsk", 1, 1e9)]
    [InlineData("bpsk", 3, 1.0)]
    [InlineData("16qam", 3, 1.0)]
    public void A_file_from_elsewhere_decodes_with_default_options(string constellation, int elements, double scale)
    {
        var rig = new ModelRig(Reference with { Constellation = constellation, Elements = elements, SnrDb = 25 });
        var trial = rig.Source.Draw(2);
        var estimate = rig.Decode(ModelRig.Foreign(trial.Blocks, scale, "Yd", "pilots", "Y"), options: new());
        ModelRig.AssertClose(trial.Truth["cascaded"], estimate.Arrays["cascaded"], 0.07, scale);
        Assert.Equal(trial.Symbols["X"].Data, estimate.Arrays["symbols"].Data);
        Assert.Contains($"like {constellation}", Assert.Single(estimate.Quality.Warnings));
        Assert.Empty(estimate.Quality.Doubts);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_surface_that_still_reflects_when_off_is_corrected_for(bool canSwitchOff)
    {
        var settings = Reference with { ReceiveAntennas = 16, TransmitAntennas = 3, Elements = 5, Multiuser = new() { DataSymbols = 9 } };
        var surface = SurfaceInfo.Of(5, StateTable.Common([new(0.8, 0.2), -0.6]).WithOff(new(0, 0.1))) with { CanSwitchOff = canSwitchOff };
        var model = new MultiuserModel();
        var random = new SeededRandom(1);
        var (training, scene) = (model.Design(settings, surface), model.DrawScene(settings, surface, random));
        var symbols = training.FillSymbols(() => Constellation.Parse("4qam").Draw(random));
        var blocks = training.Assemble([.. Enumerable.Range(0, training.BlockCount).Select(k => scene.Propagate(SurfaceResponse.Of(training.Pattern(k), surface.Table), 0, training.Transmit(k, symbols)))]);
        var estimate = Decoders.Prepare("multiuser", "auto", blocks, model.Options(settings)).Decode(blocks);
        var truth = model.Truth(settings, scene, training).With(symbols);
        Assert.All(truth.Names, name => ModelRig.AssertClose(truth[name], estimate.Arrays[name], 1e-8));
    }

    [Fact]
    public void A_decoder_leaves_earlier_estimates_alone()
    {
        var rig = new ModelRig(Reference with { ReceiveAntennas = 32, Multiuser = new() { Protocol = MultiuserProtocol.OnOffPilots, DataSymbols = 20 } });
        var (first, second) = (rig.Source.Draw(1).Blocks, rig.Source.Draw(2).Blocks);
        var decoder = Decoders.Prepare("multiuser", "auto", first, rig.Options);
        ArraySet[] kept = [decoder.Decode(first).Arrays, decoder.Decode(second).Arrays], fresh = [rig.Decode(first).Arrays, rig.Decode(second).Arrays];
        Assert.All(kept.Zip(fresh), pair => Assert.All(pair.First.Names, name => Assert.Equal(pair.Second[name].Data, pair.First[name].Data)));
    }
}
