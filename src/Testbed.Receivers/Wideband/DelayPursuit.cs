namespace Testbed.Receivers;

/// <summary>
/// Finds the delays that all columns of values[F,P] share. It adds the one that explains most of what is left, until that
/// is no more than noise would give: orthogonal least squares, on a few random sums of the columns.
/// </summary>
internal static class DelayPursuit
{
    private const int SketchColumns = 24;

    // What is left of a delay's response beside those chosen: below the first share it is rounding, and below the
    // second the delay lies among them.
    private const double Spanned = 1e-11, Among = 0.5;

    /// <summary>Orthonormal rows that span the weighted responses of those delays; at most <paramref name="most"/>.</summary>
    /// <param name="grid">The delays to choose from.</param>
    /// <param name="values">F×P.</param>
    /// <param name="weights">For each frequency, the factor that gives its noise unit variance.</param>
    /// <param name="most">Where to stop.</param>
    public static ComplexMatrix Basis(DelayGrid grid, ComplexMatrix values, Complex[] weights, int most)
    {
        var sketch = Sketch(values, weights);
        var matches = new ComplexMatrix(sketch.Rows, grid.Count);
        Complex[] weighted = new Complex[values.Rows], overlaps = new Complex[grid.Count], energies = new Complex[grid.Count];
        for (int i = 0; i < sketch.Rows; i++)
        {
            Vectors.Multiply(sketch.Row(i), weights, weighted);
            grid.Correlate(weighted, matches.Row(i));
        }

        // A new delay is the best of many, and must stand out clearly. One among those found is likely to be there.
        double far = NoiseLimits.Energy(sketch.Rows, 4), near = sketch.Rows + Math.Sqrt(sketch.Rows), whole = Vectors.Energy(weights);
        double[] left = [.. Enumerable.Repeat(whole, grid.Count)];
        List<Complex[]> basis = [];
        while (basis.Count < most)
        {
            Array.Clear(energies);
            ColumnWise.AddEnergies(matches.Data, [], energies);
            var (best, explained) = (-1, 0.0);
            for (int g = 0; g < left.Length; g++)
            {
                if (left[g] > Spanned * whole && energies[g].Real > left[g] * Math.Max(explained, left[g] < Among * whole ? near : far))
                {
                    (best, explained) = (g, energies[g].Real / left[g]);
                }
            }

            if (best < 0)
            {
                break;
            }

            Complex[] next = grid.Atom(best);
            Vectors.Multiply(next, weights, next);
            Extend(basis, next);
            Vectors.Multiply(next, weights, weighted);
            grid.Correlate(weighted, overlaps);
            for (int i = 0; i < sketch.Rows; i++)
            {
                Vectors.AddScaled(-Vectors.Inner(sketch.Row(i), next), overlaps, matches.Row(i));
            }

            for (int g = 0; g < left.Length; g++)
            {
                left[g] -= overlaps[g].Power();
            }
        }

        var rows = new ComplexMatrix(basis.Count, values.Rows);
        for (int d = 0; d < basis.Count; d++)
        {
            basis[d].CopyTo(rows.Row(d));
        }

        return rows;
    }

    // Gram and Schmidt's method, twice, since neighbouring delays are nearly alike.
    private static void Extend(List<Complex[]> basis, Complex[] next)
    {
        for (int pass = 0; pass < 2; pass++)
        {
            basis.ForEach(known => Vectors.AddScaled(-Vectors.Inner(known, next), known, next));
        }

        MatrixVector.Normalise(next);
        basis.Add(next);
    }

    // A row for each sum, with noise of unit variance. Random phases keep the columns of a plane wave from cancelling.
    private static ComplexMatrix Sketch(ComplexMatrix values, Complex[] weights)
    {
        int width = Math.Min(SketchColumns, values.Columns), groups = (values.Columns + width - 1) / width;
        var random = new SeededRandom(0);
        Complex[] phases = [.. Enumerable.Range(0, groups).Select(_ => random.Phasor())];
        var sums = new ComplexMatrix(values.Rows, width);
        for (int f = 0; f < values.Rows; f++)
        {
            for (int group = 0, at = 0; group < groups; group++, at += width)
            {
                Vectors.AddScaled(weights[f] * phases[group], values.Row(f).Slice(at, Math.Min(width, values.Columns - at)), sums.Row(f));
            }
        }

        ColumnWise.Scale(sums.Data, [.. Enumerable.Range(0, width).Select(i => (Complex)(1 / Math.Sqrt((values.Columns - i + width - 1) / width)))]);
        return sums.Transpose();
    }
}
