using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Tests.Models;

/// <summary>What must be refused or doubted, and what cannot be seen.</summary>
public class RisTrustTests
{
    private static readonly RisCase Reference = RisCase.Dft(5, 64, 2, 5) with { SnrDb = 20 };
    private static readonly RisCase Short = RisCase.Random(8, 16, 2, 8, 24) with { SnrDb = 20 };
    private static readonly RisCase OneBit = RisCase.Designed(4, 59, 2, 5, RisCase.TwoStates(120), staticPath: true) with { SnrDb = 30 };

    [Theory]
    [InlineData("auto", 1)]
    [InlineData("auto", 0)]
    [InlineData("tals", 1)]
    [InlineData("tals", 0)]
    [InlineData("pilot-ls", 1)]
    [InlineData("pilot-ls", 0)]
    public void Noise_alone_and_silence_are_doubted(string receiver, double variance)
    {
        foreach (var example in (RisCase[])[Reference, Short, OneBit])
        {
            var (blocks, truth) = example.Draw(1);
            Array.Clear(blocks["Y"].Data);
            new SeededRandom(1).AddNoise(blocks["Y"].Data, variance);
            var estimate = RisCase.Decode(receiver, receiver == "pilot-ls" ? RisCase.WithSymbols(blocks, truth) : blocks, example.Options with { MaxIterations = 30 });
            Assert.Contains(estimate.Quality.Doubts, doubt => !doubt.Contains("converge", StringComparison.Ordinal));
            Assert.All(estimate.Arrays.Names, name => Assert.True(double.IsFinite(estimate.Arrays[name].Energy), name));
        }
    }

    [Theory]
    [InlineData("shuffled")]
    [InlineData("late")]
    [InlineData("bit-reversed")]
    public void A_board_that_plays_other_patterns_is_doubted(string fault)
    {
        foreach (var example in fault == "bit-reversed" ? [Reference, Short] : (RisCase[])[Reference, Reference with { SnrDb = 5 }, Short, OneBit])
        {
            for (int seed = 0; seed < 3; seed++)
            {
                var random = new SeededRandom(seed);
                int count = example.S.Rows;
                int[] order = [.. Enumerable.Range(0, count).OrderBy(_ => random.NextDouble())];
                var played = ComplexMatrix.Create(count, example.S.Columns, (k, n) => fault switch
                {
                    "shuffled" => example.S[order[k], n],
                    "late" => example.S[k < count / 2 ? k : k - 1, n],
                    _ => Phases.Root(Convert.ToInt32(string.Concat(Phases.NearestRoot(example.S[k, n], 65536).ToString("b16", null).Reverse()), 2), 65536),
                });
                var blocks = (example with { S = played }).Draw(seed).Blocks.With(new ArraySet { ["S"] = example.S.AsArray() });
                var doubts = RisCase.Decode("auto", blocks, example.Options with { MaxIterations = 30 }).Quality.Doubts;
                Assert.True(doubts.Any(doubt => doubt.Contains("schedule", StringComparison.Ordinal)), $"{example.S.Rows} blocks at {example.SnrDb} dB, seed {seed}");
            }
        }
    }

    [Fact]
    public void A_static_path_that_was_not_declared_is_doubted()
    {
        RisCase[] examples = [Reference, RisCase.Dft(1, 64, 1, 5), RisCase.Dft(5, 64, 2, 5, first: 1), Short, OneBit, RisCase.Designed(4, 255, 1, 4, RisCase.TwoStates(120))];
        foreach (var example in examples)
        {
            var blocks = (example with { Direct = 3, SnrDb = 25 }).Draw(2).Blocks;
            Assert.Contains(RisCase.Decode("auto", blocks, new()).Quality.Doubts, doubt => doubt.Contains("--static-path", StringComparison.Ordinal));
        }
    }

    [Fact]
    public void Elements_in_the_wrong_order_only_relabel_the_channel_and_cannot_be_seen()
    {
        var (blocks, truth) = (OneBit with { S = ComplexMatrix.Create(OneBit.S.Rows, 59, (k, n) => OneBit.S[k, 58 - n]) }).Draw(1);
        var estimate = RisCase.Decode("auto", blocks.With(new ArraySet { ["S"] = OneBit.S.AsArray() }), OneBit.Options);
        Assert.True(estimate.Quality.Trusted);
        Assert.InRange(RisCase.Nmse(estimate, truth), 1.5, 2.5);
    }

    [Fact]
    public void Sound_captures_are_not_doubted()
    {
        RisCase[] examples =
        [
            Reference with { SnrDb = 5 }, RisCase.Dft(2, 3, 2, 3) with { SnrDb = 30, Alphabet = "bpsk" }, RisCase.Dft(1, 16, 1, 64, 19) with { SnrDb = 10 },
            RisCase.Dft(3, 16, 3, 2) with { SnrDb = 20 }, RisCase.Designed(2, 11, 2, 4, RisCase.TwoStates(92)) with { SnrDb = 20 },
        ];
        Assert.All(examples, example => Assert.Equal(0, example.Mean("auto", 100).Doubted));
    }

    [Fact]
    public void Lesser_flaws_are_warnings_that_name_them()
    {
        static void Warns(string text, RisCase example, ReceiverOptions options, ComplexMatrix? believed = null)
        {
            var quality = RisCase.Decode("auto", example.Draw(1).Blocks.With(new ArraySet { ["S"] = (believed ?? example.S).AsArray() }), options).Quality;
            Assert.True(quality.Trusted, string.Join(' ', quality.Doubts));
            Assert.Contains(quality.Warnings, warning => warning.Contains(text, StringComparison.Ordinal));
        }

        Warns("do not lie on qpsk", Reference, new() { Constellation = Constellation.Parse("qpsk") });
        Warns("Transmit antenna 2", Reference with { Edit = (_, g) => g.SetColumn(1, new Complex[64]) }, new());
        Warns("Receive antenna 3", Reference with { Edit = (h, _) => h.Row(2).Clear() }, new());
        Warns("any schedule would fit", RisCase.Dft(4, 8, 1, 8) with { SnrDb = 20 }, new());
        Warns("more than the noise explains", Reference with { SnrDb = 50, S = Reference.S.Plus(new SeededRandom(1).GaussianMatrix(128, 64, 1e-3)) }, new(), Reference.S);
    }

    [Fact]
    public void Symbols_that_leave_the_channel_open_or_were_not_sent_are_doubted()
    {
        var twins = Short with { SnrDb = null, T = 2, M = 2, Alphabet = "bpsk", S = RisCase.Random(1, 16, 2, 1, 20).S, W = RisCase.Random(1, 16, 2, 1, 20).W };
        var (blocks, truth) = Enumerable.Range(0, 20).Select(seed => twins.Draw(seed)).First(draw => draw.Truth["X"][1, 0] == draw.Truth["X"][1, 1]);
        Assert.False(RisCase.Decode("auto", blocks, new()).Quality.Trusted);
        Assert.False(RisCase.Decode("pilot-ls", RisCase.WithSymbols(blocks, truth), new()).Quality.Trusted);
        Assert.False(RisCase.Decode("auto", RisCase.WithSymbols(Reference.Draw(1).Blocks, Reference.Draw(2).Truth), new()).Quality.Trusted);
    }

    [Fact]
    public void A_second_channel_that_fits_as_well_is_a_doubt()
    {
        // With barely enough blocks and much noise, these captures have several minima.
        int[] seeds = [17, 21, 25, 38];
        var doubts = seeds.SelectMany(seed => RisCase.Decode("auto", (RisCase.Random(2, 9, 3, 2, 14, seed) with { SnrDb = 15 }).Draw(seed).Blocks, new()).Quality.Doubts);
        Assert.Contains(doubts, doubt => doubt.StartsWith("Another start", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("constant", "auto", "cascaded-krf")]
    [InlineData("varying", "cascaded-krf", "same pattern")]
    [InlineData("twin elements", "auto", "no two channels")]
    [InlineData("twin streams", "tals", "no two channels")]
    [InlineData("never on", "auto", "element 4")]
    [InlineData("silent stream", "auto", "column 1 of W")]
    [InlineData("few blocks", "auto", "Use more blocks; K = 16")]
    [InlineData("static", "auto", "static path")]
    [InlineData("varying", "e-tals", "ris.offBlocks")]
    [InlineData("varying", "pilot-ls", "no array 'X'")]
    [InlineData("nan", "auto", "NaN at [1,2,3]")]
    [InlineData("nan", "tals", "NaN at [1,2,3]")]
    [InlineData("transposed", "auto", "transpose")]
    [InlineData("wrong X", "auto", "X has shape")]
    public void What_cannot_work_is_refused_with_its_cause(string flaw, string receiver, string expected)
    {
        var sound = RisCase.Dft(3, 8, 2, 4);
        var example = flaw switch
        {
            "constant" => sound with { S = ComplexMatrix.Create(16, 8, (_, _) => 1) },
            "twin elements" => sound with { S = ComplexMatrix.Create(16, 8, (k, n) => sound.S[k, Math.Min(n, 6)]) },
            "twin streams" => sound with { W = ComplexMatrix.Create(16, 2, (_, _) => 1) },
            "never on" => sound with { S = ComplexMatrix.Create(16, 8, (k, n) => n == 3 ? 0 : sound.S[k, n]) },
            "silent stream" => sound with { W = ComplexMatrix.Create(16, 2, (_, l) => 1 - l) },
            "few blocks" => RisCase.Random(3, 8, 2, 4, 4),
            _ => sound,
        };
        var blocks = example.Draw(1).Blocks;
        blocks["Y"][1, 2, 3] = flaw == "nan" ? double.NaN : blocks["Y"][1, 2, 3];
        blocks["S"] = flaw == "transposed" ? blocks["S"].Permute(1, 0) : blocks["S"];
        blocks = flaw == "wrong X" ? blocks.With(new ArraySet { ["X"] = new ComplexArray(2, 4) }) : blocks;
        var error = Assert.Throws<BadInputException>(() => RisCase.Decode(receiver, blocks, new() { StaticPath = flaw == "static" }));
        Assert.Contains(expected, error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void The_plan_gives_rank_and_conditioning_as_applied()
    {
        var example = RisCase.Random(4, 8, 2, 4, 12);
        var verdict = Decoders.Assess("ris", "auto", example.Draw(1).Blocks, new());
        double[] values = example.W.Transpose().KhatriRao(example.S.Transpose()).SingularValues();
        Assert.Equal((true, 12, 16, 16), (verdict.Works, verdict.Rank, verdict.FullRank, verdict.LeastBlocks));
        Assert.Equal(1, verdict.ConditionNumber!.Value * values[^1] / values[0], 0.02);
        Assert.Single(verdict.Warnings);
    }
}
