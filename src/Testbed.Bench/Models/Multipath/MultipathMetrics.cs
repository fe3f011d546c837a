namespace Testbed.Bench;

/// <summary>The quantities that the multipath paper plots, against the truth.</summary>
internal static class MultipathMetrics
{
    public static IEnumerable<(string Name, double Value)> Of(Trial trial, ArraySet estimate, Constellation constellation)
    {
        var shape = MultipathShape.Of(trial.Blocks);
        var streams = new CodedStreams(shape).Load(trial.Blocks);
        int matrices = shape.SymbolRows.Length, antennas = shape.TransmitAntennas;
        yield return ("channelMse", Vectors.DistanceSquared(estimate["H"].Data, trial.Truth["H"].Data));
        yield return ("channelMseBound", trial.NoiseVariance * shape.ChannelEntries / shape.BlockLength);

        ComplexMatrix[] decided = [.. Enumerable.Range(0, matrices).Select(m => (estimate.Find(MultipathTraining.DecidedName(m)) ?? estimate[MultipathTraining.SymbolName(m)]).AsMatrix().Transpose())];
        yield return ("signalMse", streams.Residual(decided, estimate["H"].AsMatrix(2).Transpose()).Sum(block => block.Energy));

        var zeroForced = Mkrf.ZeroForce(streams, shape, trial.Truth["H"]);
        var baseline = new ArraySet();
        SymbolLayout[] layouts = [.. shape.SymbolRows.Select((rows, m) => new SymbolLayout(MultipathTraining.SymbolName(m), MultipathTraining.DecidedName(m), [rows, antennas], antennas))];
        foreach (var (layout, factor) in layouts.Zip(zeroForced))
        {
            baseline[layout.DecidedName] = Decisions.Of(factor.Transpose().AsArray(), antennas, constellation).Points;
            if (Scores.SymbolErrorRate([layout], estimate, trial.Symbols) is { } ser)
            {
                yield return ($"ser{layout.Name}", ser);
            }
        }

        if (Scores.SymbolErrorRate(layouts, baseline, trial.Symbols) is { } baselineSer)
        {
            yield return ("serZeroForcing", baselineSer);
        }

        if (AngleRmseDeg(estimate, trial.Truth) is { } rmse)
        {
            yield return ("angleRmseDeg", rmse);
        }
    }

    /// <summary>The known-symbol errors as NMSE: of a free channel (eq. 83 with the symbols' true energy), and of one made of plane waves.</summary>
    public static IEnumerable<(string Name, double Value)> Bounds(Trial trial)
    {
        var shape = MultipathShape.Of(trial.Blocks);
        var gram = shape.KnownSymbols(trial.Symbols).Aggregate(shape.Code.Gram(), (product, factor) => product.Hadamard(factor.RowGram()));
        var channel = trial.Truth["H"].AsMatrix(2).Transpose();
        double unit = trial.NoiseVariance / channel.Energy;
        yield return ("crb", unit * channel.Columns * gram.Variances().Sum());

        double[] Sines(string name) => Array.ConvertAll(trial.Truth[name].Data, angle => LinearArray.Sine(angle.Real));
        var problem = new PathProblem(shape, channel, gram, new double[channel.Rows], trial.NoiseVariance);
        yield return ("crbPaths", unit * PathFit.At(problem, Sines("doa"), Sines("dod")).Errors().Channel);
    }

    /// <summary>Eq. 89 for one trial, under the best pairing of the paths; null without angles. A path that was not found takes the nearest.</summary>
    public static double? AngleRmseDeg(ArraySet estimate, ArraySet truth)
    {
        string[] names = [.. ((string[])["doa", "dod"]).Where(estimate.Contains)];
        if (names.Length == 0)
        {
            return null;
        }

        int paths = truth["doa"].Data.Length, found = estimate[names[0]].Data.Length;
        double[][] cost = [.. Enumerable.Range(0, paths).Select(r => Enumerable.Range(0, found).Select(e => names.Sum(n => (truth[n].Data[r] - estimate[n].Data[e]).Power())).ToArray())];
        return Math.Sqrt((found < paths || found > 12 ? cost.Sum(row => row.Min()) : LeastAssignment(cost, found)) / paths);
    }

    // Dynamic programming over the set of estimated paths that the first true paths have taken.
    private static double LeastAssignment(double[][] cost, int found)
    {
        double[] least = new double[1 << found];
        for (int taken = least.Length - 1; taken >= 0; taken--)
        {
            int next = int.PopCount(taken);
            least[taken] = next >= cost.Length ? 0 : Enumerable.Range(0, found).Where(e => ((taken >> e) & 1) == 0).Min(e => cost[next][e] + least[taken | (1 << e)]);
        }

        return least[0];
    }
}
