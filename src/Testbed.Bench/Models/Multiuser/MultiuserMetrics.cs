using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Bench;

/// <summary>The quantities that the multiuser paper plots, against the truth. Rates are in bit/s/Hz.</summary>
internal static class MultiuserMetrics
{
    // Keeps the rate of a noiseless trial finite.
    private const double LeastDistortion = 1e-20;

    public static IEnumerable<(string Name, double Value)> Of(MultiuserSettings settings, Trial trial, Estimate result)
    {
        var (estimate, detector) = (result.Arrays, result.Quality.Figures.GetValueOrDefault("matchedFilter") > 0 ? Detector.MatchedFilter : Detector.ZeroForcing);
        var shape = new MultiuserShape(trial.Blocks);
        StagedChannels truth = StagedChannels.Of(trial.Truth, shape), found = StagedChannels.Of(estimate, shape);
        double[] zeroForcing = new double[shape.Users], matched = new double[shape.Users], knownChannel = new double[shape.Users], alone = new double[shape.Users];

        // Eq. 30: the stages that carry data, then the rest of the coherence block with every element on.
        double training = shape.Pilots.Rows + ((double)shape.Elements * shape.StageSymbols), coherence = Math.Max(settings.CoherenceSymbols, training);
        for (int block = shape.Staged ? 1 : shape.Elements + 1; block <= shape.Elements + 1; block++)
        {
            double share = (block <= shape.Elements ? shape.StageSymbols : coherence - training) / coherence;
            ComplexMatrix channel = truth.InBlock(block, shape.Staged), estimated = found.InBlock(block, shape.Staged);
            AddRates(zeroForcing, share, new(estimated, Detector.ZeroForcing), channel, trial.NoiseVariance);
            AddRates(matched, share, new(estimated, Detector.MatchedFilter), channel, trial.NoiseVariance);
            AddRates(knownChannel, share, new(channel, detector), channel, trial.NoiseVariance);
            for (int l = 0; l < alone.Length; l++)
            {
                alone[l] += share * Rate(trial.NoiseVariance / Vectors.Energy(channel.Row(l)));
            }
        }

        double[] rates = detector == Detector.ZeroForcing ? zeroForcing : matched;
        yield return ("nmseHd", Scores.Nmse(estimate["Hd"], trial.Truth["Hd"]));
        yield return ("rate", rates.Average());
        yield return ("sumRate", rates.Sum());
        yield return ("sumRateZeroForcing", zeroForcing.Sum());
        yield return ("sumRateMatchedFilter", matched.Sum());
        yield return ("sumRateKnownChannel", knownChannel.Sum());
        yield return ("outage", rates.Select((rate, l) => rate < (settings.OutageRate ?? settings.OutageShare * alone[l]) ? 1.0 : 0).Average());
    }

    /// <summary>The known-symbol errors as NMSE: with rank-one paths fitted over all blocks, and with a free channel for each.</summary>
    public static IEnumerable<(string Name, double Value)> Bounds(Trial trial)
    {
        var blocks = trial.BlocksWithSymbols;
        var shape = new MultiuserShape(blocks);
        var truth = StagedChannels.Of(trial.Truth, shape);
        var pool = new MatrixPool();
        Stage Clean(int block, ComplexMatrix symbols) => new(StageSamples.Of(symbols.Times(truth.InBlock(block, shape.Staged))), symbols, pool);
        double Nmse(double[] errors) => trial.NoiseVariance * errors.Select((error, n) => error / (shape.On[n] - shape.Off[n]).Power()).Sum() / trial.Truth["cascaded"].Energy;

        var pilot = Clean(0, shape.Pilots);
        Stage[] stages = [.. Enumerable.Range(0, shape.Elements).Select(n => Clean(n + 1, shape.SymbolsOf(blocks, n)))];
        var data = shape.KnownData ? Clean(shape.Elements + 1, blocks[MultiuserTraining.DataName].AsMatrix()) : null;
        if (pilot.Independent && stages.All(stage => stage.Independent))
        {
            var fit = MultiuserDecoder.KnownSymbolFit(shape, pilot, stages, data is { Independent: true } ? data : null, pool).Solve(0, 0);
            yield return ("crb", Nmse(fit.PathErrors(Array.ConvertAll(shape.Power, power => 1 / power))));
            yield return ("crbUnstructured", Nmse(MultiuserDecoder.FreeErrors(shape, pilot, stages)));
        }
    }

    // Eq. 22, 25 and 28: all that reaches a user's output besides its own symbol counts as noise.
    private static void AddRates(double[] rates, double share, LinearDetector detector, ComplexMatrix channel, double noise)
    {
        var weights = detector.Weights;
        var leak = channel.Times(weights).Minus(ComplexMatrix.Identity(rates.Length));
        for (int l = 0; l < rates.Length; l++)
        {
            rates[l] += share * Rate(Vectors.Energy(leak.Column(l)) + (noise * Vectors.Energy(weights.Column(l))));
        }
    }

    private static double Rate(double distortion) => Math.Log2(1 + (1 / Math.Max(distortion, LeastDistortion)));
}
