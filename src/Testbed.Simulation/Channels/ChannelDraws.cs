namespace Testbed.Simulation;

/// <summary>A rectangular array at half a wavelength; a linear array has one row.</summary>
internal readonly record struct Aperture(int Rows, int Columns)
{
    public static Aperture Linear(int antennas) => new(1, antennas);

    public static Aperture Of(SurfaceInfo surface) => new(surface.Rows, surface.Columns);

    /// <summary>The response to a plane wave, in reading order. Angles are in radians from broadside.</summary>
    public Complex[] Steering(double azimuth, double elevation)
    {
        double across = Math.Sin(azimuth) * (Rows == 1 ? 1 : Math.Cos(elevation)), down = Math.Sin(elevation);
        return ComplexMatrix.Create(Rows, Columns, (r, c) => Complex.FromPolarCoordinates(1, -Math.PI * ((c * across) + (r * down)))).Data;
    }
}

/// <summary>Random channels whose entries have unit mean power.</summary>
internal static class ChannelDraws
{
    /// <summary>H, one G a frame and, where the settings ask for one, a direct path.</summary>
    public static Scene Scene(ChannelSettings settings, SurfaceInfo surface, int receiveAntennas, int transmitAntennas, int frames, SeededRandom random)
    {
        Aperture receiver = Aperture.Linear(receiveAntennas), transmitter = Aperture.Linear(transmitAntennas), panel = Aperture.Of(surface);
        var g = new ComplexMatrix[frames];
        for (int i = 0; i < frames; i++)
        {
            double kept = i == 0 ? 0 : settings.FrameCorrelation;
            var fresh = Link(settings, panel, transmitter, random.Fork("G", i));
            g[i] = kept == 0 ? fresh : fresh.Scaled(Math.Sqrt(1 - (kept * kept))).Plus(g[i - 1], kept);
        }

        return new Scene
        {
            H = Link(settings, receiver, panel, random.Fork("H")),
            G = g,
            Direct = settings.DirectDb is { } db
                ? [Link(settings, receiver, transmitter, random.Fork("Hd")).Scaled(Math.Sqrt(surface.Elements * Decibels.ToPower(db)))]
                : [],
        };
    }

    /// <summary>The room of the settings, with its own noise.</summary>
    public static Scene InRoom(ChannelSettings settings, RoomLayout layout, bool connected, int frames, SeededRandom random) =>
        Simulation.Scene.Of(new Room(settings.Room, layout, random, settings.DirectDb), frames, connected) with
        {
            NoiseVariance = settings.Room.NoiseDb is { } db ? Decibels.ToPower(db) : 0,
        };

    public static ComplexMatrix Link(ChannelSettings settings, Aperture to, Aperture from, SeededRandom random)
    {
        int rows = to.Rows * to.Columns, columns = from.Rows * from.Columns;
        if (settings.Kind == ChannelKind.Rayleigh)
        {
            return random.GaussianMatrix(rows, columns);
        }

        var link = new ComplexMatrix(rows, columns);
        for (int path = 0; path < settings.Paths; path++)
        {
            // A line of sight does not fade.
            Complex gain = settings.Paths == 1 ? random.Phasor() : random.ComplexGaussian(1.0 / settings.Paths);
            Complex[] arrival = Direction(to, random), departure = Direction(from, random);
            for (int i = 0; i < rows; i++)
            {
                Vectors.AddScaled(gain * arrival[i], departure, link.Row(i));
            }
        }

        return link;
    }

    private static Complex[] Direction(Aperture aperture, SeededRandom random) =>
        aperture.Steering(random.Uniform(-Math.PI / 2, Math.PI / 2), random.Uniform(0, Math.PI / 2));
}
