namespace Testbed.Simulation;

/// <summary>
/// A surface whose receiver has moved around it in azimuth: each element's path gets the phase of that direction.
/// </summary>
internal sealed class TurnedSurface(IEmulatedSurface surface, SurfaceGeometry geometry, Func<double> angleDeg) : IEmulatedSurface
{
    public SurfaceResponse Response()
    {
        var response = surface.Response();
        Complex[] turns = geometry.Cascade(new Bearing(0, 0, null), new Bearing(angleDeg(), 0, null));
        return response with { Reflection = [.. response.Reflection.Zip(turns, (value, turn) => value * turn / turn.Magnitude)] };
    }

    public void Sense(ComplexMatrix samples) => surface.Sense(samples);
}
