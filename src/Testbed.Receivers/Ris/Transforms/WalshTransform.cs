namespace Testbed.Receivers;

/// <summary>Columns of Sylvester's matrix, in any order, played with any two coefficients a ± b on each element.</summary>
internal sealed class WalshTransform(int period, int elements) : BinnedTransform(period, elements)
{
    private readonly AlignedBuffer _values = new(period);

    public static WalshTransform? Recognize(ScheduleRows rows, int period)
    {
        if (!int.IsPow2(period))
        {
            return null;
        }

        // Row 2^i differs from row 0 in just those columns whose bin has bit i.
        var transform = new WalshTransform(period, rows.Elements);
        var first = rows[0];
        first.CopyTo(transform.Gains);
        for (int bit = 1; bit < period; bit *= 2)
        {
            var row = rows[bit];
            for (int n = 0; n < row.Length; n++)
            {
                if ((row[n] - first[n]).Power() > 1e-10 * first[n].Power())
                {
                    transform.Bins[n] |= bit;
                    (transform.Offsets[n], transform.Gains[n]) = ((first[n] + row[n]) / 2, (first[n] - row[n]) / 2);
                }
            }
        }

        transform.PlaceFrom(0);
        return transform.Matches(rows, [1, -1], walsh: true) ? transform : null;
    }

    public override Span<Complex> Samples(int row) => _values.Span;

    public override void Analyze(int rows, Span<Complex> columns)
    {
        WalshHadamard.Transform(_values.Span);
        Gather(_values.Span, columns);
    }

    public override ReadOnlySpan<Complex> Synthesize(int rows, ReadOnlySpan<Complex> columns)
    {
        Scatter(columns, _values.Span);
        WalshHadamard.Transform(_values.Span);
        return _values.Span;
    }
}
