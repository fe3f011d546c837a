namespace Testbed.Receivers;

/// <summary>Waves across the surface, added one at a time where the error is strongest, and all refitted after each.</summary>
internal static class WaveFit
{
    private const int MostScanned = 512, ReadingsAWave = 5;

    // What chance gives the best of many waves, in variances of a gain; found by trial.
    private const double Luck = 25;

    // The RMS phases, in radians, of the curvatures at which the first wave is sought.
    private static readonly double[] Curvatures = [0, 0.8, -0.8, 1.6, -1.6, 2.4, -2.4];

    /// <summary>The terms with the strongest wave in <paramref name="paths"/>; null when none stands out.</summary>
    /// <param name="fit">The readings.</param>
    /// <param name="terms">Terms without waves or free paths.</param>
    /// <param name="paths">An estimate of the paths, however rough.</param>
    public static LinkTerms? First(TermFit fit, LinkTerms terms, ComplexMatrix paths)
    {
        var peak = Curvatures.Select(bend => Peak(fit.Grid!, paths, new Complex(bend, bend))).MaxBy(found => found.Contrast);
        return peak.Contrast > Math.Log(terms.Elements) + 3.5 ? fit.Refine(Add(fit.Grid!, terms, paths, peak), Unknowns.Waves) : null;
    }

    /// <summary>
    /// The same from powers alone. Beside a static path a wave shows in first order; without one, in how the readings
    /// follow the power that each pattern sends its way.
    /// </summary>
    public static LinkTerms FirstOfPowers(TermFit fit, LinkTerms terms, Func<int, Complex[]> coefficients)
    {
        double[]? spectrum = null;
        foreach (int k in Enumerable.Range(0, fit.Cost.Values.Columns).Where(k => !fit.Cost.IsHeldOut(k)).Take(MostScanned))
        {
            Complex[] row = coefficients(k);
            Vectors.Conjugate(row);
            spectrum = fit.Grid!.AddSpectrum(row, 0, (fit.Cost.Values[0, k] - fit.Cost.Means[0]).Real, spectrum);
        }

        var slope = fit.Grid!.Slope(Array.IndexOf(spectrum!, spectrum!.Max()));
        var starts = Enumerable.Range(0, 4).Select(turn =>
        {
            var start = terms.WithWave(slope, 0, [fit.Cost.Means[0] * Phases.Root(turn, 4)]);
            start.Static[0] *= 0.3;
            return fit.Refine(start, Unknowns.Waves);
        });
        return starts.Append(First(fit, terms, fit.Pull(terms).Scaled(1 / fit.Cost.Known))).OfType<LinkTerms>().MinBy(start => fit.Errors(start).Seen)!;
    }

    /// <summary>Adds waves while one stands out of what is left.</summary>
    public static LinkTerms Grow(TermFit fit, LinkTerms terms, int most)
    {
        most = Math.Min(most, (int)(Math.Min(fit.Cost.Known, terms.Elements) / ReadingsAWave));
        while (terms.Waves < most && fit.Errors(terms).Seen > 1e-12 * fit.Cost.Seen * fit.Cost.Variance)
        {
            var pull = fit.Pull(terms).Scaled(1 / fit.Cost.Known);
            var peak = Peak(fit.Grid!, pull, terms.Wave(0)[1] / 2);
            if (!(peak.Contrast > Math.Log(terms.Elements) + 0.5))
            {
                break;
            }

            terms = fit.Refine(Add(fit.Grid!, terms, pull, peak), Unknowns.Waves, 1e-2);
        }

        return Shrunk(fit, fit.Refine(terms, Unknowns.Waves));
    }

    // A weak wave was picked from many for its luck, so its gain is held back as by a Wiener filter.
    private static LinkTerms Shrunk(TermFit fit, LinkTerms terms)
    {
        double variance = fit.Errors(terms).Seen / fit.Cost.Known / Math.Max(1, fit.Cost.Known - (2.5 * terms.Waves));
        for (int j = 1; j < terms.Waves; j++)
        {
            double energy = Vectors.Energy(terms.Wave(j)[2..]);
            Vectors.Scale(terms.Wave(j)[2..], energy / (energy + (Luck * variance) + 1e-300));
        }

        return terms;
    }

    private static (Complex Slope, Complex Curvature, double Contrast) Peak(WaveGrid grid, ComplexMatrix paths, Complex curvature)
    {
        double[]? spectrum = null;
        for (int antenna = 0; antenna < paths.Rows; antenna++)
        {
            spectrum = grid.AddSpectrum(paths.Row(antenna), curvature, 1, spectrum);
        }

        double highest = spectrum!.Max();
        return (grid.Slope(Array.IndexOf(spectrum!, highest)), curvature, highest / spectrum!.Average());
    }

    private static LinkTerms Add(WaveGrid grid, LinkTerms terms, ComplexMatrix paths, (Complex Slope, Complex Curvature, double) peak)
    {
        Complex[] wave = grid.Wave(peak.Slope, peak.Curvature);
        return terms.WithWave(peak.Slope, peak.Curvature, [.. Enumerable.Range(0, paths.Rows).Select(row => Vectors.Inner(wave, paths.Row(row)))]);
    }
}
