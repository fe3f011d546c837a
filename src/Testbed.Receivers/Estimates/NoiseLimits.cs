using MathNet.Numerics;

namespace Testbed.Receivers;

/// <summary>What noise alone can do, against which a misfit or a decision is judged.</summary>
internal static class NoiseLimits
{
    /// <summary>The energy that so many unit complex Gaussians exceed as rarely as a Gaussian exceeds <paramref name="sigmas"/> (Wilson and Hilferty).</summary>
    public static double Energy(double samples, double sigmas)
    {
        samples = Math.Max(samples, 0.5);
        return samples * Math.Pow(1 - (1 / (9 * samples)) + (sigmas / (3 * Math.Sqrt(samples))), 3);
    }

    /// <summary>The factor by which the true noise may exceed an estimate from so many samples.</summary>
    public static double Slack(double samples) => Math.Exp(3 / Math.Sqrt(Math.Max(samples, 1)));

    /// <summary>The log-likelihood of soft symbols under the alphabet, less that under Gaussian symbols of the same power.</summary>
    /// <param name="constellation">The alphabet.</param>
    /// <param name="soft">The symbols.</param>
    /// <param name="noise">The variance of their error.</param>
    /// <param name="closeness">Σ log Σ exp(−distance²/noise), over the symbols and the points.</param>
    public static double AlphabetEvidence(Constellation constellation, ReadOnlySpan<Complex> soft, double noise, double closeness) =>
        closeness + (soft.Length * Math.Log((1 + noise) / (constellation.Points.Count * noise))) + (Vectors.Energy(soft) / (1 + noise));

    /// <summary>About how often noise of this variance moves a symbol nearer to another point.</summary>
    public static double SymbolErrorRate(Constellation constellation, double variance)
    {
        double neighbours = constellation.Points.Count == 2 ? 1 : 4 - (4.0 / constellation.QamSide()) ?? 2;
        return variance * 200 > Math.Pow(constellation.MinimumDistance, 2) ? Math.Min(1, neighbours / 2 * SpecialFunctions.Erfc(constellation.MinimumDistance / (2 * Math.Sqrt(variance)))) : 0;
    }
}
