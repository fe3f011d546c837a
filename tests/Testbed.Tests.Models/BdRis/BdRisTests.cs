using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Receivers;
using Testbed.Signals;
using Testbed.Simulation;
using Xunit.Abstractions;
using static Testbed.Tests.Models.ModelTrials;

namespace Testbed.Tests.Models;

public class BdRisTests(ITestOutputHelper output)
{
    private static readonly Settings Reference = new() { Model = "bd-ris", ReceiveAntennas = 4, Elements = 16, SymbolsPerBlock = 4, Blocks = 32, Frames = 2 };
    private static readonly ReceiverOptions Tight = new() { Tolerance = 1e-14, MaxIterations = 20_000 };
    private static readonly string[] SemiBlind = ["auto", "pakron", "tucker", "closed-form"];

    [Fact]
    public void Every_receiver_recovers_noiseless_data_at_the_least_K_that_draws_no_warning()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            var settings = RandomShape(seed, 1);
            foreach (string receiver in Decoders.Names("bd-ris"))
            {
                var trial = new TrialSource(settings with { Blocks = Decoders.Assess("bd-ris", receiver, Trials(settings, 1)[0].Blocks, Tight).LeastBlocks }).Draw(seed);
                var blocks = Decoders.NeedsSymbols("bd-ris", receiver) ? trial.BlocksWithSymbols : trial.Blocks;
                Assert.Empty(Decoders.Assess("bd-ris", receiver, blocks, Tight).Warnings);
                var estimate = Decode(receiver, blocks, Tight with { Constellation = seed % 2 == 0 ? Constellation.Parse("16psk") : null });
                double distance = Math.Max(Distance(estimate.Arrays["cascaded"], trial.Truth["cascaded"]), Distance(estimate.Arrays["X"], trial.Truth["X"]));
                Assert.True(distance < 1e-8 && estimate.Quality.Trusted, $"{receiver}, seed {seed}, Y{blocks["Y"]}, P{blocks["P"]}, W{blocks["W"]}: {distance} {string.Join(' ', estimate.Quality.Doubts)}");
            }
        }
    }

    [Fact]
    public void A_second_S0_predicts_the_channel_of_an_unseen_block_unitary_matrix_exactly()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            var settings = RandomShape(seed, 2 + (seed % 5 / 4));
            var trial = new TrialSource(settings).Draw(seed);
            foreach (string receiver in (string[])["auto", SemiBlind[1 + (seed % 3)]])
            {
                var estimate = Decode(receiver, trial.Blocks, Tight);
                double distance = Math.Sqrt(UnseenNmse(estimate, trial, draws: 1));
                Assert.True(distance < 1e-8 && estimate.Quality.Trusted, $"{receiver}, seed {seed}, Y{trial.Blocks["Y"]}, S0{trial.Blocks["S0"]}: {distance}");
                Assert.InRange(Distance(estimate.Arrays["cascaded"], trial.Truth["cascaded"]), 0, 1e-8);
            }
        }
    }

    [Fact]
    public void One_S0_or_two_that_differ_only_by_phases_give_no_H()
    {
        var one = Decode("auto", Trials(Reference, 1)[0].Blocks);
        Assert.Contains("scatteringMatrices", Assert.Throws<BadInputException>(() => BdRisChannel.Predict(one.Arrays, ComplexMatrix.Identity(4))).Cure, StringComparison.Ordinal);

        var blocks = Trials(Reference with { BdRis = new() { ScatteringMatrices = 2 } }, 1)[0].Blocks;
        for (int i = 0; i < 16; i++)
        {
            blocks["S0"][i / 4, i % 4, 1] = blocks["S0"][i / 4, i % 4, 0] * Phases.Root(i % 4, 7);
        }

        var two = Decode("auto", blocks);
        Assert.False(two.Arrays.Contains("H"));
        Assert.Contains(two.Quality.Warnings, warning => warning.Contains("do not determine H", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(10)]
    [InlineData(20)]
    [InlineData(30)]
    public void Auto_matches_the_known_symbol_fit_and_no_published_receiver_beats_it(double snrDb)
    {
        var settings = Reference with { SnrDb = snrDb };
        var trials = Trials(settings, 100);
        var results = Decoders.Names("bd-ris").ToDictionary(name => name, name => Mean("bd-ris", name, trials, Options(settings)));
        double known = Mean("bd-ris", "auto", trials, new(), known: true).Db;
        output.WriteLine($"known symbols: {known:F2} dB\n" + string.Join('\n', results.Select(r => $"{r.Key}: {r.Value.Db:F2} dB, predicted {r.Value.PredictedDb:F2} dB")));
        Assert.InRange(known + snrDb, -9.9, -9.2);
        Assert.InRange(results["auto"].Db - known, -0.05, 0.3);
        Assert.All(SemiBlind, name => Assert.True(results["auto"].Db <= results[name].Db + 0.1));
        Assert.All(results.Values, result => Assert.Equal(result.Db, result.PredictedDb, 1.0));
        Assert.Equal(0, results["auto"].Doubted);
        Assert.Equal(known, Decibels.FromPower(trials.Take(30).Average(trial => new BdRisModel().Bounds(settings, trial).First(b => b.Name == "knownSymbols").Value)), 0.4);
    }

    [Fact]
    public void With_two_S0_auto_gains_from_the_shared_H_and_predicts_its_error()
    {
        var settings = Reference with { BdRis = new() { ScatteringMatrices = 2 } };
        var trials = Trials(settings, 60);
        var (auto, free) = (Mean("bd-ris", "auto", trials, Options(settings)), Mean("bd-ris", "pilot-bals", trials, new()));
        Assert.True(auto.Db < free.Db - 1, $"{auto.Db} against {free.Db}");
        Assert.Equal(auto.Db, auto.PredictedDb, 1.0);
        Assert.Equal(0, auto.Doubted);

        // The composite channel is what an arbitrary scattering matrix sees.
        var decoder = Decoders.Prepare("bd-ris", "auto", trials[0].Blocks, Options(settings));
        Estimate[] estimates = [.. trials.Select(trial => decoder.Decode(trial.Blocks))];
        double unseen = Decibels.FromPower(trials.Select((trial, i) => UnseenNmse(estimates[i], trial, draws: 8)).Average());
        var metrics = trials.SelectMany((trial, i) => new BdRisModel().Metrics(settings, trial, estimates[i])).ToLookup(m => m.Name, m => m.Value);
        output.WriteLine($"cascaded {auto.Db:F2} dB, predicted {auto.PredictedDb:F2} dB, unseen {unseen:F2} dB");
        Assert.Equal(unseen, Decibels.FromPower(metrics["nmseComposite"].Average()), 1.0);
        Assert.InRange(unseen, -32, -29.5);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Published_receivers_agree_with_their_printed_equations(bool randomPhases)
    {
        var settings = Reference with { ReceiveAntennas = 3, Elements = 4, SymbolsPerBlock = 3, Blocks = 16, SnrDb = 30, Schedule = new() { Kind = randomPhases ? ScheduleKind.Random : ScheduleKind.Dft } };
        var trial = Trials(settings, 1)[0];
        var (paper, pilots) = (new BdRisPaper(trial.Blocks), trial.Symbols["X"].AsMatrix());
        foreach (string receiver in (string[])["pakron", "tucker", "closed-form", "pilot-bals"])
        {
            var (cascaded, x) = paper.Run(receiver, pilots);
            var ours = Decode(receiver, Decoders.NeedsSymbols("bd-ris", receiver) ? trial.BlocksWithSymbols : trial.Blocks, Tight).Arrays;
            double distance = Math.Max(Distance(ours["cascaded"], cascaded), Distance(ours["X"], x));
            Assert.True(distance < 1e-6, $"{receiver}: {distance}");
        }

        Assert.InRange(Distance(Decode("pilot-ls", trial.BlocksWithSymbols).Arrays["cascaded"], paper.PilotLs(pilots)), 0, 1e-6);
    }

    [Fact]
    public void Zero_forcing_with_the_true_channel_makes_the_fewest_symbol_errors()
    {
        var settings = Reference with { SnrDb = 5, Constellation = "64psk" };
        var source = new TrialSource(settings);
        var rates = Trials(settings, 60).Select(trial =>
        {
            var estimate = Decode("tucker", trial.Blocks, Options(settings));
            return (Baseline: source.Model.Metrics(settings, trial, estimate).First(m => m.Name == "serZeroForcing").Value, Tucker: Scores.SymbolErrorRate(source.Training.Symbols, estimate.Arrays, trial.Symbols)!.Value);
        }).ToArray();
        Assert.InRange(rates.Average(r => r.Baseline), 0.1, rates.Average(r => r.Tucker) - 0.05);
    }

    [Theory]
    [InlineData("Y", 1)]
    [InlineData("W", 1)]
    [InlineData("Y", 2)]
    [InlineData("S0", 2)]
    public void Noise_alone_or_a_wrong_schedule_is_doubted(string replaced, int scatteringMatrices)
    {
        foreach (var trial in Trials(Reference with { BdRis = new() { ScatteringMatrices = scatteringMatrices } }, 2))
        {
            var wrong = new ComplexArray([.. trial.Blocks[replaced].Shape]);
            new SeededRandom(1).AddNoise(wrong.Data, 1);
            Assert.All(SemiBlind, receiver => Assert.False(Decode(receiver, trial.Blocks.With(new() { [replaced] = wrong }), Options(Reference)).Quality.Trusted, receiver));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Silence_is_doubted_and_gives_finite_arrays(int scatteringMatrices)
    {
        var blocks = Trials(Reference with { BdRis = new() { ScatteringMatrices = scatteringMatrices } }, 1)[0].Blocks;
        Array.Clear(blocks["Y"].Data);
        Assert.All(SemiBlind.Select(receiver => Decode(receiver, blocks)), estimate =>
            Assert.True(!estimate.Quality.Trusted && estimate.Arrays.Names.All(name => double.IsFinite(estimate.Arrays[name].Energy))));
    }

    [Theory]
    [InlineData("pakron", 15, "I·K ≥ L·N (30 ≥ 32)")]
    [InlineData("closed-form", 31, "K ≥ L·N (31 ≥ 32)")]
    public void Too_few_blocks_are_refused(string receiver, int blocks, string reason) =>
        Assert.Contains(reason, Assert.Throws<BadInputException>(() => Decode(receiver, Trials(Reference with { Blocks = blocks }, 1)[0].Blocks)).Cause, StringComparison.Ordinal);

    [Fact]
    public void Pakron_is_refused_where_its_own_conditions_hold_but_the_model_is_not_identifiable()
    {
        var settings = Reference with { ReceiveAntennas = 1, Elements = 1, Blocks = 1, Frames = 4, BdRis = new() { GroupSize = 1 } };
        var conditions = Decoders.Assess("bd-ris", "pakron", Trials(settings, 1)[0].Blocks, new()).Conditions;
        Assert.True(conditions.Take(5).All(c => c.Holds) && !conditions[^1].Holds);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void With_a_static_path_the_estimate_predicts_every_block_played(int scatteringMatrices)
    {
        var settings = Reference with { Blocks = null, SnrDb = null, StaticPath = true, Channel = new() { DirectDb = 10 }, BdRis = new() { ScatteringMatrices = scatteringMatrices }, Schedule = new() { Kind = ScheduleKind.Hadamard } };
        var source = new TrialSource(settings);
        var trial = source.Draw(0);
        var estimate = Decode("auto", trial.Blocks, Options(settings));
        Assert.All(["Hd", "cascaded"], name => Assert.InRange(Distance(estimate.Arrays[name], trial.Truth[name]), 0, 1e-8));

        var training = source.Design.Training;
        var predicted = training.Assemble([.. Enumerable.Range(0, training.BlockCount).Select(k => new CapturedBlock(
            source.Model.Predict(estimate.Arrays, SurfaceResponse.Of(training.Pattern(k), source.Surface.Table), training.Frame(k))!.Times(training.Transmit(k, trial.Symbols))))]);
        Assert.InRange(Distance(predicted["Y"], trial.Blocks["Y"]), 0, 1e-8);
    }

    private static Estimate Decode(string receiver, ArraySet blocks, ReceiverOptions? options = null) =>
        Decoders.Prepare("bd-ris", receiver, blocks, options ?? new()).Decode(blocks);

    private static Settings RandomShape(int seed, int scatteringMatrices)
    {
        var random = new SeededRandom(seed);
        int Pick(params int[] choices) => choices[random.Next(choices.Length)];
        int group = Pick(1, 2, 3, 5);
        return Reference with
        {
            ReceiveAntennas = Pick(1, 2, 3),
            TransmitAntennas = Pick(1, 2, 3),
            Elements = group * Pick(1, 2, 3),
            SymbolsPerBlock = Pick(1, 2, 3, 5),
            Frames = Pick(1, 2, 3),
            Blocks = null,
            SnrDb = null,
            BdRis = new() { GroupSize = group, ScatteringMatrices = scatteringMatrices, Scattering = (ScatteringKind)random.Next(2) },
        };
    }

    // Against what the simulator gives for a surface with another random unitary block in each group, in the last frame.
    private static double UnseenNmse(Estimate estimate, Trial trial, int draws)
    {
        var (g, group) = (trial.Truth["G"], trial.Blocks["S0"].Shape[0]);
        int elements = g.Shape[0], frame = g.Shape[2] - 1;
        var random = new SeededRandom(0).Fork("unseen");
        var scene = new Scene { H = trial.Truth["H"].AsMatrix(), G = [ComplexMatrix.Create(elements, g.Shape[1], (n, l) => g[n, l, frame])] };
        double error = 0, energy = 0;
        for (int draw = 0; draw < draws; draw++)
        {
            var scattering = new ComplexMatrix(elements, group, [.. Enumerable.Range(0, elements / group).SelectMany(_ => ScatteringDesign.Random(group, random).Data)]);
            var channel = scene.Channel(new SurfaceResponse([.. Enumerable.Repeat(Complex.One, elements)], scattering), 0);
            error += BdRisChannel.Predict(estimate.Arrays, scattering, frame).Minus(channel).Energy;
            energy += channel.Energy;
        }

        return error / energy;
    }
}
