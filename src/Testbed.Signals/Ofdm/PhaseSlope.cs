namespace Testbed.Signals;

/// <summary>The straight line in the phases of values on subcarriers, which is what a delay makes.</summary>
/// <param name="Slope">In radians a spacing.</param>
/// <param name="Aligned">The magnitude of the values' sum, once the slope is taken out.</param>
/// <param name="Leverage">Σ magnitude·(place − mean place)², which says how sharply the slope is known.</param>
internal readonly record struct PhaseSlope(double Slope, double Aligned, double Leverage)
{
    /// <summary>The mean turn from each row of values[F,…] to its neighbour: the slope of their mean delay.</summary>
    public static double Mean(ComplexMatrix values, int[] places)
    {
        Complex sum = 0;
        for (int f = 1; f < places.Length; f++)
        {
            sum += places[f] - places[f - 1] == 1 ? Vectors.Inner(values.Row(f - 1), values.Row(f)) : 0;
        }

        return sum.Phase;
    }

    /// <summary>The line that turns <paramref name="known"/>[F,…] into <paramref name="found"/> best.</summary>
    public static PhaseSlope Between(ComplexMatrix known, ComplexMatrix found, int[] places)
    {
        var products = ComplexMatrix.Create(places.Length, 1, (f, _) => Vectors.Inner(known.Row(f), found.Row(f)));
        double[] weights = Array.ConvertAll(products.Data, product => product.Magnitude);
        double middle = weights.Zip(places, (weight, place) => weight * place).Sum() / weights.Sum();
        double leverage = weights.Zip(places, (weight, place) => weight * (place - middle) * (place - middle)).Sum();
        double slope = Mean(products, places), aligned = 0;

        // Newton's method on the magnitude of the sum.
        for (int step = 0; step < 3 && leverage > 0; step++)
        {
            Complex sum = 0, moment = 0;
            for (int f = 0; f < places.Length; f++)
            {
                var turned = products.Data[f] * Complex.FromPolarCoordinates(1, -slope * places[f]);
                (sum, moment) = (sum + turned, moment + (turned * (places[f] - middle)));
            }

            aligned = sum.Magnitude;
            slope += aligned > 0 ? (moment * Complex.Conjugate(sum)).Imaginary / (aligned * leverage) : 0;
        }

        return new(slope, aligned, leverage);
    }
}
