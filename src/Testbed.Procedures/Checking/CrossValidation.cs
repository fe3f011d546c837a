using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Testbed.Procedures;

/// <summary>Checks the estimate of a file that has no checks of its own, where it has blocks to spare.</summary>
internal sealed class CrossValidation(ISignalModel model, ReceiverSet receivers, string receiver, CancellationToken cancellation)
{
    private const int MostHeld = 32, LeastHeld = 8;

    private const double LeastGainDb = 0.2;

    // A schedule with gaps has no fast transform, so a second fit of a larger one would take minutes.
    private const long MostWork = 1 << 26;

    /// <summary>The estimate, without any single bad blocks, and with its verdict.</summary>
    public Estimate Of(ArraySet blocks, Estimate estimate)
    {
        estimate = estimate with { Quality = DriftTracking.Review(blocks, estimate.Quality) };
        if (BlockFileView.Of(model, blocks) is not { } view || estimate.Arrays.Find("cascaded") is not { } cascaded || (double)view.Schedule.Rows * cascaded.Data.Length > MostWork)
        {
            return estimate;
        }

        // A published receiver's name promises the published estimate.
        if (receiver == "auto" && WithoutBadBlocks(view, estimate) is var (rest, better))
        {
            (view, estimate) = (BlockFileView.Of(model, rest)!, better);
        }

        int[] held = Spare(view, SweptDecoding.EstimateAt(estimate.Arrays, 0)["cascaded"].Shape[2]);
        if (held.Length < LeastHeld || Decode(view.Without(held)) is not { Quality: { Converged: true, PredictedNmseDb: { } partDb } } part || view.Compare(part.Arrays, held) is not { } misses)
        {
            return estimate;
        }

        // With no symbols to spare, noise and misfit look alike, and the fit's own noise must serve.
        var sum = misses.Aggregate((a, b) => a + b);
        double fitted = sum.Received / sum.Samples / (1 + Decibels.ToPower(part.Quality.SnrDb ?? 400));
        double noise = sum.Samples > sum.Entries ? Math.Max(0, sum.Missed - sum.Along) / (sum.Samples - sum.Entries) : fitted;

        // The fit of fewer blocks is the worse one; what noise costs it beyond the whole fit is not the estimate's error.
        double variation = sum.Variation / sum.Entries / (1 + Decibels.ToPower(partDb)), toNoise = fitted > 0 ? Math.Min(1, noise / fitted) : 1;
        double own = Decibels.ToPower(estimate.Quality.PredictedNmseDb ?? partDb), handicap = Math.Max(0, Decibels.ToPower(partDb) - own) * toNoise * variation;
        var check = new PatternCheck(sum.Along / sum.Entries, variation, noise + handicap, sum.Entries);
        return estimate with
        {
            Quality = Verdicts.Heed(estimate.Quality, check, own, Math.Min(1, 1.5 * toNoise) * own, () =>
                $"The likely cause is drift, wrong coefficients in {model.ScheduleName}, a static path (--static-path fits one), or {Causes.Coupling}.", spreads: 1),
        };
    }

    // Whole patterns are held out, since a pattern that the fit has seen shows only noise.
    private static int[] Spare(BlockFileView view, int streams)
    {
        var (schedule, random) = (view.Schedule, new SeededRandom(0));
        var patterns = Enumerable.Range(0, schedule.Rows).GroupBy(k => XxHash64.HashToUInt64(MemoryMarshal.AsBytes(schedule.Row(k)))).ToList();
        int needed = schedule.Columns + 1, blocks = Math.Min(MostHeld, (schedule.Rows - (streams * needed)) / 2);
        List<int> held = [];
        foreach (var same in patterns.OrderBy(_ => random.NextDouble()).Take((patterns.Count - needed) / 2).TakeWhile(same => held.Count + same.Count() <= blocks))
        {
            held.AddRange(same);
        }

        return [.. held];
    }

    private (ArraySet Blocks, Estimate Estimate)? WithoutBadBlocks(BlockFileView view, Estimate estimate)
    {
        // The worst goes first, since its error spreads to the blocks that are like it.
        List<int> bad = [], kept = [.. Enumerable.Range(0, view.Schedule.Rows)];
        var better = estimate;
        while (bad.Count < Math.Min(BadBlocks.Most, view.Schedule.Rows / 8)
            && view.Compare(better.Arrays, kept) is { } misses
            && BadBlocks.Outliers([.. misses.Select(miss => miss.Missed / miss.Samples)], misses[0].Samples, misses.Average(miss => miss.Received / miss.Samples)) is [var worst, ..]
            && Decode(view.Without([.. bad, kept[worst]])) is { } next
            && next.Quality.PredictedNmseDb < better.Quality.PredictedNmseDb - LeastGainDb)
        {
            bad.Add(kept[worst]);
            kept.RemoveAt(worst);
            better = next;
        }

        if (!better.Quality.Trusted || !(better.Quality.PredictedNmseDb < estimate.Quality.PredictedNmseDb - 1))
        {
            return null;
        }

        string warning = $"Block(s) {string.Join(", ", bad.Order().Select(k => k + 1))}, counted from 1, do not fit the rest and were left out.";
        return (view.Without(bad), better with { Quality = better.Quality with { Warnings = [warning, .. better.Quality.Warnings] } });
    }

    private Estimate? Decode(ArraySet blocks)
    {
        try
        {
            var (_, estimate) = receivers.Run(receiver, blocks, cancellation);
            return estimate with { Quality = DriftTracking.Review(blocks, estimate.Quality) };
        }
        catch (BadInputException)
        {
            // The receiver cannot do without those blocks.
            return null;
        }
    }
}
