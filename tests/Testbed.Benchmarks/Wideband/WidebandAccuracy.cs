using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Receivers;

namespace Testbed.Benchmarks;

/// <summary>Pooled against separate fits at the OFDM reference setting, and samples against ideal blocks.</summary>
internal sealed class WidebandAccuracy : IBenchmark
{
    public string Name => "wideband-accuracy";

    public IEnumerable<Figure> Run()
    {
        foreach (int snrDb in (int[])[10, 0, 20])
        {
            var (pooled, separate, predicted) = Errors(100, $"snrDb={snrDb}");
            yield return snrDb == 10
                ? new("10 dB, 100 seeds", $"{pooled:F2} dB; separately {separate:F2}", "−28.0 dB", pooled <= -28)
                : new($"{snrDb} dB, 100 seeds", $"{pooled:F2} dB, a gain of {separate - pooled:F2}", "8 dB", separate - pooled >= 8);
            yield return new("its predicted NMSE", $"{predicted:F2} dB", "within 1.5 dB", Math.Abs(predicted - pooled) <= 1.5);
        }

        foreach (int snrDb in (int[])[0, 10, 20])
        {
            var (pooled, separate, _) = Errors(10, $"snrDb={snrDb}", "channel.taps=256", "channel.maxDelayNs=1e6", "channel.decayNs=null");
            yield return new($"independent subcarriers, {snrDb} dB, 10 seeds", $"a loss of {pooled - separate:F2} dB", "0.1 dB", pooled - separate <= 0.1);
        }

        double ideal = Errors(20).Pooled;
        double samples = Errors(20, "radio.impairments.samples=true", "radio.impairments.carrierOffsetHz=4687.5", "radio.impairments.clockOffsetPpm=20").Pooled;
        yield return new("samples with delay, 30% of the spacing and 20 ppm, 20 seeds", $"{samples:F2} dB; ideal blocks {ideal:F2}", "within 1 dB", samples - ideal <= 1);
    }

    private static (double Pooled, double Separate, double Predicted) Errors(int seeds, params string[] changes)
    {
        var source = new TrialSource(new Settings().WithExperiment("wideband").With(changes));
        IDecoder? pooling = null, alone = null;
        var rows = Enumerable.Range(20_000, seeds).Select(seed => source.Draw(seed)).Select(trial =>
        {
            double Nmse(Estimate estimate) => source.Design.Radio.WorksOnSamples
                ? Scores.NmseUpToDelay(estimate.Arrays["cascaded"], trial.Truth["cascaded"], trial.Truth["frequency"])!.Value
                : Scores.Nmse(estimate.Arrays["cascaded"], trial.Truth["cascaded"]);
            var pooled = (pooling ??= Decoding.Prepare(source.Settings, trial.Blocks)).Decode(trial.Blocks);
            var separate = (alone ??= SweptDecoding.Prepare(trial.Blocks, one => Decoding.Prepare(source.Settings, one), pools: false)).Decode(trial.Blocks);
            return (Pooled: Nmse(pooled), Separate: Nmse(separate), Predicted: Decibels.ToPower(pooled.Quality.PredictedNmseDb!.Value));
        }).ToList();
        return (Decibels.FromPower(rows.Average(row => row.Pooled)), Decibels.FromPower(rows.Average(row => row.Separate)), Decibels.FromPower(rows.Average(row => row.Predicted)));
    }
}
