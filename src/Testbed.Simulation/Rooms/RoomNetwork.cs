namespace Testbed.Simulation;

/// <summary>The room at one moment and frequency, as a multiport: S21 = Direct + H·(Θ⁻¹ − Coupling)⁻¹·G.</summary>
/// <param name="Direct">S_rt, M×L.</param>
/// <param name="H">S_rs, M×N.</param>
/// <param name="G">S_st, N×L.</param>
/// <param name="Coupling">S_ss, N×N; null for none.</param>
/// <param name="Resonances">What each element makes of its state's coefficient.</param>
internal sealed record RoomNetwork(ComplexMatrix Direct, ComplexMatrix H, ComplexMatrix G, ComplexMatrix? Coupling, Resonance[] Resonances)
{
    /// <summary>The M×L channel over the surface, without <see cref="Direct"/>, and the N×L waves that meet the elements.</summary>
    public (ComplexMatrix Reflected, ComplexMatrix Arriving) Solve(SurfaceResponse response)
    {
        var reflection = new Complex[Resonances.Length];
        for (int n = 0; n < reflection.Length; n++)
        {
            reflection[n] = Resonances[n].Reflect(response.Reflection[n]);
        }

        ComplexMatrix reflected = new(H.Rows, G.Columns), arriving = new(G.Rows, G.Columns);
        for (int l = 0; l < G.Columns; l++)
        {
            Complex[] waves = G.Column(l);
            Complex[] leaving = Simulation.Coupling.Leaving(Coupling, response with { Reflection = reflection }, waves);
            arriving.SetColumn(l, waves);
            for (int m = 0; m < H.Rows; m++)
            {
                reflected[m, l] = Vectors.Dot(H.Row(m), leaving);
            }
        }

        return (reflected, arriving);
    }
}
