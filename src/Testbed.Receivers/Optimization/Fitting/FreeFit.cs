namespace Testbed.Receivers;

/// <summary>A free path over each element, held back as far as held-out readings ask.</summary>
internal static class FreeFit
{
    private const int Starts = 4, MostAntennas = 16;

    // Ridges as shares of what the readings tell of one path. The first only settles what no reading decides.
    private static readonly double[] Ridges = [1e-9, 0.004, 0.03, 0.15, 0.6, 3, 30];

    /// <summary>Terms that predict the mean reading.</summary>
    public static LinkTerms Constant(ReadingCost cost, int elements)
    {
        var terms = LinkTerms.Zero(cost.Values.Rows, elements);
        cost.Means.CopyTo(terms.Static);
        terms.Floor = cost.HasPhase ? 0 : 0.1 * cost.Means[0];
        return terms;
    }

    /// <summary>The terms with free paths added, under the ridge that predicts best. A stronger ridge must earn its place.</summary>
    public static LinkTerms Add(TermFit fit, LinkTerms terms)
    {
        (LinkTerms Terms, double Error) best = (terms, double.PositiveInfinity);
        double weight = Math.Max(fit.Cost.Known, terms.Elements), least = WienerRidge(fit, terms);
        int rungs = least > 0 && fit.Cost.FewAreHeldOut ? 1 : Ridges.Length;
        foreach (double ridge in Ridges.Take(rungs).Select(share => Math.Max(share * weight, least)).Distinct())
        {
            terms = fit.Refine(terms with { Ridge = ridge }, Unknowns.Paths);
            double error = fit.Errors(terms).HeldOut;
            best = error < 0.97 * best.Error ? (terms, error) : best;
            if (error > (fit.Cost.Known > 2 * terms.Elements ? 1.02 : 1.15) * best.Error)
            {
                break;
            }
        }

        return best.Terms;
    }

    /// <summary>
    /// Phase retrieval from several starts. Antennas are added while they predict held-out readings better, so that powers
    /// summed over antennas or subcarriers fit too; they also lead out of a poor local optimum.
    /// </summary>
    public static LinkTerms OfPowers(TermFit fit, int elements)
    {
        var random = new SeededRandom(0);
        double level = fit.Cost.Means[0].Real;
        (LinkTerms Terms, double Error) best = (LinkTerms.Zero(0, elements), double.PositiveInfinity);
        for (int start = 0; start < Starts; start++)
        {
            // Half of the starts expect a strong static path.
            var terms = Grown(LinkTerms.Zero(0, elements), 1, (start % 2 == 0 ? 0.3 : 1) * level, random);
            terms.Static[0] = start % 2 == 0 ? level : 0.1 * level;
            terms.Floor = 0.1 * level;
            terms = fit.Refine(terms, Unknowns.Paths);
            var (error, unseen) = fit.Errors(terms);
            bool settled = Math.Abs(error - best.Error) < 0.02 * error || unseen < 0.2 * fit.Cost.Variance;
            best = error < best.Error ? (terms, error) : best;
            if (settled)
            {
                break;
            }
        }

        best.Error = fit.Errors(best.Terms).HeldOut;
        for (int antennas = 2; antennas <= MostAntennas && antennas * elements < fit.Cost.Known && best.Error > 1e-8 * fit.Cost.Variance; antennas *= 2)
        {
            // A few steps show whether it is worth finishing.
            var larger = fit.Refine(Grown(best.Terms, antennas, 0.2 * level, random), Unknowns.Paths, mostSteps: 12);
            larger = fit.Errors(larger).HeldOut < best.Error ? fit.Refine(larger, Unknowns.Paths) : larger;
            if (fit.Errors(larger).HeldOut is var error && !(error < 0.9 * best.Error))
            {
                break;
            }

            best = (larger, error);
        }

        return Add(fit, best.Terms);
    }

    // The ridge that is right if all that the other terms leave is free paths and the known noise.
    private static double WienerRidge(TermFit fit, LinkTerms terms)
    {
        if (fit.Cost.Noise == 0)
        {
            return 0;
        }

        var bare = terms.Copy();
        bare.Free.Clear();
        double left = fit.Errors(bare).Seen / fit.Cost.Values.Rows / Math.Max(1, fit.Cost.Known - 1 - (2 * terms.Waves));
        return terms.Elements * fit.Cost.Noise / Math.Max(left - fit.Cost.Noise, fit.Cost.Noise / 10);
    }

    private static LinkTerms Grown(LinkTerms from, int antennas, double amplitude, SeededRandom random)
    {
        var terms = LinkTerms.Zero(antennas, from.Elements);
        from.Static.CopyTo(terms.Static);
        from.Free.CopyTo(terms.Free);
        terms.Floor = from.Floor;
        random.AddNoise(terms.Free[from.Free.Length..], amplitude * amplitude / from.Elements);
        return terms;
    }
}
