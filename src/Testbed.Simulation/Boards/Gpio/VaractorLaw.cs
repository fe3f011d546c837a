namespace Testbed.Simulation;

/// <summary>What an emulated varactor element reflects: a lossy resonator that the diode's capacitance tunes. It is no measured part.</summary>
internal static class VaractorLaw
{
    private const double ResonantShare = 0.4, Sharpness = 24, ReflectionAtResonance = 0.7;

    /// <summary>The coefficient at a share, 0 to 1, of the bias range: 318 degrees in an S-curve, with 3 dB of loss where it is steepest.</summary>
    public static Complex Coefficient(double share)
    {
        double detuning = Sharpness * ((Frequency(share) / Frequency(ResonantShare)) - 1);
        return new Complex(ReflectionAtResonance, detuning) / new Complex(1, -detuning);
    }

    // An abrupt junction: C falls with the root of the bias, and the resonance rises with the root of 1/C.
    private static double Frequency(double share) => Math.Pow(1 + (4 * share), 0.25);
}
