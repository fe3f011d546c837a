using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>The bias at the diode for each DAC code, and the limits that it must keep.</summary>
/// <param name="Bits">Of a code.</param>
/// <param name="ZeroVolts">The bias at code 0.</param>
/// <param name="FullScaleVolts">The bias one step beyond the highest code.</param>
/// <param name="MinVolts">The lowest bias allowed.</param>
/// <param name="MaxVolts">The highest bias allowed.</param>
internal sealed record BiasScale(int Bits, double ZeroVolts, double FullScaleVolts, double MinVolts, double MaxVolts)
{
    private double StepVolts => (FullScaleVolts - ZeroVolts) / (1 << Bits);

    public double Volts(int code) => ZeroVolts + (code * StepVolts);

    /// <summary>The nearest code whose own bias is within the limits.</summary>
    public int Code(double volts)
    {
        if (!Allows(volts))
        {
            throw new BadInputException($"A bias of {volts} V is outside the limits of {MinVolts} to {MaxVolts} V.", "Keep surface.varactor.volts and safeVolts within minVolts and maxVolts.");
        }

        double exact = (volts - ZeroVolts) / StepVolts;
        int below = (int)Math.Floor(Math.Clamp(exact, -2, 1 << 17));
        foreach (int code in new[] { below - 1, below, below + 1 }.OrderBy(code => Math.Abs(code - exact)))
        {
            if (code >= 0 && code < 1 << Bits && Math.Abs(code - exact) <= 1 && Allows(Volts(code)))
            {
                return code;
            }
        }

        throw new BadInputException(
            $"The DAC, which spans {ZeroVolts} to {FullScaleVolts} V, has no code for {volts} V within the limits.",
            "Check surface.varactor.zeroVolts and fullScaleVolts, and keep the biases between them.");
    }

    private bool Allows(double volts) => volts >= MinVolts && volts <= MaxVolts;
}
