namespace Testbed.Receivers;

/// <summary>Whatever the schedule and the channels, a capture's signal lies in the span of its streams, so what lies outside is noise.</summary>
internal static class SymbolSubspace
{
    // Further symbol periods would cost much and add little.
    private const int SpareRows = 16;
    private const int LeastFreedom = 8;

    /// <summary>A safe upper bound on the noise variance; null when too few samples lie outside the span.</summary>
    /// <param name="samples">A row for each symbol period.</param>
    /// <param name="streams">The dimension of the span.</param>
    public static double? NoiseCeiling(ComplexMatrix samples, int streams)
    {
        int rows = Math.Min(samples.Rows, streams + SpareRows);
        double freedom = (double)(rows - streams) * (samples.Columns - streams);
        if (rows <= streams || freedom < LeastFreedom)
        {
            return null;
        }

        var first = new ComplexMatrix(rows, samples.Columns, samples.Data[..(rows * samples.Columns)]);
        return first.TimesAdjoint(first).HermitianEigen().Values.Skip(streams).Sum() / freedom * (1.5 + (12 / Math.Sqrt(freedom)));
    }
}
