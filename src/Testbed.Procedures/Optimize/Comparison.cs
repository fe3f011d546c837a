namespace Testbed.Procedures;

/// <summary>Readings of the chosen pattern and of fresh random ones. They measure its gain, and check the model that chose it.</summary>
/// <param name="Patterns">The random patterns.</param>
/// <param name="Random">A reading of each.</param>
/// <param name="Chosen">Readings of the chosen pattern.</param>
internal sealed record Comparison(int[][] Patterns, LinkReading[] Random, LinkReading[] Chosen)
{
    /// <summary>The variance of each entry of a reading; 0 where the readings do not show it.</summary>
    public double Noise => Chosen.Average(reading => reading.Noise);

    /// <summary>How much one reading of the chosen pattern differs from the next, in the same terms.</summary>
    public double Scatter => Chosen.Skip(1).Zip(Chosen, (a, b) => Vectors.DistanceSquared(a.Channel, b.Channel) / 2 / a.Channel.Length).DefaultIfEmpty().Average();

    /// <summary>Reads both kinds in turn, so that drift meets them alike.</summary>
    public static Comparison Take(BenchLink link, SurfacePattern chosen, int[][] patterns, int repeats)
    {
        bool[] order = GainMeasurement.Order(patterns.Length, repeats);
        var next = new Queue<int[]>(patterns);
        link.Stage = "Checking";
        LinkReading[] readings = link.Measure([.. order.Select(isChosen => isChosen ? chosen : link.Template with { States = next.Dequeue() })]);
        return new(patterns, [.. readings.Where((_, k) => !order[k])], [.. readings.Where((_, k) => order[k])]);
    }

    /// <summary>These readings, with the noise that the repeats show if the radio did not say it.</summary>
    public Comparison WithNoise(bool hasPhase)
    {
        // The repeats of a strong pattern show drift too, which is no part of a weak one's power.
        double noise = Math.Min(Scatter, Random.Average(reading => Vectors.Energy(reading.Channel) / reading.Channel.Length));
        return Noise > 0 || !hasPhase || Chosen.Average(reading => reading.Power) > Random.Average(reading => reading.Power) ? this : this with
        {
            Random = [.. Random.Select(reading => reading with { Noise = noise })],
            Chosen = [.. Chosen.Select(reading => reading with { Noise = noise })],
        };
    }

    /// <summary>The power on some entries of the channel; where noise hides it, the least that could have been seen.</summary>
    /// <param name="entries">Which; null is all.</param>
    /// <param name="model">A link that says which random patterns were lucky, if there is one.</param>
    public GainMeasurement Gain(bool[]? entries, LinkFit? model)
    {
        int count = entries?.Count(entry => entry) ?? Chosen[0].Channel.Length;
        double On(Complex[] channel) => channel.Where((_, i) => entries?[i] ?? true).Sum(z => z.Power());
        double[] Powers(LinkReading[] readings) => Array.ConvertAll(readings, reading => On(reading.Channel) - (count * reading.Noise));

        // Only the linear part's mean is known exactly.
        double[]? expected = model is null ? null
            : entries is null || !model.HasPhase ? [.. Patterns.Select(states => model.Power(model.Link.Channel(states)) / (model.Link.MeanPower + model.Floor))]
            : new NullGoal(entries, 0).MeanLeak(model.Link) is var mean ? [.. Patterns.Select(states => On(model.Link.Channel(states)) / mean)] : null;
        var gain = GainMeasurement.Of(Powers(Chosen), Powers(Random), expected);
        double Seen(double power, int readings) => Math.Max(power, Noise * Math.Sqrt((double)count / readings));
        return gain with { Chosen = Seen(gain.Chosen, Chosen.Length), Random = Seen(gain.Random, Random.Length) };
    }
}
