namespace Testbed.Simulation;

/// <summary>An emulated surface as the air meets it. Only simulated radios and metrics may look at it.</summary>
internal interface IEmulatedSurface
{
    /// <summary>What the surface does to a wave now, from what its board has latched, with all its flaws.</summary>
    SurfaceResponse Response();

    /// <summary>Hands an HRIS the Nc×T samples of a block, for its board to give out.</summary>
    void Sense(ComplexMatrix samples);
}
