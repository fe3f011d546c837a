using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Receivers;

/// <summary>One block's symbols, symbols × users.</summary>
/// <param name="Soft">Before the decisions.</param>
/// <param name="Decided">After them; the soft ones where there is no alphabet.</param>
/// <param name="Noise">The variance that the noise gives each user's soft symbols.</param>
internal sealed record Detection(ComplexMatrix Soft, ComplexMatrix Decided, double[] Noise)
{
    // Decisions are sure when the margin squared is this many error variances: one error in 10⁶.
    private const double SureMargin = 12;

    private double Moved => Vectors.DistanceSquared(Soft.Data, Decided.Data);

    // How much farther the symbols lie from their decisions than the noise explains.
    private double Excess => Moved / (Soft.Rows * Noise.Sum());

    /// <summary>Zero forcing with the whole channel of the block.</summary>
    public static Detection Of(ComplexMatrix received, ComplexMatrix channel, Constellation constellation)
    {
        var detector = new LinearDetector(channel);
        var (soft, left) = detector.Detect(received);
        double noise = Math.Max(left.Sum(), 1e-13 * received.Energy) / (Math.Max(1, channel.Columns - channel.Rows) * (double)left.Length);
        return new(soft, new(soft.Rows, soft.Columns, Array.ConvertAll(soft.Data, constellation.Decide)), [.. Enumerable.Range(0, channel.Rows).Select(l => noise * detector.NoiseGain(l))]);
    }

    public bool Sure(Constellation constellation) => Math.Max(1, Excess) * Noise.Max() * SureMargin < Math.Pow(constellation.MinimumDistance / 2, 2);

    /// <summary>Whether the symbols miss the alphabet by more than both the noise and a small distortion would.</summary>
    public bool OffAlphabet(Constellation constellation, int antennas) =>
        Moved > Soft.Data.Length * Math.Pow(0.1 * constellation.MinimumDistance, 2)
        && Excess > 1.3 * NoiseLimits.Energy(Soft.Data.Length, 4) / Soft.Data.Length * NoiseLimits.Slack((antennas - Soft.Columns) * (double)Soft.Rows);

    public double ExpectedSer(Constellation constellation)
    {
        double excess = Excess is > 1 and < double.PositiveInfinity and var ratio ? ratio : 1;
        return Noise.Average(variance => NoiseLimits.SymbolErrorRate(constellation, excess * variance));
    }
}
