using Testbed.Numerics;
using Testbed.Receivers;

namespace Testbed.Tests.Models;

/// <summary>What the receivers say of a board that is not what its table claims.</summary>
public class FlawedBoardTests
{
    private const string Silent = "No channel shows";

    [Theory]
    [InlineData("ris", "auto", "surface.emulator.stuckFraction=0.05 staticPath=true")]
    [InlineData("ris", "pilot-ls", "surface.emulator.stuckFraction=0.05 staticPath=true")]
    [InlineData("one-bit", "auto", "surface.emulator.stuckFraction=0.02")]
    [InlineData("bd-ris", "auto", "surface.emulator.stuckFraction=0.06 staticPath=true blocks=null")]
    [InlineData("hris", "auto", "surface.emulator.stuckFraction=0.03")]
    [InlineData("multiuser", "auto", "surface.emulator.stuckFraction=0.12")]
    public void Stuck_elements_are_named(string experiment, string receiver, string changes)
    {
        var settings = RadioTrials.Experiment(experiment, changes.Split(' '));
        var rig = new ModelRig(settings);
        var trial = rig.Source.Draw(1);
        var estimate = rig.Decode(receiver == "pilot-ls" ? trial.BlocksWithSymbols : trial.Blocks, receiver);
        double[] found = SilentElements.Energies(estimate.Arrays["cascaded"]), actual = SilentElements.Energies(trial.Truth["cascaded"]);
        var lost = Enumerable.Range(0, found.Length).OrderBy(n => found[n] / actual[n]).Take((int)Math.Round(settings.Surface.Emulator.StuckFraction * found.Length)).Order().Select(n => n + 1);
        Assert.True(estimate.Quality.Trusted);
        Assert.Contains(estimate.Quality.Warnings, warning => warning.StartsWith($"{Silent} above the noise for element(s) {string.Join(", ", lost)} (", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("ris", "snrDb=20")]
    [InlineData("ris", "snrDb=0")]
    [InlineData("ris", "snrDb=30 receiveAntennas=1 transmitAntennas=1")]
    [InlineData("ris", "receiveAntennas=2")]
    [InlineData("bd-ris", "snrDb=10")]
    [InlineData("hris", "snrDb=10")]
    public void Fading_and_noise_alone_are_seldom_taken_for_a_flaw(string experiment, string changes)
    {
        var qualities = RadioTrials.Run(RadioTrials.Experiment(experiment, changes.Split(' ')), 400).Select(trial => trial.Quality).ToList();
        Assert.InRange(qualities.Count(quality => quality.Warnings.Any(warning => warning.StartsWith(Silent, StringComparison.Ordinal))), 0, 4);
        Assert.DoesNotContain(qualities, quality => quality.Figures.ContainsKey(FurtherError.MisfitName));
    }

    [Fact]
    public void Misfit_that_makes_the_predicted_error_useless_is_a_doubt()
    {
        var trials = RadioTrials.Run(RadioTrials.Experiment("ris", "staticPath=true", "elements=8", "blocks=4160", "radio.impairments.phaseWalkDeg=2"), 10);
        var useless = trials.Where(trial => trial.Quality.PredictedNmseDb > -5).ToList();
        Assert.NotEmpty(useless);
        Assert.DoesNotContain(useless, trial => trial.Quality.Trusted);
    }

    [Theory]
    [InlineData("ris", "surface.emulator.phaseErrorDeg=10 surface.emulator.perElement=true")]
    [InlineData("ris", "radio.impairments.phaseWalkDeg=2")]
    [InlineData("bd-ris", "radio.impairments.phaseWalkDeg=3")]
    [InlineData("hris", "surface.emulator.phaseErrorDeg=10 surface.emulator.perElement=true")]
    [InlineData("hris", "radio.impairments.phaseWalkDeg=3")]
    public void The_predicted_error_counts_the_misfit_that_shows(string experiment, string changes)
    {
        var trials = RadioTrials.Run(RadioTrials.Experiment(experiment, changes.Split(' ')), 20);
        Assert.InRange(trials.Average(trial => trial.Quality.PredictedNmseDb!.Value - Decibels.FromPower(trial.Nmse)), -3, 3);
        Assert.InRange(trials.Count(trial => trial.Quality.Figures.ContainsKey(FurtherError.MisfitName) && trial.Quality.Warnings.Concat(trial.Quality.Doubts).Any(remark => remark.StartsWith("The fit leaves", StringComparison.Ordinal))), 16, 20);
    }
}
