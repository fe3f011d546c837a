namespace Testbed.Receivers;

/// <summary>Columns of a DFT matrix of any order and either sign, in any order and with any gains.</summary>
internal sealed class FourierTransform(int period, int elements) : BinnedTransform(period, elements)
{
    // Below this a plain product is faster.
    private const int LeastPeriod = 16;

    private IndexWindow Window { get; set; }

    private PartialDft Analysis => field ??= new(Period, new(0, Period), Window);

    private PartialDft Synthesis => field ??= new(Period, Window, new(0, Period));

    public static FourierTransform? Recognize(ScheduleRows rows, int period)
    {
        if (period < LeastPeriod)
        {
            return null;
        }

        var transform = new FourierTransform(period, rows.Elements);
        rows[0].CopyTo(transform.Gains);

        // Each later row measures the turn a block more finely, so that rounded phases still name their bin.
        double[] turns = new double[rows.Elements];
        for (int k = 1; k < period; k *= 4)
        {
            var row = rows[k];
            for (int n = 0; n < turns.Length; n++)
            {
                double miss = ((transform.Gains[n] * Complex.Conjugate(row[n])).Phase / Math.Tau) - (turns[n] * k);
                turns[n] += (miss - Math.Round(miss)) / k;
                transform.Bins[n] = (((int)Math.Round(turns[n] * period) % period) + period) % period;
            }
        }

        var roots = new Complex[period];
        for (int i = 0; i < period; i++)
        {
            roots[i] = Fft.Root(i, period);
        }

        transform.Window = ShortestWindow(transform.Bins, period);
        transform.PlaceFrom(transform.Window.Start);
        return transform.Matches(rows, roots, walsh: false) ? transform : null;
    }

    public override Span<Complex> Samples(int row) => Analysis.Input;

    public override void Analyze(int rows, Span<Complex> columns) => Gather(Analysis.Transform(), columns);

    public override ReadOnlySpan<Complex> Synthesize(int rows, ReadOnlySpan<Complex> columns)
    {
        Scatter(columns, Synthesis.Input);
        return Synthesis.Transform();
    }

    // The shortest run of bins that holds them all starts after the widest gap.
    private static IndexWindow ShortestWindow(int[] bins, int period)
    {
        int[] sorted = [.. bins];
        Array.Sort(sorted);
        int start = sorted[0], gap = sorted[0] + period - sorted[^1];
        for (int i = 1; i < sorted.Length; i++)
        {
            (start, gap) = sorted[i] - sorted[i - 1] > gap ? (sorted[i], sorted[i] - sorted[i - 1]) : (start, gap);
        }

        return new(start, period - gap + 1);
    }
}
