using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Receivers;

namespace Testbed.Tests.Models;

/// <summary>Short Monte Carlo runs of any model whose channel is <c>cascaded</c>.</summary>
internal static class ModelTrials
{
    public static Trial[] Trials(Settings settings, int count)
    {
        var source = new TrialSource(settings);
        return [.. Enumerable.Range(0, count).Select(seed => source.Draw(seed))];
    }

    public static ReceiverOptions Options(Settings settings) => MeasurementModel.Named(settings.Model).Options(settings);

    /// <summary>The mean true and predicted NMSE of the cascaded channel in dB, and how many estimates were doubted.</summary>
    public static (double Db, double PredictedDb, int Doubted) Mean(string model, string receiver, Trial[] trials, ReceiverOptions options, bool known = false)
    {
        known |= Decoders.NeedsSymbols(model, receiver);
        var decoder = Decoders.Prepare(model, receiver, known ? trials[0].BlocksWithSymbols : trials[0].Blocks, options);
        Estimate[] estimates = [.. trials.Select(trial => decoder.Decode(known ? trial.BlocksWithSymbols : trial.Blocks))];
        return (
            Decibels.FromPower(estimates.Zip(trials, (e, trial) => Scores.Nmse(e.Arrays["cascaded"], trial.Truth["cascaded"])).Average()),
            Decibels.FromPower(estimates.Average(e => Decibels.ToPower(e.Quality.PredictedNmseDb ?? 0))),
            estimates.Count(e => !e.Quality.Trusted));
    }

    public static double Distance(ComplexArray estimate, ComplexArray truth) => Math.Sqrt(Scores.Nmse(estimate, truth));
}
