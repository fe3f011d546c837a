namespace Testbed.Signals;

/// <summary>A uniform linear array at half a wavelength. A direction is the sine of its angle from broadside.</summary>
internal static class LinearArray
{
    /// <summary>One steering vector [1, exp(−jπ·sine), …] a row.</summary>
    public static ComplexMatrix Steering(ReadOnlySpan<double> sines, int antennas)
    {
        var rows = new ComplexMatrix(sines.Length, antennas);
        for (int r = 0; r < sines.Length; r++)
        {
            var (sin, cos) = double.SinCosPi(sines[r]);
            Complex step = new(cos, -sin), value = 1;
            foreach (ref Complex entry in rows.Row(r))
            {
                entry = value;
                value *= step;
            }
        }

        return rows;
    }

    public static double Sine(double degrees) => double.SinPi(degrees / 180);

    /// <summary>The angle in degrees; sines that differ by 2 have the same steering vector.</summary>
    public static double Degrees(double sine) => double.AsinPi(Math.IEEERemainder(sine, 2)) * 180;
}
