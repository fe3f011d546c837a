namespace Testbed.Procedures;

/// <summary>Finds the curves of a plot that would hide each other.</summary>
internal static class Overlaps
{
    // Of the plot's height: about the size of a marker.
    private const double Near = 0.015;

    /// <summary>For each curve, 0 if it covers no earlier one, and else a layer that none of those it covers has.</summary>
    /// <param name="curves">In the order of drawing.</param>
    /// <param name="height">A value's place on the vertical axis; not finite where it is left out.</param>
    public static int[] Layers(IReadOnlyList<Curve> curves, Func<double, double> height)
    {
        var drawn = curves.Select(curve => curve.Points.Where(point => double.IsFinite(height(point.Y)))
            .DistinctBy(point => point.X).ToDictionary(point => point.X, point => height(point.Y))).ToList();
        double[] heights = [.. drawn.SelectMany(curve => curve.Values).DefaultIfEmpty()];
        double near = Near * (heights.Max() - heights.Min());
        bool Covers(int upper, int lower) => drawn[lower].Count > 0 && drawn[lower].Count <= 3 * drawn[lower].Count(
            point => drawn[upper].TryGetValue(point.Key, out double y) && Math.Abs(y - point.Value) <= near);

        int[] layers = new int[curves.Count];
        for (int i = 0; i < layers.Length; i++)
        {
            var taken = Enumerable.Range(0, i).Where(earlier => Covers(i, earlier)).Select(earlier => layers[earlier]).ToHashSet();
            layers[i] = taken.Count == 0 ? 0 : Enumerable.Range(1, i).First(layer => !taken.Contains(layer));
        }

        return layers;
    }
}
