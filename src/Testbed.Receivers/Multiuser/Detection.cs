namespace Testbed.Receivers;

/// <summary>One block's symbols, symbols × users.</summary>
/// <param name="Soft">Before the decisions.</param>
/// <param name="Decided">After them; the soft ones where there is no alphabet.</param>
/// <param name="Noise">The variance that the noise gives each user's soft symbols.</param>
internal sealed record Detection(ComplexMatrix Soft, ComplexMatrix Decided, double[] Noise)
{
    // Decisions are sure when the margin squared is this many error variances: one error in 10⁶.
    private const double SureMargin = 12;

    // Nats a symbol. Any dense square grid gains up to 0.35 on a Gaussian by its outline alone.
    private const double LockEvidence = 0.4;
    private const int SummedOrder = 1024;

    // A tenth of the distance between points, as a share of the margin.
    private const double SmallDistortion = 0.04;

    /// <summary>The negative log-prior of the path that was cancelled to reach these symbols; about one for each user.</summary>
    public double ShiftSurprise { get; init; }

    /// <summary>The energy by which the decisions moved the symbols.</summary>
    public double Moved { get; } = Vectors.DistanceSquared(Soft.Data, Decided.Data);

    /// <summary>How much farther the symbols lie from their decisions than the noise explains.</summary>
    public double Excess => Moved / (Soft.Rows * Noise.Sum());

    /// <summary>The squared distance from a point to the nearest decision boundary.</summary>
    public static double Margin(Constellation constellation) => (constellation.Points[1] - constellation.Points[0]).Power() / 4;

    /// <summary>Zero forcing with the whole channel of the block.</summary>
    public static Detection Of(StageSamples received, ComplexMatrix channel, Constellation constellation)
    {
        var detector = new LinearDetector(channel);
        var (soft, left) = detector.Detect(received);
        double noise = Math.Max(left.Sum(), 1e-13 * received.Energy) / (Math.Max(1, channel.Columns - channel.Rows) * (double)left.Length);
        var decided = new ComplexMatrix(soft.Rows, soft.Columns);
        constellation.DecideAll(soft.Data, decided.Data);
        return new(soft, decided, [.. Enumerable.Range(0, channel.Rows).Select(l => noise * detector.NoiseGain(l))]);
    }

    public bool Sure(Constellation constellation) => Math.Max(1, Excess) * Noise.Max() * SureMargin < Margin(constellation);

    /// <summary>Whether the symbols miss the alphabet by more than both the noise and a small distortion would.</summary>
    public bool OffAlphabet(Constellation constellation, int antennas) =>
        Moved > Soft.Data.Length * SmallDistortion * Margin(constellation)
        && Excess > 1.3 * NoiseLimits.Energy(Soft.Data.Length, 4) / Soft.Data.Length * NoiseLimits.Slack((antennas - Soft.Columns) * (double)Soft.Rows);

    /// <summary>The share of users whose symbols the alphabet explains little better than chance would, so that their decisions are guesses.</summary>
    public double Unlocked(Constellation constellation, int antennas) =>
        Sure(constellation) ? 0 : OffAlphabet(constellation, antennas) ? 1 : Enumerable.Range(0, Noise.Length).Average(l => Evidence(constellation, l) > LockEvidence * Soft.Rows ? 0.0 : 1);

    /// <summary>A user's log-likelihood of the alphabet, less that of Gaussian symbols.</summary>
    public double Evidence(Constellation constellation, int user)
    {
        // A small distortion beyond the noise leaves decisions right, and must not count against the alphabet.
        Complex[] soft = Soft.Column(user), points = [.. constellation.Points];
        double moved = Vectors.DistanceSquared(soft, Decided.Column(user));
        double noise = Math.Max(Noise[user], Math.Min(moved / soft.Length, SmallDistortion * Margin(constellation))), closeness = -moved / noise;
        for (int t = 0; t < soft.Length && noise * SureMargin > Margin(constellation) && points.Length <= SummedOrder; t++)
        {
            double nearest = (soft[t] - Decided[t, user]).Power(), sum = 0;
            foreach (Complex point in points)
            {
                double farther = ((soft[t] - point).Power() - nearest) / noise;
                sum += farther < 10 ? Math.Exp(-farther) : 0;
            }

            closeness += Math.Log(sum);
        }

        return NoiseLimits.AlphabetEvidence(constellation, soft, noise, closeness);
    }

    public double ExpectedSer(Constellation constellation)
    {
        double excess = Excess is > 1 and < double.PositiveInfinity and var ratio ? ratio : 1;
        return Noise.Average(variance => NoiseLimits.SymbolErrorRate(constellation, excess * variance));
    }
}
