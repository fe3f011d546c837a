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

    /// <summary>A warning for phases in degrees that would span a useful range only as radians; else null.</summary>
    public static string? RadiansWarning(IEnumerable<double> degrees, string source) => degrees.Select(Math.Abs).DefaultIfEmpty().Max() is > 1.5 and < 6.3
        ? $"Every phase of {source} is within 6.3 degrees of zero. If they are radians, give degrees."
        : null;

    public static Complex FromDegrees(double degrees, double magnitude = 1)
    {
        var (sin, cos) = double.SinCosPi(degrees / 180);
        return new(magnitude * cos, magnitude * sin);
    }
}
