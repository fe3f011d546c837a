namespace Testbed.Receivers;

/// <summary>
/// The trace of a covariance that is known only through solves: exactly for few entries, and otherwise by
/// Hutchinson's mean of vᴴ·C·v over vectors of random phases.
/// </summary>
internal static class TraceProbe
{
    /// <summary>Probed entries for a prediction, good to about 0.3 dB.</summary>
    public const int Quick = 1000;

    /// <summary>Probed entries for a bound, good to about 0.1 dB.</summary>
    public const int Thorough = 8000;

    /// <summary>A variance this many times that under an orthogonal schedule marks a null space.</summary>
    public const double Ceiling = 1e9;

    /// <summary>Infinite when a solve fails, as it does where the unknowns are not unique.</summary>
    /// <param name="rows">The rows of the probe.</param>
    /// <param name="used">How many leading entries of each row count.</param>
    /// <param name="probe">Is filled before each solve.</param>
    /// <param name="effort">About how many entries to probe in all.</param>
    /// <param name="solve">Gives vᴴ·C·v for the probe, to a tolerance.</param>
    public static double Estimate(int rows, int used, Span<Complex> probe, int effort, Func<double, (double Gain, bool Converged)> solve)
    {
        int entries = rows * used, stride = probe.Length / rows, count = (effort + entries - 1) / entries;
        bool exact = entries <= count;
        var random = new SeededRandom(0);
        double sum = 0;
        for (int round = 0; round < Math.Min(count, entries); round++)
        {
            probe.Clear();
            for (int i = 0; i < entries; i++)
            {
                probe[(i / used * stride) + (i % used)] = !exact ? random.Phasor() : i == round ? 1 : 0;
            }

            // One weak direction holds about 1/entries of the probe, and must not be passed over.
            var (gain, converged) = solve(1e-3 / entries);
            if (!converged)
            {
                return double.PositiveInfinity;
            }

            sum += gain;
        }

        return exact ? sum : sum / count;
    }
}
