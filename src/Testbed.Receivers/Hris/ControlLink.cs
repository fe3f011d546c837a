namespace Testbed.Receivers;

/// <summary>The link over which the surface reports to the base station.</summary>
internal static class ControlLink
{
    public const int LeastBits = 2;

    /// <summary>Two mantissas of a double.</summary>
    public const int MostBits = 104;

    // What an unquantised complex number takes.
    private const int FullBits = 128;

    /// <summary>Rounds each entry to η bits, half for each part and an odd one to the real part, evenly over the largest part's range.</summary>
    public static void Quantise(Span<Complex> values, int bits)
    {
        double peak = 0;
        foreach (double part in Vectors.Doubles(values))
        {
            peak = Math.Max(peak, Math.Abs(part));
        }

        foreach (ref Complex value in peak > 0 ? values : [])
        {
            value = new(Round(value.Real, (bits + 1) / 2), Round(value.Imaginary, bits / 2));
        }

        double Round(double part, int partBits)
        {
            double half = Math.ScaleB(1, partBits - 1);
            return (Math.Min(Math.Floor(part / peak * half), half - 1) + 0.5) * peak / half;
        }
    }

    /// <summary>The bits of Table IV: L·N·η for G, and log₂ϱ for each data symbol where X is sent too.</summary>
    public static double Bits(HrisSchedule shape, bool withSymbols, int? bits, Constellation? constellation) =>
        ((double)shape.TransmitAntennas * shape.Elements * (bits ?? FullBits))
        + (withSymbols ? shape.DataSymbols * (constellation?.BitsPerSymbol ?? FullBits) : 0);
}
