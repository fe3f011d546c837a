namespace Testbed.Receivers;

/// <summary>
/// What is known of c in u = c·x + noise, where x is a pilot of one followed by data. The pilot alone gives c
/// one sample's error, which then scales the whole channel; the alphabet lets the data share the work.
/// </summary>
/// <param name="Mean">The posterior mean of c.</param>
/// <param name="Mode">The likeliest c.</param>
/// <param name="Excess">The relative variance of c beyond what known symbols would leave; zero when decisions are sure.</param>
/// <param name="Evidence">The log-likelihood of the alphabet less that of Gaussian symbols.</param>
internal readonly record struct SymbolScale(Complex Mean, Complex Mode, double Excess, double Evidence = 0)
{
    // Decisions are sure when the margin squared is this many error variances: one error in 10⁵.
    private const double SureMargin = 10;
    private const int GridSymbols = 16, GridOrder = 1024;
    private const double GridSigmas = 3;

    public static SymbolScale FromPilot(ReadOnlySpan<Complex> u, double noise) => new(1, 1, noise * (1 - (1 / Vectors.Energy(u))));

    /// <summary>The posterior for symbols u, already divided by their pilot, whose entries have this noise variance.</summary>
    public static SymbolScale Infer(ReadOnlySpan<Complex> u, double noise, Constellation constellation)
    {
        double margin = Math.Pow(constellation.MinimumDistance / 2, 2), peak = constellation.Points[0].Power();
        if (margin > SureMargin * noise * (1 + peak))
        {
            var (sure, misfit) = Match(u, 1, constellation);
            return new(sure, sure, 0, NoiseLimits.AlphabetEvidence(constellation, u[1..], noise, -misfit / noise));
        }

        if (constellation.Points.Count > GridOrder || u.Length == 1)
        {
            return FromPilot(u, noise);
        }

        var first = u[..Math.Min(u.Length, GridSymbols)];
        var (mean, mode, variance, likelihood) = Integrate(first, noise, [.. constellation.Points]);
        double evidence = NoiseLimits.AlphabetEvidence(constellation, first[1..], noise, Math.Log(likelihood));
        var (refined, _) = Match(u, mode, constellation);
        double excess = Math.Max(variance - (noise / Vectors.Energy(u)), 1e-3 * variance);
        return u.Length > GridSymbols && margin > SureMargin * (noise + (peak * variance))
            ? new(refined, refined, 0, evidence)
            : new(mean, refined, Math.Min(excess / mean.Power(), 1), evidence);
    }

    /// <summary>The least-squares c for the decisions that <paramref name="scale"/> gives, and the energy it leaves.</summary>
    public static (Complex Scale, double Misfit) Match(ReadOnlySpan<Complex> u, Complex scale, Constellation constellation)
    {
        Complex[] decided = new Complex[u.Length];
        Complex inverse = scale == 0 ? 1 : 1 / scale;
        for (int p = 0; p < u.Length; p++)
        {
            decided[p] = p == 0 ? 1 : constellation.Decide(u[p] * inverse);
        }

        Complex fitted = Vectors.Inner(decided, u) / Vectors.Energy(decided);
        Vectors.Scale(decided, fitted);
        return (fitted, Vectors.DistanceSquared(decided, u));
    }

    // The likelihood has a peak for each plausible set of decisions, so it is summed on a grid finer than a peak.
    private static (Complex Mean, Complex Mode, double Variance, double Likelihood) Integrate(ReadOnlySpan<Complex> u, double noise, Complex[] points)
    {
        int reach = (int)Math.Ceiling(GridSigmas * Math.Sqrt(u.Length));
        double step = GridSigmas * Math.Sqrt(noise) / reach, total = 0, spread = 0, best = 0;
        Complex sum = 0, mode = 1;
        for (int a = -reach; a <= reach; a++)
        {
            for (int b = -reach; b <= reach; b++)
            {
                Complex offset = new(a * step, b * step), c = 1 + offset;
                double weight = (a * a) + (b * b) <= reach * reach ? Math.Exp(-offset.Power() / noise) : 0;
                for (int p = 1; p < u.Length && weight > 0; p++)
                {
                    double likelihood = 0;
                    foreach (Complex point in points)
                    {
                        double distance = (u[p] - (c * point)).Power() / noise;
                        likelihood += distance < 20 ? Math.Exp(-distance) : 0;
                    }

                    weight *= likelihood;
                }

                (total, sum, spread) = (total + weight, sum + (weight * offset), spread + (weight * offset.Power()));
                (best, mode) = weight > best ? (weight, c) : (best, mode);
            }
        }

        return total > 0 ? (1 + (sum / total), mode, (spread / total) - (sum / total).Power(), total * step * step / (Math.PI * noise)) : (1, 1, noise, 0);
    }
}
