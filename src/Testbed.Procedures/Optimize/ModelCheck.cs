namespace Testbed.Procedures;

/// <summary>How well a link predicts fresh random patterns.</summary>
/// <param name="Readings">The patterns and their readings.</param>
/// <param name="Error">The mean error in the channel, summed over the antennas, with the noise taken off.</param>
/// <param name="Varying">The power of what changes with the pattern, in the same terms.</param>
/// <param name="Nmse">The one over the other.</param>
internal sealed record ModelCheck(Comparison Readings, double Error, double Varying, double Nmse)
{
    /// <param name="fit">The link.</param>
    /// <param name="readings">Readings that it was not fitted to.</param>
    public static ModelCheck Of(LinkFit fit, Comparison readings)
    {
        var (predicted, heard) = (fit.Channels(readings.Patterns), LinkProbe.Rows([.. readings.Random.Select(reading => reading.Channel)]));
        ComplexMatrix Amplitudes(Func<int, double> power) => ComplexMatrix.Create(heard.Rows, 1, (k, _) => Math.Sqrt(power(k)));

        // An amplitude shows half of an error, and half of the noise.
        var check = fit.HasPhase
            ? PatternCheck.Of(heard, predicted, readings.Noise)
            : PatternCheck.Of(Amplitudes(k => Vectors.Energy(heard.Row(k))), Amplitudes(k => fit.Power(predicted.Row(k))), readings.Noise / 2);
        double parts = fit.HasPhase ? heard.Columns : 2;
        return new(readings, parts * Math.Max(check.Miss - check.Noise, 0), parts * check.Variation, check.Nmse);
    }

    /// <summary>As a run stores its checks; a meter's have <c>powerDb</c> in place of the response.</summary>
    public void Write(string path, BenchLink link, Design design)
    {
        var (count, readings) = (Readings.Patterns.Length, Readings.Random);
        int streams = design.Radio.ReadsPhase ? link.Streams : 1, points = link.Points;
        var arrays = CheckReadings.Of(
            [.. Readings.Patterns.Select(states => link.Template with { States = states })],
            design.Surface.Table,
            new([.. readings.SelectMany(reading => reading.Channel).Select(z => z * Math.Sqrt(points))], count, points, readings[0].Channel.Length / points / streams, streams),
            [.. Enumerable.Repeat(link.Frame, count)],
            Readings.Noise > 0 ? Readings.Noise * points : null,
            link.Symbols.Measurement,
            link.Band.FrequenciesHz ?? [0]).Arrays;
        arrays["powerDb"] = ComplexArray.FromReal([.. readings.Select(reading => Decibels.FromPower(Vectors.Energy(reading.Channel)))]);
        if (!design.Radio.ReadsPhase)
        {
            arrays.Remove("response");
        }

        ArrayFile.Write(path, arrays);
    }
}
