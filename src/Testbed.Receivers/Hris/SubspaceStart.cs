namespace Testbed.Receivers;

/// <summary>
/// G and X from too few sensed blocks for the closed form. The samples span the same R dimensions as the streams,
/// so some R×R mix of a basis of that span is the response Φ_k·G·W_k. Finding it is an eigenproblem, exact without noise.
/// </summary>
internal static class SubspaceStart
{
    /// <summary>Sets G and X; false when the symbols span fewer than R dimensions.</summary>
    public static bool TryApply(HrisWorkspace work)
    {
        var (link, x, g) = (work.Sensed, work.Factors.X, work.Factors.G);
        int streams = x.Rows;
        var (u, values, _) = link.Samples.Svd();
        if (values.Length < streams || !(values[streams - 1] > 1e-7 * values[0]))
        {
            return false;
        }

        // Row (r,i): the matched-filter output, and the G, for which basis vector i is the response of stream r.
        ComplexMatrix matched = new(streams * streams, g.Data.Length), channels = new(matched.Rows, matched.Columns);
        for (int row = 0; row < matched.Rows; row++)
        {
            link.Assume(ComplexMatrix.Create(streams, x.Columns, (r, t) => r == row / streams ? u[t, row % streams] / values[row % streams] : 0));
            link.Matched.Data.CopyTo(matched.Row(row));
        }

        link.Assume(ComplexMatrix.Create(streams, x.Columns, (r, t) => u[t, r]));
        for (int row = 0; row < matched.Rows; row++)
        {
            matched.Row(row).CopyTo(link.Matched.Data);
            work.FitG();
            g.Data.CopyTo(channels.Row(row));
        }

        // Under KRSTC each stream has a column of G to itself, and so an eigenproblem of its own.
        var explained = matched.Conjugate().TimesTranspose(channels);
        int size = work.Schedule.IsTensorCode ? matched.Rows : streams;
        Complex[] mix = [.. Enumerable.Range(0, matched.Rows / size).SelectMany(part =>
            ComplexMatrix.Create(size, size, (a, b) => explained[(part * size) + a, (part * size) + b]).HermitianEigen().Vectors.Column(0))];
        new ComplexMatrix(1, mix.Length, mix).Times(channels).Data.CopyTo(g.Data, 0);
        work.FitX(new(1, 0));
        work.Factors.FixScale(work.Schedule.IsTensorCode);
        return true;
    }
}
