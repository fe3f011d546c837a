namespace Testbed.Receivers;

/// <summary>The unknowns of a link that a fit may change.</summary>
[Flags]
internal enum Unknowns
{
    /// <summary>The static path and the floor, which are always free.</summary>
    Static = 0,
    Paths = 1,
    Coupling = 2,
    Waves = 4,
}

/// <summary>
/// The unknowns of every link model, in one vector. The path over each element is a sum of waves plus a free part; a model
/// without waves is the free linear one, and a model without coupling has zeros there.
/// </summary>
/// <param name="Antennas">The entries of the channel; for powers, as many as predict them best.</param>
/// <param name="Elements">N.</param>
/// <param name="Values">The static path, the floor, the coupling, the free paths, and then wave after wave.</param>
internal sealed record LinkTerms(int Antennas, int Elements, Complex[] Values)
{
    /// <summary>The weight of the free paths' energy beside the squared errors.</summary>
    public double Ridge { get; init; }

    public Span<Complex> Static => Values.AsSpan(0, Antennas);

    public ref Complex Floor => ref Values[Antennas];

    public Span<Complex> Coupling => Values.AsSpan(Antennas + 1, Neighbours.Offsets.Count);

    /// <summary>A row of N for each antenna.</summary>
    public Span<Complex> Free => Values.AsSpan(Antennas + 1 + Neighbours.Offsets.Count, Antennas * Elements);

    public int Waves => (Values.Length - Length(Antennas, Elements)) / (Antennas + 2);

    public bool IsCoupled => Vectors.Energy(Coupling) > 0;

    public static LinkTerms Zero(int antennas, int elements) => new(antennas, elements, new Complex[Length(antennas, elements)]);

    /// <summary>A wave's slope and its curvature, each across and down as one complex number, and its gain at each antenna.</summary>
    public Span<Complex> Wave(int index) => Values.AsSpan(Length(Antennas, Elements) + (index * (Antennas + 2)), Antennas + 2);

    public LinkTerms Copy() => this with { Values = [.. Values] };

    public LinkTerms WithWave(Complex slope, Complex curvature, ReadOnlySpan<Complex> gains) =>
        this with { Values = [.. Values, slope, curvature, .. gains] };

    private static int Length(int antennas, int elements) => antennas + 1 + Neighbours.Offsets.Count + (antennas * elements);
}
