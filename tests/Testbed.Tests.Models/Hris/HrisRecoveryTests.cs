using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;
using static Testbed.Tests.Models.HrisCases;
using static Testbed.Tests.Models.ModelTrials;

namespace Testbed.Tests.Models;

public class HrisRecoveryTests
{
    private static readonly ReceiverOptions Tight = new() { Tolerance = 1e-14, MaxIterations = 20_000 };

    [Fact]
    public void Every_receiver_recovers_noiseless_data_at_the_least_K_that_draws_no_warning()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new SeededRandom(seed);
            int Pick(params int[] choices) => choices[random.Next(choices.Length)];
            var coding = (HrisCoding)random.Next(2);
            int elements = Pick(1, 2, 3, 5, 7, 8);
            var settings = Noiseless(new()
            {
                Model = "hris",
                ReceiveAntennas = Pick(1, 2, 3),
                TransmitAntennas = Pick(1, 2, 3),
                Elements = elements,
                SymbolsPerBlock = Pick(1, 2, 3, 5),
                Constellation = "16qam",
                Hris = new()
                {
                    Coding = coding,
                    Streams = coding == HrisCoding.Tstc ? Pick(1, 2, 3) : null,
                    SinglePilot = coding == HrisCoding.Tstc && random.Next(2) == 0,
                    SensingChains = Math.Min(elements, Pick(1, 2, 3)),
                    Connectivity = (SensingConnectivity)random.Next(3),
                },
            });
            foreach (string receiver in (string[])["auto", "pilot-ls", .. Pairs(coding)])
            {
                var trial = new TrialSource(settings with { Blocks = Decoders.Assess("hris", receiver, Trials(settings, 1)[0].Blocks, Tight).LeastBlocks }).Draw(seed);
                var blocks = receiver == "pilot-ls" ? trial.BlocksWithSymbols : trial.Blocks;
                string what = $"{receiver}, seed {seed}, Y{blocks["Y"]}, Phi{blocks["Phi"]}, W{blocks["W"]}, {settings.Hris.Connectivity}";

                // KronF under KRSTC is warned against at every K.
                Assert.All(Decoders.Assess("hris", receiver, blocks, Tight).Warnings, warning => Assert.True(warning.StartsWith("Under KRSTC", StringComparison.Ordinal), $"{what}: {warning}"));
                AssertExact(Decode(receiver, blocks, Tight with { Constellation = seed % 2 == 0 ? Constellation.Parse("16qam") : null }), trial, what);
            }
        }
    }

    [Theory]
    [InlineData(true, 64)]
    [InlineData(false, 64)]
    [InlineData(true, 24)]
    [InlineData(false, 20)]
    public void Auto_recovers_noiseless_data_under_random_phases_with_default_options(bool tensor, int blocks)
    {
        var settings = Noiseless(Reference(tensor ? HrisCoding.Tstc : HrisCoding.Krstc) with { Blocks = blocks, Schedule = new() { Kind = ScheduleKind.Random } });
        var trials = Trials(settings, 3);
        var decoder = Decoders.Prepare("hris", "auto", trials[0].Blocks, new());
        Assert.All(trials, trial => AssertExact(decoder.Decode(trial.Blocks), trial, "auto"));
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(true, true)]
    [InlineData(false, false)]
    [InlineData(false, true)]
    public void Published_receivers_agree_with_their_printed_equations(bool tensor, bool randomPhases)
    {
        var coding = tensor ? HrisCoding.Tstc : HrisCoding.Krstc;
        var settings = Reference(coding, 10) with { ReceiveAntennas = 3, Elements = 4, SymbolsPerBlock = 3, Blocks = 24, Schedule = new() { Kind = randomPhases ? ScheduleKind.Random : ScheduleKind.Hadamard } };
        var trial = Trials(settings with { Hris = settings.Hris with { Streams = tensor && randomPhases ? 3 : null } }, 1)[0];
        var paper = new HrisPaper(trial.Blocks);
        foreach (string receiver in Pairs(coding).Append("pilot-ls"))
        {
            var (h, g, x) = paper.Run(receiver, trial.Symbols["X"].AsMatrix().Transpose());
            var ours = Decode(receiver, trial.BlocksWithSymbols, Tight with { Tolerance = 0 }).Arrays;
            double distance = new[] { Distance(ours["H"], h.AsArray()), Distance(ours["G"], g.AsArray()), Distance(ours["X"], x.Transpose().AsArray()) }.Max();
            Assert.True(distance < 1e-6, $"{receiver}: {distance}");
            Assert.True(Distance(ours["H"], trial.Truth["H"]) > 1e-3, "The comparison needs noise.");
        }
    }

    [Theory]
    [InlineData(1e-60, 1e40)]
    [InlineData(1e50, 1e-30)]
    public void The_scales_of_Y_and_Ys_change_only_the_scales_of_H_and_G(double received, double sensed)
    {
        var blocks = Trials(Reference(), 1)[0].Blocks;
        var plain = Decode("auto", blocks);
        var scaled = Decode("auto", blocks.With(new() { ["Y"] = Scaled(blocks["Y"], received), ["Ys"] = Scaled(blocks["Ys"], sensed) }));
        Assert.InRange(Distance(Scaled(scaled.Arrays["cascaded"], 1 / received), plain.Arrays["cascaded"]), 0, 1e-9);
        Assert.InRange(Distance(Scaled(scaled.Arrays["G"], 1 / sensed), plain.Arrays["G"]), 0, 1e-9);
        Assert.Equal(plain.Quality.PredictedNmseDb!.Value, scaled.Quality.PredictedNmseDb!.Value, 1e-6);

        static ComplexArray Scaled(ComplexArray array, double factor) => new(array.AsMatrix().Scaled(factor).Data, [.. array.Shape]);
    }

    private static Settings Noiseless(Settings settings) => settings with { SnrDb = null, Hris = settings.Hris with { NoisePowerDbm = null } };

    private static void AssertExact(Estimate estimate, Trial trial, string what)
    {
        foreach (string name in (string[])["cascaded", "H", "G", "X"])
        {
            double distance = Distance(estimate.Arrays[name], trial.Truth[name]);
            Assert.True(distance < 1e-8, $"{what}: {name} is off by {distance}");
        }

        Assert.True(estimate.Quality.Trusted, $"{what}: {string.Join(' ', estimate.Quality.Doubts)}");
    }
}
