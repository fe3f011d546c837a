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
        Rates zeroForcing = new(shape.Users), matched = new(shape.Users), knownChannel = new(shape.Users);

        // Eq. 30: the stages that carry data, then the rest of the coherence block with every element on.
        double training = shape.Pilots.Rows + ((double)shape.Elements * shape.StageSymbols), coherence = Math.Max(settings.CoherenceSymbols, training);
        for (int block = shape.Staged ? 1 : shape.Elements + 1; block <= shape.Elements + 1; block++)
        {
            double share = (block <= shape.Elements ? shape.StageSymbols : coherence - training) / coherence;
            ComplexMatrix channel = truth.InBlock(block, shape.Staged), estimated = found.InBlock(block, shape.Staged);
            zeroForcing.Add(share, new(estimated, Detector.ZeroForcing), channel, trial.NoiseVariance);
            matched.Add(share, new(estimated, Detector.MatchedFilter), channel, trial.NoiseVariance);
            knownChannel.Add(share, new(channel, detector), channel, trial.NoiseVariance);
        }

        var chosen = detector == Detector.ZeroForcing ? zeroForcing : matched;
        yield return ("nmseHd", Scores.Nmse(estimate["Hd"], trial.Truth["Hd"]));
        yield return ("rate", chosen.AsPublished.Average());
        yield return ("sumRate", chosen.AsPublished.Sum());
        yield return ("sumRateBySinr", chosen.BySinr.Sum());
        yield return ("sumRateZeroForcing", zeroForcing.AsPublished.Sum());
        yield return ("sumRateMatchedFilter", matched.AsPublished.Sum());
        yield return ("sumRateKnownChannel", knownChannel.AsPublished.Sum());
        yield return ("outage", chosen.AsPublished.Select((rate, l) => rate < (settings.OutageRate ?? settings.OutageShare * knownChannel.AsPublished[l]) ? 1.0 : 0).Average());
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

    private sealed class Rates(int users)
    {
        /// <summary>By eq. 22, 25 and 28, which take the symbol to arrive at full strength. A detector that gives nothing thus earns one bit.</summary>
        public double[] AsPublished { get; } = new double[users];

        /// <summary>By the strength at which the symbol really arrives, over the other users and the noise.</summary>
        public double[] BySinr { get; } = new double[users];

        public void Add(double share, LinearDetector detector, ComplexMatrix channel, double noise)
        {
            var weights = detector.Weights;
            var response = channel.Times(weights);
            for (int l = 0; l < users; l++)
            {
                Complex own = response[l, l];
                response[l, l] = 0;
                double disturbance = Math.Max(Vectors.Energy(response.Column(l)) + (noise * Vectors.Energy(weights.Column(l))), LeastDistortion);
                AsPublished[l] += share * Math.Log2(1 + (1 / (disturbance + (own - 1).Power())));
                BySinr[l] += share * Math.Log2(1 + (own.Power() / disturbance));
            }
        }
    }
}
