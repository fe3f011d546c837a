namespace Testbed.Signals;

/// <summary>A place as the surface sees it when it looks out from its centre.</summary>
/// <param name="AzimuthDeg">From broadside, positive to the surface's right, where its first column is.</param>
/// <param name="ElevationDeg">From broadside, positive upwards, where its first row is.</param>
/// <param name="Wavelengths">The distance; null is the far field.</param>
internal readonly record struct Bearing(double AzimuthDeg, double ElevationDeg, double? Wavelengths = null);

/// <summary>A flat grid of elements, with its spacings in wavelengths.</summary>
internal sealed record SurfaceGeometry(int Rows, int Columns, double RowSpacing = 0.5, double ColumnSpacing = 0.5)
{
    /// <summary>The channel over each element, in reading order and relative to the one over the centre.</summary>
    public Complex[] Cascade(Bearing source, Bearing target) => Wave(source).Hadamard(Wave(target)).Data;

    private ComplexMatrix Wave(Bearing place)
    {
        var (up, level) = double.SinCosPi(place.ElevationDeg / 180);
        double right = level * double.SinPi(place.AzimuthDeg / 180);
        return ComplexMatrix.Create(Rows, Columns, (row, column) =>
        {
            double x = (((Columns - 1) / 2.0) - column) * ColumnSpacing, y = (((Rows - 1) / 2.0) - row) * RowSpacing;
            double nearer = (x * right) + (y * up);
            if (place.Wavelengths is not { } range)
            {
                return Phases.FromDegrees(360 * nearer);
            }

            // Written as a quotient, since the difference of two long paths would lose its digits.
            double excess = (x * x) + (y * y) - (2 * range * nearer), path = Math.Sqrt(Math.Max((range * range) + excess, 1e-6));
            return Phases.FromDegrees(-360 * excess / (path + range), range / path);
        });
    }
}
