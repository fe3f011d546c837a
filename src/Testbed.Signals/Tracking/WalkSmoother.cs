using System.Numerics.Tensors;

namespace Testbed.Signals;

/// <summary>The measured change of a value between two references.</summary>
/// <param name="Change">The change.</param>
/// <param name="Span">The blocks between the two.</param>
/// <param name="Noise">The variance of each of the two measurements.</param>
/// <param name="Follows">Whether the first of them is the one that ended the step before.</param>
internal readonly record struct WalkStep(double Change, double Span, double Noise, bool Follows);

/// <summary>
/// Smooths value = slope·time + random walk + noise. The walk's variance is the one of greatest restricted likelihood,
/// so a steady link gets a straight line and a restless one is followed closely.
/// </summary>
internal static class WalkSmoother
{
    /// <summary>The changes without their noise, the slope, and the expected squared error of a straight line between two references.</summary>
    /// <param name="steps">The measured changes.</param>
    /// <param name="noiseIsBound">Whether their noise is known only from above, so that less is tried too.</param>
    public static (double[] Changes, double Slope, double Error) Smooth(WalkStep[] steps, bool noiseIsBound) =>
        (noiseIsBound && steps.Length >= 8 ? [1, 0.3, 0.1, 0.01] : (double[])[1])
            .Select(share => Smooth([.. steps.Select(step => step with { Noise = share * step.Noise })])).MinBy(fit => fit.Cost).Fit;

    private static (double Cost, (double[] Changes, double Slope, double Error) Fit) Smooth(WalkStep[] steps)
    {
        double span = steps.Average(step => step.Span), noise = steps.Average(step => step.Noise), mean = steps.Average(step => step.Change) / span;
        double largest = 2 * steps.Average(step => Math.Pow(step.Change - (mean * step.Span), 2) / step.Span);
        var (walk, cost, slope, weights) = Enumerable.Range(0, 24).Select(i => Try(steps, i == 0 ? 0 : largest * Math.Pow(1.5, 1 - i))).MinBy(fit => fit.Cost);
        double kept = Math.Max(Math.Sqrt(walk * span / ((walk * span) + (4 * noise))), 2.0 / (steps.Length + 1));
        return (cost, ([.. steps.Select((step, j) => (slope + (walk * weights[j])) * step.Span)], slope, (walk * span / 6) + (noise * kept)));
    }

    // The changes have the tridiagonal covariance C = walk·diag(spans) + noise·tridiag(−1, 2, −1); the weights are C⁻¹(changes − slope·spans).
    private static (double Walk, double Cost, double Slope, double[] Weights) Try(WalkStep[] steps, double walk)
    {
        double[] pivots = new double[steps.Length], links = [.. steps.Select(step => step.Follows ? step.Noise : 0)], spans = [.. steps.Select(step => step.Span)];
        for (int j = 0; j < pivots.Length; j++)
        {
            pivots[j] = (walk * spans[j]) + (2 * steps[j].Noise) - (j > 0 ? links[j] * links[j] / pivots[j - 1] : 0);
        }

        double[] bySpans = Solve(pivots, links, spans);
        double information = TensorPrimitives.Dot<double>(spans, bySpans), slope = steps.Select((step, j) => step.Change * bySpans[j]).Sum() / information;
        double[] rest = [.. steps.Select(step => step.Change - (slope * step.Span))], weights = Solve(pivots, links, rest);
        return (walk, TensorPrimitives.Dot<double>(rest, weights) + pivots.Sum(Math.Log) + Math.Log(information), slope, weights);
    }

    private static double[] Solve(double[] pivots, double[] links, double[] right)
    {
        double[] x = [.. right];
        for (int j = 1; j < x.Length; j++)
        {
            x[j] += links[j] * x[j - 1] / pivots[j - 1];
        }

        for (int j = x.Length - 1; j >= 0; j--)
        {
            x[j] = (x[j] + (j + 1 < x.Length ? links[j + 1] * x[j + 1] : 0)) / pivots[j];
        }

        return x;
    }
}
