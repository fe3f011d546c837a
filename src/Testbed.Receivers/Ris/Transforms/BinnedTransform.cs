namespace Testbed.Receivers;

/// <summary>A transform in which element n is bin <c>Bins[n]</c> of a fast transform, times <c>Gains[n]</c>.</summary>
internal abstract class BinnedTransform(int period, int elements) : BlockTransform(period, elements)
{
    private Complex[] _conjugateGains = [];
    private int[] _places = [];

    // Whether the elements take consecutive bins in their own order, as in the usual designs.
    private bool _consecutive;

    /// <summary>The first element's bin, if the others follow it in order.</summary>
    public int? FirstBin => _consecutive ? Bins[0] : null;

    public ReadOnlySpan<Complex> ConjugateGains => _conjugateGains;

    protected int[] Bins { get; } = new int[elements];

    protected Complex[] Gains { get; } = new Complex[elements];

    public override double[] Powers(double[] weights)
    {
        double sum = weights.Sum();
        return Array.ConvertAll(Gains, gain => gain.Power() * sum);
    }

    /// <summary>Whether the rows are near enough to Offsets + Gains·entries[k·bin]; sets the deviation.</summary>
    /// <param name="rows">The real coefficients.</param>
    /// <param name="entries">The values that the transform's matrix holds.</param>
    /// <param name="walsh">Whether k·bin is the product of bit vectors, and not that of numbers.</param>
    protected bool Matches(ScheduleRows rows, Complex[] entries, bool walsh)
    {
        double error = 0, energy = 0;
        foreach (int k in rows.Witnesses(Period))
        {
            var row = rows[k];
            for (int n = 0; n < row.Length; n++)
            {
                long entry = walsh ? int.PopCount(k & Bins[n]) & 1 : (long)k * Bins[n] % Period;
                double miss = (row[n] - Offsets[n] - (Gains[n] * entries[entry])).Power();
                if (!(miss < MaxDeviation * MaxDeviation * Gains[n].Power()))
                {
                    return false;
                }

                error += miss;
                energy += Gains[n].Power();
            }
        }

        Deviation = Math.Sqrt(error / energy);
        return true;
    }

    /// <summary>Settles where each element lies in a spectrum that starts at that bin.</summary>
    protected void PlaceFrom(int firstBin)
    {
        _conjugateGains = Array.ConvertAll(Gains, Complex.Conjugate);
        _places = Array.ConvertAll(Bins, bin => (bin - firstBin + Period) % Period);
        _consecutive = _places.SequenceEqual(Enumerable.Range(_places[0], _places.Length));
    }

    /// <summary>From the transform of conjugated samples.</summary>
    protected void Gather(ReadOnlySpan<Complex> spectrum, Span<Complex> columns)
    {
        int[] places = _places;
        for (int n = 0; !_consecutive && n < places.Length; n++)
        {
            columns[n] = spectrum[places[n]];
        }

        Vectors.Multiply(_conjugateGains, _consecutive ? spectrum[places[0]..] : columns, columns, conjugate: true);
    }

    protected void Scatter(ReadOnlySpan<Complex> columns, Span<Complex> spectrum)
    {
        var (places, gains) = (_places, Gains);
        if (_consecutive)
        {
            spectrum[..places[0]].Clear();
            Vectors.Multiply(gains, columns, spectrum[places[0]..]);
            spectrum[(places[0] + places.Length)..].Clear();
            return;
        }

        spectrum.Clear();
        for (int n = 0; n < places.Length; n++)
        {
            spectrum[places[n]] += gains[n] * columns[n];
        }
    }
}
