using System.Numerics.Tensors;

namespace Testbed.Receivers;

/// <summary>
/// Finds elements whose channel is no stronger than its error while the others stand far above theirs. A stuck element
/// looks so, and can leave no misfit at all: the blocks are then those of a sound surface with one channel missing.
/// </summary>
/// <param name="Freedom">The complex unknowns of one element's channel.</param>
/// <param name="Diversity">The antennas on the side that has fewer, which sets how rare a deep fade is.</param>
internal readonly record struct SilentElements(int Freedom, int Diversity)
{
    private const int LeastOthers = 5, MostNamed = 8;

    // About how often Rayleigh fading alone may draw the warning.
    private const double FalseAlarm = 1e-3;

    // Nearer to the noise than this, the others' weak end is cut off and says nothing about the fades.
    private const double Clear = 3;

    /// <summary>Each element's energy in a channel [M,N,…].</summary>
    public static double[] Energies(ComplexArray cascaded)
    {
        var sums = new Complex[cascaded.Data.Length / cascaded.Shape[0]];
        ColumnWise.AddEnergies(cascaded.Data, [], sums);
        double[] energies = new double[cascaded.Shape[1]];
        for (int n = 0, at = 0, links = sums.Length / energies.Length; n < energies.Length; n++)
        {
            for (int end = at + links; at < end; at++)
            {
                energies[n] += sums[at].Real;
            }
        }

        return energies;
    }

    /// <summary>The warning that names them, if there are any.</summary>
    /// <param name="energies">The energy of each element's estimated channel.</param>
    /// <param name="error">The expected squared error of all of them together.</param>
    public string[] Warnings(double[] energies, double error)
    {
        // A rank-one fit to noise takes up to twice the energy that its unknowns suggest.
        double each = error / energies.Length, limit = 2 * each * NoiseLimits.Energy(Freedom, 2) / Freedom;
        if (!(TensorPrimitives.Min<double>(energies) < limit))
        {
            return [];
        }

        var (count, strongest) = Below(energies, limit);
        int others = energies.Length - count, tenth = others / 10;

        // The others' weakest tenth says how deep the fades go, and below it their share falls as a power of the energy.
        double needed = Math.Max(each, strongest) * Math.Pow(2 * (tenth + 1) / MostExpected(count), 1 / Math.Min(Diversity, 1 + (Diversity / 2.0)));
        if (others < LeastOthers || Below(energies, Math.Max(needed, Clear * limit)).Count - count > tenth)
        {
            return [];
        }

        int[] silent = [.. Enumerable.Range(0, energies.Length).Where(n => energies[n] < limit)];
        string names = string.Join(", ", silent.Take(MostNamed).Select(n => n + 1)) + (silent.Length > MostNamed ? $" and {silent.Length - MostNamed} more" : "");
        double shareDb = Decibels.FromPower((double)silent.Length / energies.Length);
        return [FormattableString.Invariant(
            $"No channel shows above the noise for element(s) {names} (counted from 1), while the others are clear. They may be in a fade or stuck; if stuck, the channels that they hide make the NMSE about {shareDb:F0} dB. `testbed calibrate` tells which.")];
    }

    private static (int Count, double Largest) Below(double[] energies, double limit)
    {
        var (count, largest) = (0, 0.0);
        foreach (double energy in energies)
        {
            if (energy < limit)
            {
                (count, largest) = (count + 1, Math.Max(largest, energy));
            }
        }

        return (count, largest);
    }

    // The mean at which a Poisson count this high is a false alarm, from Chernoff's bound, approached from below.
    private static double MostExpected(int count)
    {
        double mean = 0;
        for (int step = 0; step < 8; step++)
        {
            mean = count * Math.Exp(((Math.Log(Math.E * FalseAlarm) + mean) / count) - 1);
        }

        return mean;
    }
}
