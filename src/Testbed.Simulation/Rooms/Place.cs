namespace Testbed.Simulation;

/// <summary>A point or a direction in metres, as the surface looks out from its centre.</summary>
internal readonly record struct Place(double Right, double Up, double Out)
{
    public double Length => Math.Sqrt(Along(this));

    public static Place operator +(Place a, Place b) => new(a.Right + b.Right, a.Up + b.Up, a.Out + b.Out);

    public static Place operator *(double factor, Place a) => new(factor * a.Right, factor * a.Up, factor * a.Out);

    public static Place operator -(Place a, Place b) => a + (-1 * b);

    /// <summary>The level direction at that angle from broadside.</summary>
    public static Place Towards(double azimuthDeg) => new(double.SinPi(azimuthDeg / 180), 0, double.CosPi(azimuthDeg / 180));

    /// <summary>Any direction, each as likely as the next.</summary>
    public static Place AnyDirection(SeededRandom random)
    {
        var draw = new Place(random.Gaussian(), random.Gaussian(), random.Gaussian());
        return 1 / draw.Length * draw;
    }

    public double Along(Place other) => (Right * other.Right) + (Up * other.Up) + (Out * other.Out);
}
