namespace Testbed.Receivers;

/// <summary>A receiver's result.</summary>
/// <param name="Arrays">The channels and symbols, under the names of the model's manual page.</param>
/// <param name="Quality">How far to trust them.</param>
public sealed record Estimate(ArraySet Arrays, FitQuality Quality);

/// <summary>The noise of a fit.</summary>
/// <param name="Variance">That of one sample.</param>
/// <param name="Freedom">The number of samples that it was estimated from.</param>
/// <param name="ErrorShare">The share of the estimated channel's energy that it explains.</param>
/// <param name="Doubt">The doubt that it alone raised, if any.</param>
/// <param name="Drowns">Whether no signal shows above it.</param>
internal sealed record FitNoise(double Variance, double Freedom, double ErrorShare, string? Doubt, bool Drowns);

/// <summary>How far to trust an estimate, judged from the capture alone.</summary>
public sealed record FitQuality
{
    /// <summary>The share of the received energy that the fitted model leaves unexplained.</summary>
    public required double Residual { get; init; }

    /// <summary>Signal over noise energy, from the residual; null when the fit leaves no degree of freedom.</summary>
    public double? SnrDb { get; init; }

    /// <summary>The RMS distance of the soft data symbols from their decisions; null without a constellation.</summary>
    public double? Evm { get; init; }

    /// <summary>The expected NMSE of the channel estimate; null when the noise cannot be estimated.</summary>
    public double? PredictedNmseDb { get; init; }

    /// <summary>Whether every iteration met its tolerance.</summary>
    public bool Converged { get; init; } = true;

    /// <summary>The number of iterations; 0 for a closed form.</summary>
    public int Iterations { get; init; }

    /// <summary>The residual after each iteration.</summary>
    public IReadOnlyList<double> Convergence { get; init; } = [];

    /// <summary>Further figures of the model, such as the bits sent over a control link.</summary>
    public IReadOnlyDictionary<string, double> Figures { get; init; } = System.Collections.ObjectModel.ReadOnlyDictionary<string, double>.Empty;

    /// <summary>Things to know that leave the estimate usable.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Reasons not to use the estimate, each with what to try.</summary>
    public IReadOnlyList<string> Doubts { get; init; } = [];

    /// <summary>Whether there is no reason for doubt.</summary>
    public bool Trusted => Doubts.Count == 0;

    /// <summary>What pooling with other fits needs to know; null when the noise cannot be estimated.</summary>
    internal FitNoise? Noise { get; init; }

    /// <summary>With the iterations of the named fit, and a doubt if they did not converge.</summary>
    internal FitQuality WithProgress(IterationLog progress, string fit) => this with
    {
        Converged = progress.Converged,
        Iterations = progress.Count,
        Convergence = progress.Residuals,
        Doubts = progress.Converged ? Doubts
            : [.. Doubts, $"{fit} did not converge in {progress.Count} iterations. Raise solver.maxIterations, or use more blocks."],
    };
}
