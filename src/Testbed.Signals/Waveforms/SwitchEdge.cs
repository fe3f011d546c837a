namespace Testbed.Signals;

/// <summary>Finds the moment at which a surface switched under a steady tone.</summary>
internal static class SwitchEdge
{
    /// <summary>The first symbol after the largest step, or null when no step can be placed to within <paramref name="tolerance"/> symbols.</summary>
    /// <param name="tone">The M×n symbols heard.</param>
    /// <param name="span">How many symbols to compare on each side; a short span is not misled by drift.</param>
    /// <param name="noise">The noise of one symbol.</param>
    /// <param name="tolerance">The precision needed.</param>
    public static int? Find(ComplexMatrix tone, int span, double noise, double tolerance)
    {
        double[] steps = new double[tone.Columns - (2 * span) + 1];
        var before = new Complex[tone.Columns + 1];
        for (int m = 0; m < tone.Rows; m++)
        {
            for (int n = 0; n < tone.Columns; n++)
            {
                before[n + 1] = before[n] + tone[m, n];
            }

            for (int n = 0; n < steps.Length; n++)
            {
                steps[n] += ((before[n + (2 * span)] - (2 * before[n + span]) + before[n]) / span).Power();
            }
        }

        double step = steps.Max(), chance = 2 * noise / span * (tone.Rows + (6 * Math.Sqrt(tone.Rows)) + 14);
        int at = Array.IndexOf(steps, step);
        bool alone = steps.Where((_, n) => Math.Abs(n - at) > span).All(other => other < step / 2);
        return alone && at > 0 && at < steps.Length - 1 && step > chance && 12 * noise / step < tolerance ? at + span : null;
    }
}
