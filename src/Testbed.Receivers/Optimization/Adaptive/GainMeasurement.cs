namespace Testbed.Receivers;

/// <summary>
/// One pattern's power against the mean of random ones, from readings that alternate between them. Its error comes from the
/// scatter of short stretches that each hold both kinds, so drift that they share cancels, and drift that they do not shows.
/// </summary>
/// <param name="Chosen">The mean power under the pattern.</param>
/// <param name="Random">The mean power under random patterns.</param>
/// <param name="RelativeError">The standard error of their ratio, as a share of it.</param>
internal sealed record GainMeasurement(double Chosen, double Random, double RelativeError)
{
    private const int FewestStretches = 6;
    private const double Skew = 1.2;

    /// <summary>Whether each reading in turn is of the chosen pattern; both kinds are evenly spread.</summary>
    public static bool[] Order(int random, int chosen) =>
    [
        .. Enumerable.Range(0, random).Select(i => (At: (i + 0.5) / random, IsChosen: false))
            .Concat(Enumerable.Range(0, chosen).Select(i => (At: (i + 0.5) / chosen, IsChosen: true)))
            .OrderBy(reading => reading.At).Select(reading => reading.IsChosen),
    ];

    /// <param name="chosen">The powers under the pattern, in the order taken.</param>
    /// <param name="random">Those under random patterns.</param>
    /// <param name="expected">
    /// What a model expects of each random pattern, over its mean for all patterns. It takes out the luck of the draw,
    /// if it is any good, and biases nothing if it is not.
    /// </param>
    public static GainMeasurement Of(double[] chosen, double[] random, double[]? expected = null)
    {
        double plain = Variance(chosen, random, null);
        return expected is not null && expected.Sum() > 0 && Variance(chosen, random, expected) is var helped && helped < plain / 2
            ? new(chosen.Average(), random.Average() / expected.Average(), Math.Sqrt(helped))
            : new(chosen.Average(), random.Average(), Math.Sqrt(plain));
    }

    // The ratio's logarithm is linear in each stretch's share of each sum.
    private static double Variance(double[] chosen, double[] random, double[]? expected)
    {
        int paired = Math.Min(chosen.Length, random.Length);
        if (paired >= FewestStretches)
        {
            return Scatter(paired, (chosen, 1), (random, -1), (expected, 1));
        }

        return Scatter(chosen.Length, (chosen, 1)) + Scatter(random.Length, (random, -1), (expected, 1));
    }

    private static double Scatter(int stretches, params (double[]? Powers, int Sign)[] sums)
    {
        double[] shares = new double[stretches];
        foreach (var (powers, sign) in sums)
        {
            double mean = powers?.Average() ?? 0, total = Math.Max(Math.Abs(powers?.Sum() ?? 0), 1e-300);
            foreach (var (i, power) in (powers ?? []).Index())
            {
                shares[(int)((i + 0.5) * stretches / powers!.Length)] += sign * (power - mean) / total;
            }
        }

        // Student's widening, since the scatter is itself an estimate; and more, since a few draws of a skewed power mostly understate it.
        return Math.Min(Skew * shares.Sum(share => share * share) * stretches / Math.Max(1, stretches - 3), 1e6);
    }
}
