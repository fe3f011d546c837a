namespace Testbed.Procedures;

/// <summary>Errors of an estimate against the truth. Nothing is aligned unless the name says so.</summary>
internal static class Scores
{
    /// <summary>The estimated and the true channel that NMSE refers to; null when the receiver gives none that the truth has.</summary>
    public static (ComplexArray Estimate, ComplexArray Truth)? Channels(string? name, ArraySet estimate, ArraySet truth) =>
        name is not null && truth.Find(name) is { } actual && estimate[name].Data.Length == actual.Data.Length ? (estimate[name], actual) : null;

    /// <summary>‖estimate − truth‖² / ‖truth‖², linear.</summary>
    public static double Nmse(ComplexArray estimate, ComplexArray truth) =>
        Vectors.DistanceSquared(estimate.Data, truth.Data) / truth.Energy;

    /// <summary>The NMSE after turning the whole estimate by the best single phase.</summary>
    public static double NmseUpToPhase(ComplexArray estimate, ComplexArray truth)
    {
        Complex[] turned = [.. estimate.Data];
        Vectors.Scale(turned, Complex.FromPolarCoordinates(1, Vectors.Inner(estimate.Data, truth.Data).Phase));
        return Vectors.DistanceSquared(turned, truth.Data) / truth.Energy;
    }

    /// <summary>The NMSE after the best single phase and delay; null unless the estimate is over three frequencies or more.</summary>
    public static double? NmseUpToDelay(ComplexArray estimate, ComplexArray truth, ComplexArray? frequency)
    {
        double[] hz = [.. frequency?.Data.Select(value => value.Real - frequency.Data[0].Real) ?? []];
        if (DelayGrid.For(hz) is not { } grid || estimate.Shape[0] != hz.Length || truth.Shape[0] != hz.Length)
        {
            return null;
        }

        Complex[] products = [.. hz.Select((_, f) => Vectors.Inner(truth.AsMatrix().Row(f), estimate.AsMatrix().Row(f)))];
        double Match(double seconds) => products.Zip(hz, (product, at) => product * Complex.FromPolarCoordinates(1, Math.Tau * at * seconds)).Aggregate(Complex.Add).Magnitude;
        var matches = new Complex[grid.Count];
        grid.Correlate(products, matches);
        double best = grid.DelaySeconds(Enumerable.Range(0, grid.Count).MaxBy(index => matches[index].Power()));
        for (double step = grid.DelaySeconds(1) / 2; step > 1e-7 * grid.DelaySeconds(1); step /= 2)
        {
            best = new[] { best, best - step, best + step }.MaxBy(Match);
        }

        return Math.Max(estimate.Energy + truth.Energy - (2 * Match(best)), 0) / truth.Energy;
    }

    /// <summary>The share of data symbols decided wrongly; null when nothing was decided.</summary>
    public static double? SymbolErrorRate(IEnumerable<SymbolLayout> layouts, ArraySet estimate, ArraySet sent)
    {
        long errors = 0, count = 0;
        foreach (var layout in layouts)
        {
            if (estimate.Find(layout.DecidedName) is { } decided)
            {
                Complex[] symbols = sent[layout.Name].Data;
                foreach (int i in layout.DataPlaces())
                {
                    count++;
                    errors += (decided.Data[i] - symbols[i]).Power() > 1e-12 ? 1 : 0;
                }
            }
        }

        return count > 0 ? (double)errors / count : null;
    }
}
