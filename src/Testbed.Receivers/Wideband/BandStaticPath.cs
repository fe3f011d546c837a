namespace Testbed.Receivers;

/// <summary>
/// Pools Hd. Where the states have a mean, Hd holds the errors of all elements with the opposite sign, and only the channel
/// under the mean pattern is well known. So that is taken before the elements change, filtered, and split again afterwards.
/// </summary>
internal sealed class BandStaticPath
{
    private readonly ComplexArray _cascaded;
    private readonly ComplexMatrix _direct, _underMean;
    private readonly int[] _pooled;
    private readonly (Complex[] Means, double Spread)[] _schedules;

    public BandStaticPath(ArraySet arrays, BandSlices slices, int[] pooled)
    {
        (_cascaded, _direct, _pooled) = (arrays["cascaded"], arrays["Hd"].AsMatrix(), pooled);
        var shared = Moments(slices.At(0));
        _schedules = Array.ConvertAll(pooled, f => slices.SharesSchedule ? shared : Moments(slices.At(f)));
        _underMean = ComplexMatrix.Create(pooled.Length, _direct.Columns, (row, entry) => _direct[pooled[row], entry] + Reflected(row, entry));
    }

    /// <param name="noise">That of an entry of the cascaded channel.</param>
    /// <param name="grid">The delays.</param>
    public void Pool(BandNoise noise, DelayGrid? grid)
    {
        // The fit of rank one has spread the noise of M + links − 1 unknowns over M·links entries.
        double antennas = _cascaded.Shape[1], unfitted = _direct.Columns / (antennas + (_direct.Columns / antennas) - 1);
        BandFilter.Shrink(_underMean, noise with { Variances = [.. noise.Variances.Select((v, row) => v * unfitted * _schedules[row].Spread)] }, grid);
        for (int row = 0; row < _pooled.Length; row++)
        {
            for (int entry = 0; entry < _direct.Columns; entry++)
            {
                _direct[_pooled[row], entry] = _underMean[row, entry] - Reflected(row, entry);
            }
        }
    }

    // Each element's mean coefficient, and the mean variance about it.
    private static (Complex[] Means, double Spread) Moments(ArraySet blocks)
    {
        var schedule = BandCoefficients.Matrix(blocks);
        Complex[] means = schedule.Combine([.. Enumerable.Repeat<Complex>(1.0 / schedule.Rows, schedule.Rows)]);
        return (means, ((schedule.Energy / schedule.Rows) - Vectors.Energy(means)) / means.Length);
    }

    private Complex Reflected(int row, int entry)
    {
        var (means, links) = (_schedules[row].Means, _direct.Columns / _cascaded.Shape[1]);
        var paths = _cascaded.AsMatrix().Row(_pooled[row])[((entry / links * means.Length * links) + (entry % links))..];
        Complex sum = 0;
        for (int n = 0; n < means.Length; n++)
        {
            sum += means[n] * paths[n * links];
        }

        return sum;
    }
}
