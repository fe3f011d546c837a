namespace Testbed.Procedures;

/// <summary>The powers in one received sample under random patterns.</summary>
/// <param name="Noise">From the difference of two readings in a row, which any instrument can give.</param>
/// <param name="Signal">All that arrives.</param>
/// <param name="Surface">The part that changes with the pattern.</param>
/// <param name="Symbols">The samples that one reading averages.</param>
internal sealed record LinkLevels(double Noise, double Signal, double Surface, double Symbols)
{
    public double SnrDb => Decibels.FromPower(Signal > 0 ? Signal / Noise : 0);

    public double SurfaceSnrDb => Decibels.FromPower(Surface > 0 ? Surface / Noise : 0);

    public bool HasSignal => Signal > 2 * Noise / Symbols;

    public bool HasSurface => Surface > Math.Max(2 * Noise / Symbols, 1e-12 * Signal);

    public static LinkLevels Measure(LinkProbe probe, int patterns, ComplexMatrix pilots, SeededRandom random, string stage)
    {
        var pairs = probe.Each(patterns, stage, _ => probe.RandomPattern(random) is var pattern ? (First: probe.Sound(pattern, pilots).Channel, Second: probe.Sound(pattern, pilots).Channel) : default);
        int entries = pairs[0].First.Length, streams = pilots.Rows;
        double free = (2 * entries) - (probe.HoldsPhase ? 0 : 1), symbols = (double)pilots.Columns / streams;
        double noise = pairs.Average(pair => probe.Apart(pair.First, pair.Second)) / free;
        double change = pairs.Zip(pairs.Skip(1), (a, b) => probe.Apart(a.Second, b.First)).Average() / free;
        double power = pairs.Average(pair => Vectors.Energy(pair.First) + Vectors.Energy(pair.Second)) / (2 * entries);
        return new(noise * streams * symbols, Math.Max(0, power - noise) * streams, Math.Max(0, change - noise) * streams, symbols);
    }
}
