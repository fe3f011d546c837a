namespace Testbed.Signals;

/// <summary>Evenly spaced points on the unit circle.</summary>
internal static class Phases
{
    /// <summary>exp(j2π·index/order), exact at the quarter turns.</summary>
    public static Complex Root(long index, int order)
    {
        var (sin, cos) = double.SinCosPi(2.0 * (index % order) / order);
        return new(cos, sin);
    }

    public static int NearestRoot(Complex value, int order) =>
        ((int)Math.Round(value.Phase / Math.Tau * order) + order) % order;

    public static Complex FromDegrees(double degrees, double magnitude = 1)
    {
        var (sin, cos) = double.SinCosPi(degrees / 180);
        return new(magnitude * cos, magnitude * sin);
    }
}
