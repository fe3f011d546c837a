using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Bench;

/// <summary>Metrics from the simulator's truth. They are taken after a pattern has been chosen and measured, and change neither.</summary>
internal static class TrueLink
{
    // Between this many states of a finer table, less than 0.001 dB is lost.
    private const int MostStates = 256;

    /// <summary>The noiseless power of the choice, and that of the pattern which the search finds when told the truth; null on a real bench.</summary>
    public static (double PowerDb, double OptimumDb)? Of(Rig rig, PatternChoice choice, int frame)
    {
        if (rig.Air?.Scene is not { H: { } h } scene || !rig.SurfaceIdentity.Simulated)
        {
            return null;
        }

        var (settings, surface, pattern) = (rig.Settings, rig.Design.Surface, choice.Pattern);
        var physics = SurfaceRig.Physics(settings.Surface, rig.Design.Model.WantedSurface(settings), settings.Seed);
        int[] states = [.. BalancedPatterns.Spread(surface.Table.States, MostStates), .. surface.CanSwitchOff ? [SurfacePattern.Off] : Array.Empty<int>()];
        Complex[][] columns = Array.ConvertAll(states, state => physics(pattern with { States = SurfacePattern.Filled(surface.Elements, state).States }).Reflection);
        var response = physics(pattern);
        var g = scene.G[Math.Min(frame, scene.G.Count - 1)];
        Complex[] direct = (scene with { H = null, Direct = scene.Direct.Count > 0 ? scene.Direct : [new ComplexMatrix(h.Rows, g.Columns)] }).Channel(response, frame).Data;
        double power = scene.Channel(response, frame).Energy, optimum;
        if (choice.FreeScattering)
        {
            var search = new ScatteringSearch(direct, h, ComplexMatrix.Create(g.Rows, g.Columns, (n, l) => response.Reflection[n].Magnitude * g[n, l]), pattern.Scattering!.Columns, settings.Optimize.Reciprocal);
            optimum = Vectors.Energy(search.Channel(search.Best(new PowerGoal(), rig.Job.Cancellation)));
        }
        else
        {
            var hs = response.Scattering is { } blocks ? BdRisChannel.Through(h, blocks) : h;
            var paths = ComplexMatrix.Create(g.Rows, direct.Length, (n, d) => hs[d / g.Columns, n] * g[n, d % g.Columns]);
            var link = new LinkModel(direct, paths, g.Columns, StateTable.PerElement(ComplexMatrix.Create(g.Rows, states.Length, (n, s) => columns[s][n])));
            optimum = link.Power(PatternSearch.Best(link, new PowerGoal(), rig.Job.Cancellation));
        }

        return (Decibels.FromPower(power), Decibels.FromPower(Math.Max(optimum, power)));
    }
}
