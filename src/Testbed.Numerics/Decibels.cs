namespace Testbed.Numerics;

/// <summary>Power ratios in decibels.</summary>
internal static class Decibels
{
    // JSON has no infinity, and no measurement in doubles goes beyond this.
    private const double Limit = 400;

    public static double FromPower(double ratio) => Math.Clamp(10 * Math.Log10(ratio), -Limit, Limit);

    public static double ToPower(double decibels) => Math.Pow(10, decibels / 10);

    public static double ToAmplitude(double decibels) => Math.Pow(10, decibels / 20);
}
