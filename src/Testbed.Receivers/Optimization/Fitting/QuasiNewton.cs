namespace Testbed.Receivers;

/// <summary>Limited-memory BFGS (Liu and Nocedal) on a real cost of complex unknowns.</summary>
internal static class QuasiNewton
{
    private const int Memory = 6, MostShortenings = 12;

    /// <summary>Lowers the cost in place, and returns it.</summary>
    /// <param name="cost">Takes the unknowns, and writes the derivative by their conjugates.</param>
    /// <param name="values">The unknowns.</param>
    /// <param name="scales">The inverse of the cost's curvature in each, roughly; one with a zero here is held.</param>
    /// <param name="tolerance">Stops once two steps running gain less than this share of the cost.</param>
    /// <param name="mostSteps">Stops at the latest after so many.</param>
    public static double Minimise(Func<Complex[], Complex[], double> cost, Complex[] values, Complex[] scales, double tolerance, int mostSteps)
    {
        List<Secant> secants = [];
        Complex[] gradient = new Complex[values.Length], trial = new Complex[values.Length];
        double reached = cost(values, gradient);
        for (int step = 0, idle = 0; step < mostSteps && idle < 2; step++)
        {
            Complex[] direction = Direction(secants, gradient, scales), next = new Complex[values.Length];
            double slope = 2 * Vectors.Inner(direction, gradient).Real, length = 1, lower = double.NaN;
            for (int tries = 0; tries < MostShortenings && slope > 0 && !(lower <= reached - (1e-4 * length * slope)); tries++)
            {
                length /= tries == 0 ? 1 : 3;
                values.CopyTo(trial, 0);
                Vectors.AddScaled(-length, direction, trial);
                lower = cost(trial, next);
            }

            if (!(lower < reached))
            {
                break;
            }

            Vectors.Scale(direction, -length);
            Vectors.Scale(gradient, -1);
            Vectors.AddScaled(1, next, gradient);
            if (Vectors.Inner(direction, gradient).Real is > 0 and var curvature)
            {
                secants = [.. secants.TakeLast(Memory - 1), new(direction, gradient, curvature)];
            }

            idle = reached - lower <= tolerance * lower ? idle + 1 : 0;
            trial.CopyTo(values, 0);
            (reached, gradient) = (lower, next);
        }

        return reached;
    }

    // The two-loop recursion.
    private static Complex[] Direction(List<Secant> secants, Complex[] gradient, Complex[] scales)
    {
        Complex[] direction = [.. gradient];
        double[] shares = new double[secants.Count];
        for (int i = secants.Count - 1; i >= 0; i--)
        {
            shares[i] = Vectors.Inner(secants[i].Move, direction).Real / secants[i].Curvature;
            Vectors.AddScaled(-shares[i], secants[i].Change, direction);
        }

        Vectors.Multiply(direction, scales, direction);
        if (secants is [.., var last])
        {
            var scaled = new Complex[scales.Length];
            Vectors.Multiply(last.Change, scales, scaled);
            Vectors.Scale(direction, last.Curvature / Vectors.Inner(last.Change, scaled).Real);
        }

        foreach (var (i, (move, change, curvature)) in secants.Index())
        {
            Vectors.AddScaled(shares[i] - (Vectors.Inner(change, direction).Real / curvature), move, direction);
        }

        return direction;
    }

    private sealed record Secant(Complex[] Move, Complex[] Change, double Curvature);
}
