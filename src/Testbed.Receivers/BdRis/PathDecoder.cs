namespace Testbed.Receivers;

/// <summary>
/// Runs PAKRON or the closed form, and gives the arrays of the RIS model with frames. Neither is a least-squares fit of
/// the model, so its error is predicted as that of <c>auto</c>, which is efficient, plus the distance between the two.
/// </summary>
internal sealed class PathDecoder(PathSchedule schedule, bool closedForm, IDecoder reference, IReadOnlyList<string> warnings, ReceiverOptions options) : IDecoder
{
    public static ArraySet WithoutSymbols(ArraySet blocks)
    {
        var blind = new ArraySet().With(blocks);
        blind.Remove("X");
        return blind;
    }

    public Estimate Decode(ArraySet blocks)
    {
        var best = reference.Decode(WithoutSymbols(blocks));

        // Unit energy keeps the alternation clear of overflow.
        var y = blocks["Y"].Reshape(schedule.Antennas, schedule.Symbols, schedule.Blocks, schedule.Frames).Permute(2, 3, 1, 0).AsMatrix();
        double scale = y.Energy is > 0 and var energy ? Math.Sqrt(energy) : 1;
        Vectors.Scale(y.Data, 1 / scale);
        var log = closedForm ? IterationLog.ClosedForm() : options.Iterate(tolerance: 1e-6, maxIterations: 5000);
        var matched = schedule.Filters.Times(y);
        var factors = closedForm ? PathFactors.ClosedForm(schedule, matched) : PathFactors.Pakron(schedule, matched, y.Energy, log, new SeededRandom(options.Seed));
        double residual = Vectors.DistanceSquared(y.Data, schedule.Filters.AdjointTimes(schedule.Clusters.Sorted(factors.Signals())).Data);

        var g = new ComplexArray(factors.G.Scaled(scale).Data, schedule.Elements, schedule.Streams, schedule.Frames);
        var cascaded = PathProducts.Cascaded(factors.HS, g.AsMatrix()).Reshape([schedule.Antennas, .. g.Shape]);
        var arrays = new ArraySet { ["H"] = factors.HS.AsArray(), ["G"] = g, ["X"] = factors.X.AsArray(), ["cascaded"] = cascaded };
        var efficient = best.Arrays["cascaded"];
        var quality = best.Quality.WithFurtherError(efficient.Energy > 0 ? Vectors.DistanceSquared(cascaded.Data, efficient.Data) / efficient.Energy : 0);
        return new(arrays, quality.WithProgress(log, "The first stage") with
        {
            Residual = y.Energy > 0 ? residual : 1,
            Evm = Decisions.AddTo(arrays, options.Constellation),
            Warnings = [.. warnings.Union(quality.Warnings)],
        });
    }
}
