using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>
/// Products with F, where one period of the schedule is S[k,n] = Offsets[n] + F[k,n]. Samples run over the
/// blocks of a period, and columns over the elements.
/// </summary>
internal abstract class BlockTransform(int period, int elements)
{
    /// <summary>A fast transform may stand in for coefficients that differ from it by this share, as rounded ones do.</summary>
    public const double MaxDeviation = 0.02;

    public int Period => period;

    public int Elements => elements;

    /// <summary>The most rows that one call takes.</summary>
    public virtual int Batch => 1;

    public Complex[] Offsets { get; } = new Complex[elements];

    /// <summary>The RMS distance of the real coefficients from these, relative to their size.</summary>
    public double Deviation { get; protected set; }

    /// <summary>The fastest transform that the rows allow.</summary>
    public static BlockTransform For(ScheduleRows rows, int period) =>
        (BlockTransform?)WalshTransform.Recognize(rows, period) ?? (BlockTransform?)FourierTransform.Recognize(rows, period) ?? new DenseTransform(rows, period);

    /// <summary>Where the samples of one row are to be written before <see cref="Analyze"/>.</summary>
    public abstract Span<Complex> Samples(int row);

    /// <summary>columns = samples·F*, for rows of <see cref="RisShape.Stride"/> values; the padding may be cleared.</summary>
    public abstract void Analyze(int rows, Span<Complex> columns);

    /// <summary>columns·Fᵀ, valid until the next call.</summary>
    public abstract ReadOnlySpan<Complex> Synthesize(int rows, ReadOnlySpan<Complex> columns);

    /// <summary>Σ_k weights[k]·|F[k,n]|² for each element.</summary>
    public abstract double[] Powers(double[] weights);
}

/// <summary>A transform in which element n is bin <c>Bins[n]</c> times <c>Gains[n]</c>.</summary>
internal abstract class BinnedTransform(int period, int elements) : BlockTransform(period, elements)
{
    protected int[] Bins { get; } = new int[elements];

    protected Complex[] Gains { get; } = new Complex[elements];

    public override double[] Powers(double[] weights)
    {
        double sum = weights.Sum();
        return Array.ConvertAll(Gains, gain => gain.Power() * sum);
    }

    /// <summary>Whether the rows are near enough to Offsets + Gains·entry(k, bin); sets the deviation.</summary>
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

    protected void Gather(ReadOnlySpan<Complex> spectrum, int[] places, Span<Complex> columns)
    {
        columns = columns[..places.Length];
        for (int n = 0; n < places.Length; n++)
        {
            columns[n] = spectrum[places[n]];
        }

        Vectors.Multiply(columns, Gains, columns, conjugate: true);
    }

    protected void Scatter(ReadOnlySpan<Complex> columns, int[] places, Span<Complex> spectrum)
    {
        spectrum.Clear();
        Complex[] gains = Gains;
        for (int n = 0; n < places.Length; n++)
        {
            spectrum[places[n]] += gains[n] * columns[n];
        }
    }
}
