namespace Testbed.Signals;

/// <summary>
/// Smooths value = slope·time + random walk + noise. The walk's variance is the one of greatest restricted likelihood,
/// so a steady link gets a straight line and a restless one is followed closely.
/// </summary>
internal static class WalkSmoother
{
    /// <summary>The smoothed values, and the expected squared error of a straight line between two of them.</summary>
    public static (double[] Values, double Error) Smooth(double[] values, IReadOnlyList<int> times, double noise)
    {
        noise = Math.Max(noise, 1e-30);
        double[] steps = [.. values.Zip(values.Skip(1), (a, b) => b - a)], spans = [.. times.Zip(times.Skip(1), (a, b) => (double)(b - a))];
        double slope = steps.Sum() / spans.Sum(), span = spans.Average();
        double largest = 2 * steps.Zip(spans, (step, time) => Math.Pow(step - (slope * time), 2) / time).Average();
        var (walk, _, weights) = Enumerable.Range(0, 24).Select(i => Try(steps, spans, noise, i == 0 ? 0 : largest * Math.Pow(1.5, 1 - i))).MinBy(fit => fit.Cost);
        double[] smoothed = [.. values.Select((value, j) => value - (noise * ((j > 0 ? weights[j - 1] : 0) - (j < weights.Length ? weights[j] : 0))))];
        double kept = Math.Max(Math.Sqrt(walk * span / ((walk * span) + (4 * noise))), 2.0 / values.Length);
        return (smoothed, (walk * span / 6) + (noise * kept));
    }

    // The steps have the tridiagonal covariance C = walk·diag(spans) + noise·tridiag(−1, 2, −1); the weights are C⁻¹(steps − slope·spans).
    private static (double Walk, double Cost, double[] Weights) Try(double[] steps, double[] spans, double noise, double walk)
    {
        double[] pivots = new double[steps.Length];
        for (int j = 0; j < pivots.Length; j++)
        {
            pivots[j] = (walk * spans[j]) + (2 * noise) - (j > 0 ? noise * noise / pivots[j - 1] : 0);
        }

        double[] bySpans = Solve(pivots, noise, spans);
        double information = Dot(spans, bySpans), slope = Dot(steps, bySpans) / information;
        double[] rest = [.. steps.Zip(spans, (step, span) => step - (slope * span))], weights = Solve(pivots, noise, rest);
        return (walk, Dot(rest, weights) + pivots.Sum(Math.Log) + Math.Log(information), weights);
    }

    private static double[] Solve(double[] pivots, double noise, double[] right)
    {
        double[] x = [.. right];
        for (int j = 1; j < x.Length; j++)
        {
            x[j] += noise * x[j - 1] / pivots[j - 1];
        }

        for (int j = x.Length - 1; j >= 0; j--)
        {
            x[j] = (x[j] + (j + 1 < x.Length ? noise * x[j + 1] : 0)) / pivots[j];
        }

        return x;
    }

    private static double Dot(double[] a, double[] b) => System.Numerics.Tensors.TensorPrimitives.Dot<double>(a, b);
}
