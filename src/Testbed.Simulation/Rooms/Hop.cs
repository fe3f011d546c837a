namespace Testbed.Simulation;

/// <summary>The way between two sets of antennas: a spherical wave, and a plane wave from each scatterer.</summary>
internal sealed class Hop
{
    public const double LightSpeed = 299_792_458;
    private readonly (Complex Gain, double ExcessM, Place Arrival, Place Departure)[] _rays;
    private readonly Place _to, _from;

    /// <param name="settings">The scatterers.</param>
    /// <param name="to">Where one end stands at first; the line of sight then has a gain of one.</param>
    /// <param name="from">Where the other does.</param>
    /// <param name="random">Draws the scatterers.</param>
    public Hop(RoomSettings settings, Place to, Place from, SeededRandom random)
    {
        (_to, _from) = (to, from);
        _rays = [.. Enumerable.Range(0, settings.Scatterers).Select(_ => (
            random.ComplexGaussian(Decibels.ToPower(settings.ScatterDb) / settings.Scatterers),
            -Math.Log(1 - random.NextDouble()) * settings.DelayNs * 1e-9 * LightSpeed,
            Place.AnyDirection(random),
            Place.AnyDirection(random)))];
    }

    /// <summary>The gain to each of <paramref name="to"/> from each of <paramref name="from"/>.</summary>
    public ComplexMatrix Between(Place[] to, Place[] from, double frequencyHz)
    {
        Complex Delay(double metres) => Complex.FromPolarCoordinates(1, -Math.Tau * metres * frequencyHz / LightSpeed);
        double distanceM = Math.Max((_to - _from).Length, 1e-3);
        var hop = ComplexMatrix.Create(to.Length, from.Length, (i, j) =>
        {
            double metres = Math.Max((to[i] - from[j]).Length, 1e-3);
            return distanceM / metres * Delay(metres);
        });

        foreach (var (gain, excessM, arrival, departure) in _rays)
        {
            Complex[] leaving = Array.ConvertAll(from, place => Delay(departure.Along(place - _from)));
            for (int i = 0; i < to.Length; i++)
            {
                Vectors.AddScaled(gain * Delay(distanceM + excessM + arrival.Along(to[i] - _to)), leaving, hop.Row(i));
            }
        }

        return hop;
    }
}
