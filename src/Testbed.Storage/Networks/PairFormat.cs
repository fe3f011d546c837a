using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>How two numbers spell a complex one; angles are in degrees.</summary>
internal enum PairFormat
{
    RealImaginary,
    MagnitudeAngle,
    DecibelAngle,
}

/// <summary>The units and number pairs that network files share.</summary>
internal static class NetworkUnits
{
    public static Complex ToComplex(this PairFormat format, double first, double second) => format == PairFormat.RealImaginary
        ? new Complex(first, second)
        : Complex.FromPolarCoordinates(format == PairFormat.DecibelAngle ? Decibels.ToAmplitude(first) : first, double.DegreesToRadians(second));

    /// <summary>The hertz in a unit named in lower case, or null.</summary>
    public static double? Hertz(string unit) => unit switch { "hz" => 1, "khz" => 1e3, "mhz" => 1e6, "ghz" => 1e9, "thz" => 1e12, _ => null };
}
