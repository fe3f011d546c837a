namespace Testbed.Receivers;

/// <summary>How a fit ended; the result is in the workspace.</summary>
/// <param name="Residual">‖Y − Ŷ‖².</param>
/// <param name="Noise">The part of the residual that no channel could explain.</param>
/// <param name="Progress">Its iterations.</param>
internal sealed record RisOutcome(double Residual, NoiseFloor Noise, IterationLog Progress)
{
    /// <summary>Whether the channel was fitted to given or decided symbols.</summary>
    public bool FixedSymbols { get; init; }

    /// <summary>The soft symbols, where the workspace holds the decided ones.</summary>
    public Complex[]? SoftSymbols { get; init; }

    /// <summary>Whether the symbols lie too far from the constellation for noise to be the cause.</summary>
    public bool ForeignSymbols { get; init; }

    /// <summary>The largest squared distance to a channel, reached from another start, that fits as well within the noise.</summary>
    public double RivalDistance { get; init; }

    /// <summary>Whether the channel is in the workspace's factors, and not in its columns.</summary>
    public bool RankOne { get; init; } = true;
}
