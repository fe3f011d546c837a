using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Receivers;

namespace Testbed.Tests.Models;

internal static class RadioTrials
{
    public static Settings Experiment(string name, params string[] changes) => new Settings().WithExperiment(name).With(changes);

    /// <summary>Each seed's error up to one common phase, and what the receiver and the tracker say of it.</summary>
    public static (double Nmse, FitQuality Quality)[] Run(Settings settings, int seeds)
    {
        var source = new TrialSource(settings);
        IDecoder? decoder = null;
        return [.. Enumerable.Range(1, seeds).Select(seed =>
        {
            var trial = source.Draw(seed);
            var estimate = (decoder ??= Decoding.Prepare(source.Settings, trial.Blocks)).Decode(trial.Blocks);
            string name = source.Model.ChannelName;
            return (Scores.NmseUpToPhase(estimate.Arrays[name], trial.Truth[name]), DriftTracking.Review(trial.Blocks, estimate.Quality));
        })];
    }

    public static double MeanDb(Settings settings, int seeds) => Decibels.FromPower(Run(settings, seeds).Average(trial => trial.Nmse));
}
