namespace Testbed.Simulation;

/// <summary>The simulated channel as an instrument meets it: through the surface as latched, and with a delay on each path.</summary>
/// <param name="air">The scene, which holds at <paramref name="carrierHz"/>, and its noise.</param>
/// <param name="surface">The emulated surface.</param>
/// <param name="carrierHz">The frequency at which no delay turns the phase.</param>
/// <param name="links">The S-parameter of each receive antenna.</param>
internal sealed class InstrumentAir(Air air, IEmulatedSurface surface, double carrierHz, IReadOnlyList<string> links)
{
    /// <summary>The place of the next sweep in the measurement, which seeds its noise; it counts up unless set.</summary>
    public long Index { get; set; }

    /// <summary>The frame of the next sweep.</summary>
    public int Frame { get; set; }

    /// <summary>One sweep of each parameter, where null is the first link. With no source, or no antenna on those ports, it is noise.</summary>
    public Complex[][] Sweep(IEnumerable<string?> parameters, double[] frequenciesHz, bool sourceOn)
    {
        var channels = air.Sweep(surface.Response(), Index, Frame, Array.ConvertAll(frequenciesHz, hz => hz - carrierHz));
        var noise = air.Noise("sweep", Index++);
        return [.. parameters.Select(parameter =>
        {
            int m = !sourceOn ? -1 : parameter is null ? 0 : links.ToList().IndexOf(parameter);
            Complex[] trace = Array.ConvertAll(channels, channel => m < 0 ? 0 : channel[m, 0]);
            noise.AddNoise(trace, air.NoiseVariance);
            return trace;
        })];
    }
}
