using MathNet.Numerics.Statistics;

namespace Testbed.Procedures;

/// <summary>Finds single blocks that went wrong, as under a burst of interference or a pattern that did not latch.</summary>
internal static class BadBlocks
{
    /// <summary>The most that count as single.</summary>
    public const int Most = 8;

    /// <summary>The places of the residuals that stand far out from the rest, the worst first.</summary>
    /// <param name="residuals">The mean square that each block leaves; NaN where it is not known.</param>
    /// <param name="samples">The samples of a block.</param>
    /// <param name="received">The mean square of a received sample.</param>
    public static int[] Outliers(IReadOnlyList<double> residuals, int samples, double received)
    {
        // A fit takes up about half of a block's freedom.
        double freedom = samples / 2.0, usual = residuals.Where(double.IsFinite).Median();
        double limit = Math.Max(usual * Math.Max(4, NoiseLimits.Energy(freedom, 5) / NoiseLimits.Energy(freedom, 0)), 1e-6 * received);
        return [.. Enumerable.Range(0, residuals.Count).Where(k => residuals[k] > limit).OrderByDescending(k => residuals[k]).Take(Most)];
    }

    /// <summary>The suspects among a design's shots: by their own residual, or by their trace in the checks.</summary>
    public static int[] In(Design design, ArraySet symbols, BlockResiduals? residuals, CheckReadings? checks, ArraySet estimate)
    {
        var places = Enumerable.Range(0, design.Shots.BlockCount).ToLookup(k => design.Checked?.IsCheck(k) == true);
        int[] own = [.. places[false]], others = [.. places[true]];
        List<int> suspects = [];
        if (residuals is not null)
        {
            int samples = design.Settings.ReceiveAntennas * design.Settings.SymbolsPerBlock;
            double received = residuals.ReceivedDb.Where(double.IsFinite).Select(Decibels.ToPower).DefaultIfEmpty().Average();
            suspects.AddRange(Outliers([.. residuals.ResidualDb.Select(Decibels.ToPower)], samples, received).Select(k => own[k]));
        }

        if (checks?.Predicted(design.Model, estimate) is { } predicted && checks.Response.AsMatrix().Minus(predicted) is var missed)
        {
            double[] each = [.. Enumerable.Range(0, missed.Rows).Select(c => Vectors.Energy(missed.Row(c)) / missed.Columns)];
            suspects.AddRange(Outliers(each, missed.Columns, predicted.Energy / predicted.Data.Length).Select(c => others[c]));
            if (missed.Energy > Math.Max(4 * (checks.Noise ?? 0) * missed.Data.Length, 1e-6 * predicted.Energy) && Culprit(design, symbols, checks, missed) is { } block)
            {
                suspects.Add(own[block]);
            }
        }

        return [.. suspects.Distinct().Take(Most).Order()];
    }

    // The least schedule fits a bad block without residual. Its error then shows in each check as far as their patterns overlap.
    private static int? Culprit(Design design, ArraySet symbols, CheckReadings checks, ComplexMatrix missed)
    {
        var (training, count, streams) = (design.Training, missed.Rows, checks.Response.Shape[3]);
        var mean = new Complex[checks.Coefficients.Columns];
        Array.Fill(mean, checks.Coefficients.Data.Aggregate(Complex.Add) / checks.Coefficients.Data.Length);
        var changing = ComplexMatrix.Create(count, mean.Length, (c, n) => checks.Coefficients[c, n] - mean[n]);
        double Explained(int block)
        {
            Complex[] pattern = SurfaceResponse.Of(training.Pattern(block), design.Surface.Table).Reflection, code = training.Transmit(block, symbols).Column(0);
            Vectors.AddScaled(-1, mean, pattern);
            Complex[] overlaps = [.. Enumerable.Range(0, count).Select(c => checks.Frames[c] == training.Frame(block) ? Vectors.Inner(pattern, changing.Row(c)) : 0)];
            var along = new Complex[missed.Columns];
            for (int c = 0; c < count; c++)
            {
                Vectors.AddScaled(Complex.Conjugate(overlaps[c]), missed.Row(c), along);
            }

            return along.Chunk(streams).Sum(links => Vectors.Dot(links, code).Power()) / Math.Max(Vectors.Energy(overlaps) * Vectors.Energy(code), double.Epsilon);
        }

        int best = Enumerable.Range(0, training.BlockCount).MaxBy(Explained);
        return count >= 16 && Explained(best) > 0.4 * missed.Energy ? best : null;
    }
}
