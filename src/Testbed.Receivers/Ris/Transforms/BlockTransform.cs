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

    /// <summary>Where the conjugate of one row's samples is to be written before <see cref="Analyze"/>, so that F serves both ways.</summary>
    public abstract Span<Complex> Samples(int row);

    /// <summary>columns = samples·F*, for rows of <see cref="RisShape.Stride"/> values; the padding may be cleared.</summary>
    public abstract void Analyze(int rows, Span<Complex> columns);

    /// <summary>columns·Fᵀ, valid until the next call.</summary>
    public abstract ReadOnlySpan<Complex> Synthesize(int rows, ReadOnlySpan<Complex> columns);

    /// <summary>Σ_k weights[k]·|F[k,n]|² for each element.</summary>
    public abstract double[] Powers(double[] weights);
}
