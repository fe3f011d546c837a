namespace Testbed.Signals;

/// <summary>For each element, the two states that lie farthest apart: the +1 and the −1 of a two-level schedule.</summary>
/// <param name="Plus">The state that stands for +1.</param>
/// <param name="Minus">The state that stands for −1; it may be <see cref="SurfacePattern.Off"/>.</param>
/// <param name="Opposite">Whether every pair sums to zero, so that the surface adds nothing to the static path.</param>
internal sealed record StatePairs(int[] Plus, int[] Minus, bool Opposite)
{
    // Longer tables are thinned to this many candidates, since the search is over pairs.
    private const int MaxCandidates = 256;

    public static StatePairs Of(SurfaceInfo surface)
    {
        var table = surface.Table;
        int[] plus = new int[surface.Elements], minus = new int[surface.Elements];
        bool opposite = true;
        for (int n = 0; n < plus.Length; n++)
        {
            (plus[n], minus[n]) = table.IsUniform ? (0, table.States / 2) : n > 0 && table.IsCommon ? (plus[0], minus[0]) : Farthest(surface, n);
            Complex a = table.Coefficient(n, plus[n]), b = table.Coefficient(n, minus[n]);
            opposite &= (a + b).Power() <= 1e-24 * (a - b).Power();
        }

        return new(plus, minus, opposite);
    }

    private static (int Plus, int Minus) Farthest(SurfaceInfo surface, int element)
    {
        int count = Math.Min(surface.Table.States, MaxCandidates);
        int[] states = [.. Enumerable.Range(0, count).Select(i => (int)((long)i * surface.Table.States / count)), .. surface.CanSwitchOff ? [SurfacePattern.Off] : Array.Empty<int>()];
        Complex[] values = Array.ConvertAll(states, state => surface.Table.Coefficient(element, state));
        var (best, distance) = ((0, 0), 0.0);
        for (int i = 0; i < states.Length; i++)
        {
            for (int j = i + 1; j < states.Length; j++)
            {
                if ((values[i] - values[j]).Power() is var apart && apart > distance * (1 + 1e-9))
                {
                    (best, distance) = ((states[i], states[j]), apart);
                }
            }
        }

        return best;
    }
}
