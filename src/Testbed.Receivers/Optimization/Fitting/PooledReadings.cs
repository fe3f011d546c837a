namespace Testbed.Receivers;

/// <summary>Readings with less noise. Each is a sum of the elements' paths, and so has their few delays, whatever model is fitted later.</summary>
/// <param name="Values">A row for each reading, over frequency and then the antennas.</param>
/// <param name="NoiseShare">The share of the noise that is left.</param>
/// <param name="Rank">The number of responses over frequency that were kept.</param>
internal sealed record PooledReadings(ComplexMatrix Values, double NoiseShare, int Rank)
{
    // The noise comes from a few references or held-out readings.
    private const double NoiseSamples = 50;

    /// <summary>Null where the frequencies have too little in common.</summary>
    /// <param name="values">The readings as they were taken.</param>
    /// <param name="points">F.</param>
    /// <param name="frequenciesHz">Those, if they are known.</param>
    /// <param name="noise">The variance of one value, or a little more.</param>
    public static PooledReadings? Of(ComplexMatrix values, int points, IReadOnlyList<double>? frequenciesHz, double noise)
    {
        if (points < 2 || values.Rows < 2 || !(noise * values.Data.Length > 1e-11 * values.Energy))
        {
            return null;
        }

        // The mean holds the static path, which has delays of its own and little noise.
        Complex[] mean = values.Combine([.. Enumerable.Repeat<Complex>(1.0 / values.Rows, values.Rows)]);
        var means = ComplexMatrix.Create(values.Rows, values.Columns, (_, entry) => mean[entry]);
        var varying = new ComplexArray(values.Minus(means).Data, values.Rows, points, values.Columns / points).Permute(1, 0, 2);
        var grid = frequenciesHz is null ? null : DelayGrid.For(frequenciesHz);
        if (BandFilter.Shrink(varying.AsMatrix(), new([.. Enumerable.Repeat(noise, points)], NoiseSamples), grid) is not { IsComplete: true, Gains: [var first, ..] gains })
        {
            return null;
        }

        // The fit holds back by itself, so the strongest response is left whole.
        return new(means.Plus(varying.Permute(1, 0, 2).AsMatrix(), 1 / first), gains.Sum(gain => gain * gain) / (first * first * points), gains.Length);
    }
}
