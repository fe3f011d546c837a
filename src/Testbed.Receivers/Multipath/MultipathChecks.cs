namespace Testbed.Receivers;

/// <summary>Tests of a multipath fit that need no truth.</summary>
internal static class MultipathChecks
{
    /// <summary>A wrong code leaves one antenna's signal in another's residual, which then has a direction that noise lacks.</summary>
    public static void CheckResidual(ComplexMatrix[] residual, ComplexMatrix channel, double noise, double receivedEnergy, List<string> warnings, List<string> doubts)
    {
        // The power method, from a direction that has some of every antenna's channel.
        Complex[] direction = channel.Combine([.. Enumerable.Range(0, channel.Rows).Select(l => Phases.Root(l, 7))]), along = new Complex[residual[0].Columns];
        double strongest = 0;
        for (int step = 0; step < 2; step++)
        {
            MatrixVector.Normalise(direction);
            Complex[] next = new Complex[direction.Length];
            foreach (var block in residual)
            {
                block.Combine(direction, along);
                RowCorrelation.Add(block.Data, along, next, along.Length);
            }

            (direction, strongest) = (next, Math.Sqrt(Vectors.Energy(next)));
        }

        // The largest singular value of white noise stays within a few deviations of √rows + √columns.
        double excess = strongest - (noise * Math.Pow(Math.Sqrt(residual.Length * (double)along.Length) + Math.Sqrt(direction.Length) + 3, 2));
        if (excess > 0)
        {
            (excess > 0.005 * receivedEnergy ? doubts : warnings).Add(
                $"The residual is not noise: {strongest / receivedEnergy:P2} of the received energy lies along one direction. Check that W is the code that was sent, the order of Y's dimensions, and for an interferer.");
        }
    }

    /// <summary>The RMS over the paths of the least standard error of their angles, in degrees, as eq. 89 sums them.</summary>
    public static double AngleSpread(MultipathShape shape, PathFit fit, double[] sineVariances, double noise)
    {
        double[] sines = [.. fit.ArrivalSines, .. fit.DepartureSines];
        double sum = 0;
        for (int k = shape.ReceiveAntennas > 1 ? 0 : fit.Paths; k < (shape.TransmitAntennas > 1 ? 2 : 1) * fit.Paths; k++)
        {
            double variance = noise * sineVariances[k] / (1 - Math.Pow(Math.IEEERemainder(sines[k], 2), 2)) * Math.Pow(180 / Math.PI, 2);
            sum += variance is >= 0 and < 90 * 90 ? variance : 90 * 90;
        }

        return Math.Sqrt(sum / fit.Paths);
    }

    /// <summary>
    /// Whether what was read as H[M,I] is a symbol vector times H[M]: rank one for each transmit antenna, with
    /// first factors that differ. A still channel looks so too, but shares its second factor and is off the alphabet.
    /// </summary>
    public static bool LacksFrames(MultipathShape shape, ComplexMatrix channel, double[] variances, double noise, Constellation? constellation)
    {
        var (m, i, antennas) = (shape.ReceiveAntennas, shape.Frames, channel.Rows);
        ComplexMatrix firsts = new(antennas, m), seconds = new(antennas, i);
        bool onAlphabet = constellation is not null;
        for (int l = 0; l < antennas; l++)
        {
            var slice = new ComplexMatrix(m, i, channel.Row(l).ToArray()).Scaled(1 / Math.Sqrt(noise * variances[l]));
            if (!(slice.Energy is > 0 and < double.PositiveInfinity) || BeyondRankOne(slice) > NoiseLimits.Energy((m - 1) * (i - 1), 4))
            {
                return false;
            }

            var (first, second) = RankOne.Fit(slice);
            Vectors.AddScaled(Math.Sqrt(Vectors.Energy(second)), first, firsts.Row(l));
            Vectors.AddScaled(Math.Sqrt(Vectors.Energy(first)), second, seconds.Row(l));
            double symbolNoise = 1 / firsts[l, 0].Power();
            Mkrf.ScaleToPilot(first);
            onAlphabet = onAlphabet && 100 * symbolNoise < Math.Pow(constellation!.MinimumDistance, 2)
                && SymbolScale.Match(first, 1, constellation).Misfit < symbolNoise * NoiseLimits.Energy(m - 1, 4);
        }

        return Differ(firsts) && (onAlphabet || Differ(seconds));
    }

    private static bool Differ(ComplexMatrix rows) => BeyondRankOne(rows) > 2 * NoiseLimits.Energy((rows.Rows - 1) * (rows.Columns - 1), 5);

    private static double BeyondRankOne(ComplexMatrix a)
    {
        var (left, right) = RankOne.Fit(a);
        return Vectors.DistanceSquared(a.Data, new ComplexMatrix(1, left.Length, left).RowKronecker(new(1, right.Length, right)).Data);
    }
}
