namespace Testbed.Receivers;

/// <summary>What a link is fitted to.</summary>
/// <param name="Surface">The grid of elements, and the coefficients of their states.</param>
/// <param name="Patterns">The states of each reading.</param>
/// <param name="Values">A row for each reading: the channel stored flat or, without phases, the root of the power.</param>
/// <param name="HasPhase">Whether the values are channels.</param>
internal sealed record LinkReadings(SurfaceInfo Surface, PatternStore Patterns, ComplexMatrix Values, bool HasPhase)
{
    /// <summary>Transmit antennas or users, L.</summary>
    public int Streams { get; init; } = 1;

    /// <summary>As <see cref="LinkModel.Points"/>.</summary>
    public int Points { get; init; } = 1;

    /// <summary>The variance of the noise in one entry of the channel, or 0 where it is not known.</summary>
    public double Noise { get; init; }

    public int Count => Patterns.Count;

    /// <summary>Readings of power alone, given linear.</summary>
    public static LinkReadings OfPowers(SurfaceInfo surface, PatternStore patterns, IEnumerable<double> powers) =>
        new(surface, patterns, new ComplexMatrix(patterns.Count, 1, [.. powers.Select(power => (Complex)Math.Sqrt(power))]), HasPhase: false);
}
