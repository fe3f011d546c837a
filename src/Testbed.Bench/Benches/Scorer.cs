namespace Testbed.Bench;

/// <summary>Metrics from the simulator's truth. They are taken after a result is final, and change nothing in it.</summary>
internal sealed class Scorer(TrialSource source, Air air, ArraySet symbols, bool boardIsEmulated, CancellationToken cancellation) : IScorer
{
    // Between this many states of a finer table, less than 0.001 dB is lost.
    private const int MostStates = 256;

    public Air Air => air;

    public Trial Trial(ArraySet assembled) => source.Trial(air, assembled, symbols);

    public TrueErrors Score(ArraySet assembled, Estimate estimate)
    {
        var (model, settings, receivers, trial) = (source.Model, source.Settings, source.Design.Receivers, Trial(assembled));
        var told = receivers.Assess("auto", trial.BlocksWithSymbols).Works ? receivers.Run("auto", trial.BlocksWithSymbols, cancellation).Estimate.Arrays : new ArraySet();

        // The models' own metrics and bounds are those of one frequency.
        bool swept = SweptDecoding.IsSwept(assembled);
        return new(
            trial.Truth,
            Scores.Channels(model.ChannelIn(told), told, trial.Truth) is var (found, actual) ? Decibels.FromPower(Scores.Nmse(found, actual)) : null,
            swept ? new Dictionary<string, double>() : model.Metrics(settings, trial, estimate).ToDictionary(),
            swept ? new Dictionary<string, double>() : model.Bounds(settings, trial).ToDictionary(bound => bound.Name, bound => Decibels.FromPower(bound.Value)));
    }

    public (double PowerDb, double OptimumDb)? Power(SurfacePattern pattern, bool freeScattering, int frame)
    {
        if (air.Scene is not { H: { } h } scene || !boardIsEmulated)
        {
            return null;
        }

        var (settings, surface) = (source.Settings, source.Surface);
        var physics = SurfaceRig.Physics(settings.Surface, source.Model.WantedSurface(settings), settings.Seed);
        int[] states = [.. BalancedPatterns.Spread(surface.Table.States, MostStates), .. surface.CanSwitchOff ? [SurfacePattern.Off] : Array.Empty<int>()];
        Complex[][] columns = Array.ConvertAll(states, state => physics(pattern with { States = SurfacePattern.Filled(surface.Elements, state).States }).Reflection);
        var response = physics(pattern);
        var g = scene.G[Math.Min(frame, scene.G.Count - 1)];
        Complex[] direct = (scene with { H = null, Direct = scene.Direct.Count > 0 ? scene.Direct : [new ComplexMatrix(h.Rows, g.Columns)] }).Channel(response, frame).Data;
        double power = scene.Channel(response, frame).Energy, optimum;
        if (freeScattering)
        {
            var search = new ScatteringSearch(direct, h, ComplexMatrix.Create(g.Rows, g.Columns, (n, l) => response.Reflection[n].Magnitude * g[n, l]), pattern.Scattering!.Columns, settings.Optimize.Reciprocal);
            optimum = Vectors.Energy(search.Channel(search.Best(new PowerGoal(), cancellation)));
        }
        else
        {
            var hs = response.Scattering is { } blocks ? BdRisChannel.Through(h, blocks) : h;
            var paths = ComplexMatrix.Create(g.Rows, direct.Length, (n, d) => hs[d / g.Columns, n] * g[n, d % g.Columns]);
            var link = new LinkModel(direct, paths, g.Columns, StateTable.PerElement(ComplexMatrix.Create(g.Rows, states.Length, (n, s) => columns[s][n])));
            optimum = link.Power(PatternSearch.Best(link, new PowerGoal(), cancellation));
        }

        return (Decibels.FromPower(power), Decibels.FromPower(Math.Max(optimum, power)));
    }
}
