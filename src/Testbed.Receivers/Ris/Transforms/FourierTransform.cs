using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>Columns of a DFT matrix of any order and either sign, in any order and with any gains.</summary>
internal sealed class FourierTransform : BinnedTransform
{
    // Below this a plain product is faster.
    private const int LeastPeriod = 16;
    private readonly Lazy<(PartialDft Dft, int[] Places)> _analysis, _synthesis;

    private FourierTransform(int period, int elements)
        : base(period, elements)
    {
        // A product with F* is the same transform, read at the negated bins.
        IndexWindow all = new(0, period);
        _analysis = new(() => Window(Array.ConvertAll(Bins, bin => (period - bin) % period), window => new PartialDft(period, all, window)));
        _synthesis = new(() => Window(Bins, window => new PartialDft(period, window, all)));
    }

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

        return transform.Matches(rows, roots, walsh: false) ? transform : null;
    }

    public override Span<Complex> Samples(int row) => _analysis.Value.Dft.Input;

    public override void Analyze(int rows, Span<Complex> columns)
    {
        var (dft, places) = _analysis.Value;
        Gather(dft.Transform(), places, columns);
    }

    public override ReadOnlySpan<Complex> Synthesize(int rows, ReadOnlySpan<Complex> columns)
    {
        var (dft, places) = _synthesis.Value;
        Scatter(columns, places, dft.Input);
        return dft.Transform();
    }

    // The shortest run of bins that holds them all starts after the widest gap.
    private (PartialDft, int[]) Window(int[] bins, Func<IndexWindow, PartialDft> create)
    {
        int[] sorted = [.. bins];
        Array.Sort(sorted);
        int start = sorted[0], gap = sorted[0] + Period - sorted[^1];
        for (int i = 1; i < sorted.Length; i++)
        {
            (start, gap) = sorted[i] - sorted[i - 1] > gap ? (sorted[i], sorted[i] - sorted[i - 1]) : (start, gap);
        }

        return (create(new(start, Period - gap + 1)), Array.ConvertAll(bins, bin => (bin - start + Period) % Period));
    }
}
