namespace Testbed.Signals;

/// <summary>The root-raised-cosine pulse of unit energy, with time in symbols.</summary>
internal sealed class Pulse(double rollOff)
{
    /// <summary>The symbols kept on each side of the peak; a small roll-off rings for longer.</summary>
    public int Tail { get; } = Math.Max(8, (int)Math.Ceiling(2.8 / rollOff - 1e-9));

    public double At(double time)
    {
        double x = 4 * rollOff * time;
        if (Math.Abs(time) > Tail)
        {
            return 0;
        }

        if (Math.Abs(time) < 1e-9)
        {
            return 1 - rollOff + (4 * rollOff / Math.PI);
        }

        if (Math.Abs(Math.Abs(x) - 1) < 1e-7)
        {
            var (sin, cos) = double.SinCosPi(0.25 / rollOff);
            return rollOff / Math.Sqrt(2) * (((1 + (2 / Math.PI)) * sin) + ((1 - (2 / Math.PI)) * cos));
        }

        return (double.SinPi(time * (1 - rollOff)) + (x * double.CosPi(time * (1 + rollOff)))) / (Math.PI * time * (1 - (x * x)));
    }

    /// <summary>The slope of the pulse after the matched filter, a whole number of symbols from its peak.</summary>
    public double FilteredSlope(int symbols)
    {
        double x = 2 * rollOff * symbols;
        double taper = Math.Abs(Math.Abs(x) - 1) < 1e-7 ? Math.PI / 4 : double.CosPi(x / 2) / (1 - (x * x));
        return symbols == 0 ? 0 : double.CosPi(symbols) * taper / symbols;
    }
}
