namespace Testbed.Simulation;

/// <summary>An element as a resonant circuit: its state sets its impedance at the carrier, and frequency adds a reactance.</summary>
/// <param name="Reactance">In parts of the wave impedance.</param>
internal readonly record struct Resonance(double Reactance)
{
    // States that are 180 degrees apart at the carrier are 90 apart this far from it, where the reactance is √2.
    private const double QuarterTurnOffset = 345.0 / 5530;

    /// <summary>The part of <see cref="Reflect"/> that is in proportion to the coefficient.</summary>
    public Complex Slope => 4 / (new Complex(2, Reactance) * new Complex(2, Reactance));

    /// <summary>An element at this distance from its resonance, in parts of the carrier.</summary>
    public static Resonance At(double offset) => new(Math.Sqrt(2) * offset / QuarterTurnOffset);

    /// <summary>What a state's coefficient becomes. The resonance lies halfway between the phases 0 and 180.</summary>
    public Complex Reflect(Complex coefficient)
    {
        var added = Reactance * (1 + (Complex.ImaginaryOne * coefficient));
        return ((2 * coefficient) - added) / (2 + (Complex.ImaginaryOne * added));
    }
}
