using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;
using Xunit.Abstractions;
using static Testbed.Tests.Models.HrisCases;
using static Testbed.Tests.Models.ModelTrials;

namespace Testbed.Tests.Models;

public class HrisAccuracyTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData(true, 10)]
    [InlineData(true, 20)]
    [InlineData(true, 30)]
    [InlineData(false, 10)]
    [InlineData(false, 20)]
    [InlineData(false, 30)]
    public void Auto_matches_the_known_symbol_fit_and_no_published_pair_beats_it(bool tensor, double powerDbm)
    {
        var settings = Reference(tensor ? HrisCoding.Tstc : HrisCoding.Krstc, powerDbm);
        var trials = Trials(settings, 40);
        var results = Pairs(settings.Hris.Coding).Concat(["auto", "pilot-ls"]).ToDictionary(name => name, name => Mean("hris", name, trials, Options(settings)));
        output.WriteLine(string.Join('\n', results.Select(r => $"{r.Key}: {r.Value.Db:F2} dB, predicted {r.Value.PredictedDb:F2} dB")));
        Assert.InRange(results["pilot-ls"].Db + powerDbm, -17, -15);
        Assert.InRange(results["auto"].Db - results["pilot-ls"].Db, -0.3, 0.3);
        Assert.InRange(Mean("hris", "auto", trials, new()).Db - results["pilot-ls"].Db, -0.3, 0.3);
        Assert.All(results.Values, result => Assert.True(results["auto"].Db <= result.Db + 0.1));
        Assert.All(results.Values, result => Assert.Equal(result.Db, result.PredictedDb, 1.0));
        Assert.Equal(0, results["auto"].Doubted);
    }

    [Fact]
    public void Where_both_sides_are_as_noisy_the_joint_fit_gains_and_each_fit_meets_its_bound()
    {
        var settings = Reference() with { SnrDb = 20, Hris = new() { StationDistanceM = 1, ReferenceGainDb = 0, PowerSplit = 0.5 } };
        var trials = Trials(settings, 40);
        var model = new HrisModel();
        var bounds = trials.SelectMany(trial => model.Bounds(settings, trial)).ToLookup(b => b.Name, b => b.Value);
        foreach (var (receiver, bound) in new[] { ("auto", "crb"), ("pilot-ls", "pilotLs") })
        {
            var decoder = Decoders.Prepare("hris", receiver, trials[0].BlocksWithSymbols, new());
            Estimate[] estimates = [.. trials.Select(trial => decoder.Decode(trial.BlocksWithSymbols))];
            var metrics = trials.SelectMany((trial, i) => model.Metrics(settings, trial, estimates[i])).ToLookup(m => m.Name, m => m.Value);
            Assert.All(["G", "H"], factor => Assert.Equal(
                Decibels.FromPower(metrics["nmse" + factor].Average()), Decibels.FromPower(estimates.Average(e => e.Quality.Figures["predictedNmse" + factor])), 1.0));
            Assert.Equal(Decibels.FromPower(bounds[bound].Average()), Mean("hris", receiver, trials, new(), known: true).Db, 0.3);
            Assert.Equal(Decibels.FromPower(bounds[bound + "G"].Average()), Decibels.FromPower(metrics["nmseG"].Average()), 0.3);
            Assert.Equal(Decibels.FromPower(bounds[bound + "H"].Average()), Decibels.FromPower(metrics["nmseH"].Average()), 0.7);
        }

        Assert.True(Mean("hris", "auto", trials, Options(settings)).Db < Mean("hris", "pilot-ls", trials, new()).Db - 1.5);
    }

    [Theory]
    [InlineData("64qam", "16qam", 20)]
    [InlineData("64qam", "8psk", -5)]
    [InlineData("4096qam", "4096qam", -5)]
    public void Wrong_or_unreliable_decisions_do_no_harm(string sent, string assumed, double powerDbm)
    {
        var settings = Reference(powerDbm: powerDbm) with { Constellation = sent };
        var trials = Trials(settings, 20);
        var options = new ReceiverOptions { Constellation = Constellation.Parse(assumed) };
        Assert.True(Mean("hris", "auto", trials, options).Db < Mean("hris", "auto", trials, new()).Db + 0.05);
        Assert.Equal(sent != assumed, Decode("auto", trials[0].Blocks, options).Quality.Warnings.Any(w => w.Contains("do not lie on", StringComparison.Ordinal)));
    }

    [Fact]
    public void Coarse_feedback_costs_accuracy_and_the_prediction_shows_it()
    {
        var trials = Trials(Reference(), 20);
        var byBits = new int?[] { 6, 12, 24, null }.Select(bits => Mean("hris", "kronf-h", trials, new() { Hris = new() { FeedbackBits = bits } })).ToArray();
        Assert.InRange(byBits[0].Db - byBits[1].Db, 12, 20);
        Assert.Equal(byBits[3].Db, byBits[2].Db, 0.01);
        Assert.All(byBits, result => Assert.Equal(result.Db, result.PredictedDb, 1.0));
    }

    [Theory]
    [InlineData(true, "bals-bals", 2 * 32 * 10)]
    [InlineData(true, "kronf-h", (2 * 32 * 10) + (((2 * 4) - 1) * 6))]
    [InlineData(false, "krf-h", (2 * 32 * 10) + (2 * (4 - 1) * 6))]
    public void The_control_link_carries_the_bits_of_Table_IV(bool tensor, string receiver, int bits)
    {
        var settings = Reference(tensor ? HrisCoding.Tstc : HrisCoding.Krstc);
        var estimate = Decode(receiver, Trials(settings, 1)[0].Blocks, Options(settings with { Hris = settings.Hris with { FeedbackBits = 10 } }));
        Assert.Equal(bits, estimate.Quality.Figures["feedbackBits"]);
        Assert.InRange(estimate.Arrays["G"].Data.Select(g => g.Real).Distinct().Count(), 10, 32);
    }
}
