namespace Testbed.Signals;

/// <summary>What a pattern does to a wave: it reflects by blockdiag(Scattering)·diag(Reflection), and senses by Combiner.</summary>
/// <param name="Reflection">One coefficient an element, with √ρ in it.</param>
/// <param name="Scattering">As <see cref="SurfacePattern.Scattering"/>.</param>
/// <param name="Combiner">Nc×N; an element's sensed power is shared among the chains that it feeds.</param>
internal sealed record SurfaceResponse(Complex[] Reflection, ComplexMatrix? Scattering = null, ComplexMatrix? Combiner = null)
{
    public static SurfaceResponse Of(SurfacePattern pattern, StateTable table)
    {
        double reflected = Math.Sqrt(pattern.PowerSplit);
        var reflection = new Complex[pattern.States.Length];
        for (int n = 0; n < reflection.Length; n++)
        {
            reflection[n] = reflected * table.Coefficient(n, pattern.States[n]);
        }

        return new(reflection, pattern.Scattering, pattern.Combiner is { } phases ? Combine(phases, reflection.Length, 1 - pattern.PowerSplit) : null);
    }

    private static ComplexMatrix Combine(int[] phases, int elements, double sensed)
    {
        int[] feeds = new int[elements];
        for (int i = 0; i < phases.Length; i++)
        {
            feeds[i % elements] += phases[i] == SurfacePattern.Off ? 0 : 1;
        }

        return ComplexMatrix.Create(phases.Length / elements, elements, (c, n) => phases[(c * elements) + n] is var phase and not SurfacePattern.Off
            ? Math.Sqrt(sensed / feeds[n]) * Phases.Root(phase, SurfacePattern.CombinerPhases)
            : 0);
    }
}
