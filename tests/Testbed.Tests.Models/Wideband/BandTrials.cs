using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Receivers;

namespace Testbed.Tests.Models;

/// <summary>Mean errors of <c>auto</c> over a band, in dB.</summary>
internal sealed record BandErrors(double Pooled, double Separate, double Predicted, int Doubted);

internal static class BandTrials
{
    public static Settings Wideband(params string[] changes) => new Settings().WithExperiment("wideband").With(changes);

    public static Estimate Decode(Settings settings, ArraySet blocks, bool pools = true) =>
        SweptDecoding.Prepare(blocks, one => Decoding.Prepare(settings, one), pools).Decode(blocks);

    public static BandErrors Errors(Settings settings, int seeds, string name = "cascaded", Func<Trial, Trial>? change = null)
    {
        var source = new TrialSource(settings);
        var rows = Enumerable.Range(7000, seeds).Select(seed =>
        {
            var trial = change?.Invoke(source.Draw(seed)) ?? source.Draw(seed);
            var blocks = source.Design.BlockFile(trial.Blocks, trial.Symbols, "auto");
            var (pooled, separate) = (Decoding.Prepare(source.Settings, blocks).Decode(blocks), Decode(source.Settings, blocks, pools: false));
            return (Pooled: Scores.Nmse(pooled.Arrays[name], trial.Truth[name]), Separate: Scores.Nmse(separate.Arrays[name], trial.Truth[name]), pooled.Quality);
        }).ToList();
        return new(
            Decibels.FromPower(rows.Average(row => row.Pooled)),
            Decibels.FromPower(rows.Average(row => row.Separate)),
            Decibels.FromPower(rows.Average(row => Decibels.ToPower(row.Quality.PredictedNmseDb!.Value))),
            rows.Count(row => !row.Quality.Trusted));
    }
}
