namespace Testbed.Signals;

/// <summary>The common gain and phase of one channel that was measured again and again.</summary>
/// <param name="Changes">From each measurement to the next, the change of the log of the magnitude (nepers) and of the phase (radians).</param>
/// <param name="Noise">The variance of either in one measurement.</param>
/// <param name="Misfit">The relative squared error that no smoothing can remove.</param>
internal sealed record DriftFit(Complex[] Changes, double Noise, double Misfit)
{
    // With steps of a larger variance (rad²), whole turns may have been missed.
    private const double MaxStepVariance = 0.6;

    /// <summary>Fits channel j = gain j × one channel; <paramref name="channels"/> has a row for each measurement.</summary>
    public static DriftFit Of(ComplexMatrix channels)
    {
        int count = channels.Rows, size = channels.Columns;
        double energy = channels.Energy / count;
        if (!(energy > 0 && double.IsFinite(energy)))
        {
            return new DriftFit(new Complex[count - 1], 1, 1);
        }

        Complex[] gains = RankOne.Fit(channels).Left;
        double rms = Math.Sqrt(Vectors.Energy(gains) / count);
        Vectors.Scale(gains, 1 / rms);
        var common = new Complex[size];
        for (int j = 0; j < count; j++)
        {
            Vectors.AddScaled(Complex.Conjugate(gains[j]) / count, channels.Row(j), common);
        }

        double[] levels = [.. gains.Zip(gains.Skip(1), (a, b) => Math.Log(Math.Max(b.Magnitude, 1e-6) / Math.Max(a.Magnitude, 1e-6)))];
        var (phases, stepVariance) = Unwrap(gains);

        // One number a reference leaves no residual; the scatter of its magnitude then stands for the noise.
        double signal = Vectors.Energy(common), residual = Math.Max(energy - signal, 0) / signal * count / (count - 1);
        double noise = size > 1 ? residual / (2 * (size - 1)) : levels.Average(change => change * change) / 2;

        // Noise differs as much between neighbours as over the run; what differs more is a channel that moved.
        double moved = Math.Max(0, residual - (1.5 * NeighbourResidual(channels) / signal));
        return new DriftFit([.. levels.Zip(phases, (a, b) => new Complex(a, b))], Math.Max(noise, 1e-30), moved + (stepVariance > MaxStepVariance ? stepVariance : 0));
    }

    // Steps are wrapped about their mean, so that a steady offset of up to half a turn a step is followed.
    private static (double[] Phases, double StepVariance) Unwrap(Complex[] gains)
    {
        Complex mean = Vectors.Inner(gains.AsSpan(..^1), gains.AsSpan(1));
        double[] phases = new double[gains.Length - 1];
        double variance = 0;
        for (int j = 1; j < gains.Length; j++)
        {
            double surprise = (gains[j] * Complex.Conjugate(gains[j - 1] * mean)).Phase;
            phases[j - 1] = mean.Phase + surprise;
            variance += surprise * surprise / (gains.Length - 1);
        }

        return (phases, variance);
    }

    private static double NeighbourResidual(ComplexMatrix channels) => Enumerable.Range(1, channels.Rows - 1).Average(j =>
    {
        // The smaller eigenvalue of the pair's Gram matrix.
        double a = Vectors.Energy(channels.Row(j - 1)), b = Vectors.Energy(channels.Row(j));
        return ((a + b) / 2) - Math.Sqrt(((a - b) * (a - b) / 4) + Vectors.Inner(channels.Row(j - 1), channels.Row(j)).Power());
    });
}
