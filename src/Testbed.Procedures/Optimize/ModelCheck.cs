namespace Testbed.Procedures;

/// <summary>How well a link predicts fresh random patterns.</summary>
/// <param name="Readings">The patterns and their readings.</param>
/// <param name="Fit">The link.</param>
/// <param name="Predicted">What it expected, a row for each.</param>
/// <param name="Error">The mean error in the channel, summed over the antennas, with the noise taken off.</param>
/// <param name="Varying">The power of what changes with the pattern, in the same terms.</param>
internal sealed record ModelCheck(Comparison Readings, LinkFit Fit, ComplexMatrix Predicted, double Error, double Varying)
{
    public double Nmse => Varying > 0 ? Error / Varying : 1;

    /// <param name="fit">The link.</param>
    /// <param name="readings">Readings that it was not fitted to.</param>
    /// <param name="align">Whether they may lie on another scale and phase than those that it was.</param>
    public static ModelCheck Of(LinkFit fit, Comparison readings, bool align)
    {
        var predicted = fit.Channels(readings.Patterns);
        int count = predicted.Rows;
        var heard = new ComplexMatrix(count, readings.Random[0].Channel.Length, [.. readings.Random.SelectMany(reading => reading.Channel)]);
        var expected = predicted;
        if (!fit.HasPhase)
        {
            heard = ComplexMatrix.Create(count, 1, (k, _) => Math.Sqrt(Vectors.Energy(readings.Random[k].Channel)));
            expected = ComplexMatrix.Create(count, 1, (k, _) => Math.Sqrt(fit.Power(predicted.Row(k))));
        }

        if (align && Vectors.Inner(expected.Data, heard.Data) is { Magnitude: > 0 } overlap)
        {
            expected = expected.Scaled(overlap / expected.Energy);
        }

        // An amplitude shows half of an error. Noise hides an error that is below the scatter of its own mean.
        double parts = fit.HasPhase ? 1 : 2, noise = readings.Noise * heard.Columns, hidden = noise / Math.Sqrt(heard.Data.Length);
        double mean = Enumerable.Range(0, heard.Columns).Sum(entry => heard.Column(entry).Aggregate(Complex.Add).Power()) / count;
        double error = parts * heard.Minus(expected).Energy / count, varying = parts * (heard.Energy - mean) / (count - 1);
        return new(readings, fit, predicted, Math.Max(error - noise, hidden), Math.Max(varying - noise, hidden));
    }

    public void Write(string path)
    {
        var (patterns, readings) = (Readings.Patterns, Readings.Random);
        var arrays = new ArraySet
        {
            ["formatVersion"] = ComplexArray.FromWhole([1]),
            ["states"] = ComplexArray.FromWhole([.. patterns.SelectMany(states => states)]).Reshape(patterns.Length, patterns[0].Length),
            ["powerDb"] = ComplexArray.FromReal([.. readings.Select(reading => Decibels.FromPower(Vectors.Energy(reading.Channel)))]),
            ["predictedPowerDb"] = ComplexArray.FromReal([.. patterns.Select((_, k) => Decibels.FromPower(Fit.Power(Predicted.Row(k))))]),
        };
        if (Fit.HasPhase)
        {
            int[] shape = [patterns.Length, 1, Predicted.Columns / Fit.Link.Streams, Fit.Link.Streams];
            arrays["response"] = new([.. readings.SelectMany(reading => reading.Channel)], shape);
            arrays["predicted"] = new(Predicted.Data, shape);
        }

        ArrayFile.Write(path, arrays);
    }
}
