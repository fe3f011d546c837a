namespace Testbed.Receivers;

/// <summary>The fit of one frequency alone.</summary>
/// <param name="Quality">Its verdict.</param>
/// <param name="Received">The energy of its samples.</param>
/// <param name="Channel">The energy of its cascaded channel.</param>
internal readonly record struct SeparateFit(FitQuality Quality, double Received, double Channel);

/// <summary>What pooling did.</summary>
/// <param name="Frequencies">Those that took part.</param>
/// <param name="Silent">Those that were left out because nothing arrived there, while most others are clear.</param>
/// <param name="Rank">The number of responses over frequency that they share.</param>
/// <param name="Errors">The expected squared error of the cascaded channel at each that took part.</param>
/// <param name="Energies">The energy of that channel.</param>
internal sealed record PooledBand(int[] Frequencies, int[] Silent, int Rank, double[] Errors, double[] Energies);

/// <summary>Chooses the frequencies to pool, states their noise, and pools every channel of an estimate. Not thread-safe.</summary>
internal sealed class BandPooling
{
    // Below this NMSE the error is rounding, which is not white.
    private const double Exact = 1e-11;

    // A frequency's own noise estimate counts against that of the band as its samples do against this many.
    private const double BandSamples = 30;
    private const string SensedError = "predictedNmseG";
    private BandChannel? _channel;
    private (double[] FrequenciesHz, DelayGrid? Grid) _delays = ([], null);

    /// <summary>Changes the arrays in place; null where they stay as they are.</summary>
    public PooledBand? Pool(ArraySet arrays, SeparateFit[] fits, BandSlices slices)
    {
        // A fit that is in doubt for any reason but noise would spoil the others.
        bool mostlyClear = 2 * fits.Count(fit => fit.Quality.Trusted) > fits.Length;
        int[] all = [.. Enumerable.Range(0, fits.Length)];
        int[] silent = Array.FindAll(all, f => mostlyClear && (fits[f].Received == 0 || fits[f].Quality.Noise is { Drowns: true }));
        int[] pooled = [.. all.Except(silent).Where(f => fits[f].Quality is { Noise: { ErrorShare: > Exact } noise } quality
            && double.IsFinite(noise.ErrorShare) && quality.Doubts.All(doubt => doubt == noise.Doubt))];
        if (pooled.Length < 2)
        {
            return null;
        }

        var cascaded = arrays["cascaded"];
        var (noise, grid) = (NoiseOf([.. pooled.Select(f => fits[f])], cascaded.AsMatrix().Columns), GridOf(pooled, slices));
        if ((_channel ??= new BandChannel(cascaded)).Shrink(arrays, pooled, noise, grid) is not { } filter)
        {
            return null;
        }

        var statics = arrays.Contains("Hd") ? new BandStaticPath(arrays, slices, pooled) : null;
        bool sensed = pooled.All(f => fits[f].Quality.Figures.ContainsKey(SensedError));
        if (sensed)
        {
            PoolSensed(arrays, fits, pooled, noise, grid);
        }

        double error = _channel.Factorise(arrays, pooled, filter, keepsG: sensed);
        statics?.Pool(noise, grid);
        double[] energies = Array.ConvertAll(pooled, f => Vectors.Energy(cascaded.AsMatrix().Row(f)));
        double perVariance = (error + filter.Misfit) / noise.Variances.Sum();
        return new(pooled, silent, filter.Rank, Array.ConvertAll(noise.Variances, variance => variance * perVariance), energies);
    }

    private static BandNoise NoiseOf(SeparateFit[] fits, int entries)
    {
        double mean = fits.Average(fit => fit.Quality.Noise!.Variance);
        return new(
            Array.ConvertAll(fits, fit =>
            {
                var own = fit.Quality.Noise!;
                double steadied = ((own.Freedom * own.Variance) + (BandSamples * mean)) / (own.Freedom + BandSamples);
                return own.ErrorShare * fit.Channel / entries * steadied / own.Variance;
            }),
            fits.Sum(fit => fit.Quality.Noise!.Freedom));
    }

    // A hybrid surface senses G, which has fewer delays than the cascade and no open scale.
    private static void PoolSensed(ArraySet arrays, SeparateFit[] fits, int[] pooled, BandNoise noise, DelayGrid? grid)
    {
        var g = arrays["G"].AsMatrix();
        var values = ComplexMatrix.Create(pooled.Length, g.Columns, (row, i) => g[pooled[row], i]);
        double[] variances = Array.ConvertAll(pooled, f =>
            Vectors.Energy(g.Row(f)) / g.Columns / (1 + (1 / fits[f].Quality.Figures[SensedError])));
        BandFilter.Shrink(values, noise with { Variances = variances }, grid);
        for (int row = 0; row < pooled.Length; row++)
        {
            values.Row(row).CopyTo(g.Row(pooled[row]));
        }
    }

    private DelayGrid? GridOf(int[] pooled, BandSlices slices)
    {
        double[] frequencies = Array.ConvertAll(pooled, f => slices.FrequenciesHz[f]);
        _delays = frequencies.SequenceEqual(_delays.FrequenciesHz) ? _delays : (frequencies, DelayGrid.For(frequencies));
        return _delays.Grid;
    }
}
