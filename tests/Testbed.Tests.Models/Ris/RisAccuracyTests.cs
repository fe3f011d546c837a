using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Receivers;
using Testbed.Signals;
using Xunit.Abstractions;

namespace Testbed.Tests.Models;

/// <summary>Mean errors on the simulated bench, at the reference settings.</summary>
public class RisAccuracyTests(ITestOutputHelper output)
{
    private static readonly Settings Short = new() { ReceiveAntennas = 8, Elements = 32, SymbolsPerBlock = 8, Blocks = 48 };

    private static readonly Settings OneBit = new()
    {
        ReceiveAntennas = 4,
        Elements = 256,
        SymbolsPerBlock = 8,
        Constellation = "qpsk",
        SnrDb = 30,
        StaticPath = true,
        Channel = new() { DirectDb = 10 },
        Surface = new() { Driver = "open-source-ris", PhasesDeg = [0, 120] },
    };

    [Fact]
    public void Auto_reaches_the_known_symbol_figure_and_predicts_it()
    {
        var auto = Mean(new(), "auto", 200);
        Assert.Equal(-29.2, auto.NmseDb, 0.2);
        Assert.Equal(auto.NmseDb, auto.PredictedDb, 0.2);
        Assert.Equal(0, auto.Flagged);
        Assert.Equal(-27.0, Mean(new(), "pilot-ls", 200).NmseDb, 0.2);
    }

    [Fact]
    public void With_fewer_blocks_than_unknown_columns_no_run_stalls()
    {
        var auto = Mean(Short, "auto", 200);
        Assert.Equal(-28.0, auto.NmseDb, 0.5);
        Assert.Equal(auto.NmseDb, auto.PredictedDb, 0.5);
        Assert.InRange(auto.WorstDb, -30, -25);
        Assert.Equal(0, auto.Flagged);
    }

    [Fact]
    public void One_bit_beside_a_static_path_takes_264_blocks_an_antenna_and_matches_known_symbols()
    {
        Assert.Equal(2 * 264, new TrialSource(OneBit).Training.BlockCount);
        var auto = Mean(OneBit, "auto", 20);
        Assert.Equal(Mean(OneBit with { KnownSymbols = true }, "auto", 20).NmseDb, auto.NmseDb, 0.05);
        Assert.Equal(auto.NmseDb, auto.PredictedDb, 0.3);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(20)]
    [InlineData(30)]
    public void Auto_is_never_worse_than_a_published_receiver(double snrDb)
    {
        Settings direct = new() { Channel = new() { DirectDb = 0 }, Ris = new() { OffBlocks = 10 } }, sight = new() { Channel = new() { Kind = Simulation.ChannelKind.Geometric } };
        foreach (var (settings, receiver, trials) in new[] { (new Settings(), "tals", 40), (sight, "tals", 20), (direct, "e-tals", 40), (Short, "tals", 5) })
        {
            var at = settings with { SnrDb = snrDb };
            Assert.InRange(Mean(at, "auto", trials).NmseDb - Mean(at, receiver, trials).NmseDb, -3, 0.02);
        }
    }

    [Theory]
    [InlineData("tals", 0)]
    [InlineData("pilot-ls", 0)]
    [InlineData("pilot-bals", 0)]
    [InlineData("e-tals", 2)]
    [InlineData("cascaded-krf", 0)]
    public void Published_receivers_predict_their_error(string receiver, int offBlocks)
    {
        var mean = Mean(new() { Channel = new() { DirectDb = offBlocks > 0 ? 0 : null } }, receiver, 60);
        Assert.Equal(mean.NmseDb, mean.PredictedDb, 1.0);
    }

    [Fact]
    public void E_tals_bears_a_faint_residual_reflection_and_not_a_strong_one()
    {
        Settings clean = new() { SnrDb = 30, Channel = new() { DirectDb = 0 }, Ris = new() { OffBlocks = 10 } };
        double With(double reflectionDb) => Mean(clean with { Surface = new() { Emulator = new() { OffReflectionDb = reflectionDb } } }, "e-tals", 20).NmseDb;
        double without = Mean(clean, "e-tals", 20).NmseDb;
        Assert.InRange(With(-50) - without, -0.1, 0.3);
        Assert.InRange(With(-15) - without, 6, 30);
        double Changing(double amplitude) => Mean(clean with { Ris = clean.Ris with { ResidualReflection = amplitude } }, "e-tals", 20).NmseDb;
        Assert.Equal(without, Changing(0.01), 0.3);
        Assert.InRange(Changing(0.5) - without, 3, 30);
    }

    [Theory]
    [InlineData("16psk", "qpsk", 20, true)]
    [InlineData("16psk", "16qam", 20, false)]
    [InlineData("qpsk", "4qam", 0, true)]
    [InlineData("16psk", "4096qam", 10, true)]
    [InlineData("256psk", "256psk", 5, true)]
    [InlineData("64qam", "64qam", 5, false)]
    public void Decisions_that_are_wrong_or_unsure_do_no_harm(string sent, string told, double snrDb, bool orthogonal)
    {
        var example = (orthogonal ? RisCase.Dft(2, 8, 2, 4) : RisCase.Random(4, 6, 2, 4, 16)) with { SnrDb = snrDb, Alphabet = sent };
        double soft = example.Mean("auto", 60, options: new()).NmseDb;
        Assert.InRange(example.Mean("auto", 60, options: new() { Constellation = Constellation.Parse(told) }).NmseDb - soft, -1, 0.05);
    }

    [Fact]
    public void Sure_decisions_remove_the_noise_of_the_pilot()
    {
        var example = RisCase.Dft(2, 4, 2, 16) with { SnrDb = 25 };
        double decided = example.Mean("auto", 100).NmseDb;
        Assert.Equal(example.Mean("auto", 100, known: true).NmseDb, decided, 0.05);
        Assert.InRange(example.Mean("auto", 100, options: new()).NmseDb - decided, 3, 10);
    }

    private (double NmseDb, double PredictedDb, double WorstDb, int Flagged) Mean(Settings settings, string receiver, int trials)
    {
        var source = new TrialSource(settings with { Receiver = receiver });
        IDecoder? decoder = null;
        var runs = Enumerable.Range(1, trials).Select(seed =>
        {
            var trial = source.Draw(seed);
            var blocks = source.Design.BlockFile(trial.Blocks, trial.Symbols, receiver);
            var estimate = (decoder ??= Decoders.Prepare("ris", receiver, blocks, source.Model.Options(settings))).Decode(blocks);
            var (found, truth) = Scores.Channels(source.Model.ChannelIn(estimate.Arrays), estimate.Arrays, trial.Truth)!.Value;
            return (Nmse: Scores.Nmse(found, truth), estimate.Quality);
        }).ToList();
        var mean = (
            Decibels.FromPower(runs.Average(r => r.Nmse)),
            Decibels.FromPower(runs.Average(r => Decibels.ToPower(r.Quality.PredictedNmseDb!.Value))),
            Decibels.FromPower(runs.Max(r => r.Nmse)),
            runs.Count(r => r.Quality.Doubts.Count + r.Quality.Warnings.Count > 0));
        output.WriteLine($"{receiver}, N {settings.Elements}, {settings.SnrDb} dB: NMSE {mean.Item1:F2} dB, predicted {mean.Item2:F2} dB, worst {mean.Item3:F2} dB");
        return mean;
    }
}
