namespace Testbed.Receivers;

/// <summary>The noise of separate fits.</summary>
/// <param name="Variances">Of one value, at each frequency.</param>
/// <param name="Freedom">The number of samples that they were estimated from, in all.</param>
internal sealed record BandNoise(double[] Variances, double Freedom);

/// <summary>
/// A filter across frequency for values[F,P], learnt from the values themselves. The columns share a few delays, and within
/// those a few responses, each of which is kept as far as it stands above the noise (Gavish and Donoho, "Optimal Shrinkage of
/// Singular Values"). The noise must be independent from one frequency to the next.
/// </summary>
internal sealed class BandFilter
{
    // The largest eigenproblem, and the most frequencies that many columns teach better without any delays.
    private const int MostDimensions = 256, FewFrequencies = 24;

    // A smaller gain (0.5 dB) is not worth the risk of a bias.
    private const double WorthShare = 0.89;

    // With more than this share of the values outside the responses, those tell the noise better than the fits do.
    private const double SureShare = 0.2;

    // The responses as columns, F×rank: one that takes their share of the values, and one that gives it back.
    private readonly ComplexMatrix _analysis, _synthesis;

    private BandFilter(ComplexMatrix analysis, ComplexMatrix synthesis) => (_analysis, _synthesis) = (analysis, synthesis);

    /// <summary>The number of responses that were kept.</summary>
    public int Rank => _analysis.Columns;

    /// <summary>The share of each that was kept, the strongest first.</summary>
    public double[] Gains { get; private init; } = [];

    /// <summary>The squared error that the noise is expected to leave, over all values.</summary>
    public double Error { get; private init; }

    /// <summary>The error of the separate fits that is as smooth as the channel, so that no filter removes it.</summary>
    public double Misfit { get; private init; }

    /// <summary>Whether only noise lay outside the responses.</summary>
    public bool IsComplete { get; private init; }

    /// <summary>Filters the values in place. Null, with nothing changed, when the frequencies have too little in common.</summary>
    public static BandFilter? Shrink(ComplexMatrix values, BandNoise noise, DelayGrid? grid)
    {
        var (frequencies, columns) = (values.Rows, values.Columns);
        Complex[] weights = Array.ConvertAll(noise.Variances, variance => (Complex)(1 / Math.Sqrt(variance)));
        double energy = Enumerable.Range(0, frequencies).Sum(f => Vectors.Energy(values.Row(f)) / noise.Variances[f]);
        if (frequencies < 2 || !double.IsFinite(energy) || Basis(grid, values, weights) is not var (basis, isWhole))
        {
            return null;
        }

        // From here on the stated noise is one. The fits know it only roughly, and where it is strong they understate it.
        double slack = 1.2 + (3 / Math.Sqrt(noise.Freedom)), believable = slack + (values.Data.Length / energy);
        var shares = isWhole ? Weighted(values, weights, 1) : Weighted(basis!, weights, 1).AdjointTimes(values);
        var (strengths, responses) = Spectrum(shares);
        double outside = (double)(frequencies - shares.Rows) * columns;
        var (rest, places) = isWhole ? Weakest(strengths, frequencies, columns, slack) : (energy - strengths.Sum(), outside);
        bool complete = !(rest > (believable * places) + (3 * Math.Sqrt(places)));
        if (isWhole && !complete)
        {
            return null;
        }

        double white = complete && places > SureShare * values.Data.Length ? Math.Max(rest / places, 1e-6) : 1;
        double restGain = complete ? 0 : 1 - (places / rest);
        var (gains, loss) = Shrinkage(strengths, shares.Rows, columns, white);
        if (!(loss + (restGain * outside) < WorthShare * white * values.Data.Length))
        {
            return null;
        }

        var kept = ComplexMatrix.Create(responses.Rows, gains.Length, (d, i) => responses[d, i]);
        var overBand = isWhole ? kept : basis!.Times(kept);
        var synthesis = Weighted(overBand, weights, -1);
        var filter = new BandFilter(Weighted(overBand, weights, 1), synthesis)
        {
            Error = (restGain * outside * noise.Variances.Average()) + (loss * synthesis.Energy / Math.Max(gains.Length, 1)),
            Misfit = white * slack < 1 ? (1 - white) * columns * noise.Variances.Sum() : 0,
            IsComplete = complete,
            Gains = gains,
        };
        filter.Rebuild(values, kept.AdjointTimes(shares), gains, restGain);
        return filter;
    }

    /// <summary>Takes out whatever lies outside the responses.</summary>
    public void Project(ComplexMatrix values) => _synthesis.Times(_analysis.AdjointTimes(values), values);

    // The delays' responses as columns; or the whole space, where the delays are too many or the frequencies few.
    private static (ComplexMatrix? Basis, bool IsWhole)? Basis(DelayGrid? grid, ComplexMatrix values, Complex[] weights)
    {
        bool mayBeWhole = Math.Min(values.Rows, values.Columns) <= MostDimensions;
        if (grid is null || (values.Rows <= FewFrequencies && values.Columns >= 4 * values.Rows))
        {
            return mayBeWhole ? (null, true) : null;
        }

        int most = Math.Min(3 * values.Rows / 4, MostDimensions);
        var rows = DelayPursuit.Basis(grid, values, weights, most);
        return rows.Rows == 0 || (rows.Rows == most && mayBeWhole) ? (mayBeWhole ? (null, true) : null) : (rows.Transpose(), false);
    }

    private static ComplexMatrix Weighted(ComplexMatrix rows, Complex[] weights, int power)
    {
        var weighted = rows.Copy();
        for (int f = 0; f < rows.Rows; f++)
        {
            Vectors.Scale(weighted.Row(f), power > 0 ? weights[f] : 1 / weights[f].Real);
        }

        return weighted;
    }

    // The squared singular values, and the left singular vectors as columns.
    private static (double[] Strengths, ComplexMatrix Responses) Spectrum(ComplexMatrix shares)
    {
        if (shares.Rows <= shares.Columns)
        {
            return shares.TimesAdjoint(shares).HermitianEigen();
        }

        var (strengths, right) = shares.Gram().HermitianEigen();
        var left = shares.Times(right);
        ColumnWise.Scale(left.Data, Array.ConvertAll(strengths, strength => (Complex)(strength > 0 ? 1 / Math.Sqrt(strength) : 0)));
        return (strengths, left);
    }

    // The energy of the responses that the stated noise might give, and the number of values that they stand for.
    private static (double Energy, double Places) Weakest(double[] strengths, int rows, int columns, double slack)
    {
        int clear = strengths.Count(strength => strength > slack * Math.Pow(Math.Sqrt(rows) + Math.Sqrt(columns), 2));
        return (strengths.Skip(clear).Sum(), (double)(rows - clear) * (columns - clear));
    }

    // The gain of each response that noise alone would not give, and the squared error that remains.
    private static (double[] Gains, double Loss) Shrinkage(double[] strengths, int rows, int columns, double noise)
    {
        double longer = Math.Max(rows, columns), aspect = Math.Min(rows, columns) / longer, loss = 0;
        List<double> gains = [];
        foreach (double level in strengths.Select(s => s / (longer * noise)).TakeWhile(level => level > Math.Pow(1 + Math.Sqrt(aspect), 2)))
        {
            double excess = level - aspect - 1, root = Math.Sqrt((excess * excess) - (4 * aspect));
            gains.Add(root / level);

            // The true strength (excess + root)/2, less the kept one root²/level, without the cancellation.
            loss += (((excess * (aspect + 1)) + (4 * aspect)) / level) - (2 * aspect / (excess + root));
        }

        // That counts each response against all the others again.
        return ([.. gains], loss * longer * noise * (1 - ((double)gains.Count / (rows + columns))));
    }

    // values = restGain·values + Σ (gain − restGain)·response·share.
    private void Rebuild(ComplexMatrix values, ComplexMatrix shares, double[] gains, double restGain)
    {
        for (int i = 0; i < gains.Length; i++)
        {
            Vectors.Scale(shares.Row(i), gains[i] - restGain);
        }

        if (restGain == 0 && Rank > 0)
        {
            _synthesis.Times(shares, values);
            return;
        }

        Vectors.Scale(values.Data, restGain);
        if (Rank > 0)
        {
            Vectors.AddScaled(1, _synthesis.Times(shares).Data, values.Data);
        }
    }
}
