namespace Testbed.Bench;

/// <summary>The simulated link as it truly is, with the board's flaws and without a passing person, for metrics.</summary>
internal sealed class TrueLink
{
    // Between this many states of a finer table, less than 0.001 dB is lost.
    private const int MostStates = 256, Turns = 4;
    private readonly ComplexMatrix _h, _g;
    private readonly ComplexMatrix? _coupling;
    private readonly SurfaceResponse _response;
    private readonly LinkModel _linear;
    private readonly int[] _states;

    /// <param name="scene">The air.</param>
    /// <param name="at">Its frame, the last reading, and the offset from the carrier.</param>
    /// <param name="surface">The surface as it is believed to be.</param>
    /// <param name="pattern">The pattern to judge, whose power split and scattering matrix all others keep.</param>
    /// <param name="physics">What the board does under a pattern.</param>
    public TrueLink(Scene scene, (int Frame, long Reading, double OffsetHz) at, SurfaceInfo surface, SurfacePattern pattern, Func<SurfacePattern, SurfaceResponse> physics)
    {
        var (frame, room) = (at.Frame, scene.Room?.Still(at.Frame, at.Reading, at.OffsetHz));
        scene = room is null ? scene.After(at.Reading, at.OffsetHz) : scene;
        (_h, _g, _coupling) = (room?.H ?? scene.H!, room?.G ?? scene.G[Math.Min(frame, scene.G.Count - 1)], room?.Coupling);
        var direct = room?.Direct ?? (scene.Direct.Count > 0 ? scene.Direct[Math.Min(frame, scene.Direct.Count - 1)] : new(_h.Rows, _g.Columns));
        _response = physics(pattern);
        Power = (room?.Solve(_response).Reflected.Plus(direct) ?? scene.Channel(_response, frame)).Energy;

        int[] states = [.. BalancedPatterns.Spread(surface.Table.States, MostStates), .. surface.CanSwitchOff ? [SurfacePattern.Off] : Array.Empty<int>()];
        Complex[][] columns = Array.ConvertAll(states, state => physics(pattern with { States = SurfacePattern.Filled(surface.Elements, state).States }).Reflection);
        var table = ComplexMatrix.Create(_g.Rows, states.Length, (n, s) => room?.Resonances[n].Reflect(columns[s][n]) ?? columns[s][n]);
        var hs = _response.Scattering is { } blocks ? BdRisChannel.Through(_h, blocks) : _h;
        var paths = ComplexMatrix.Create(_g.Rows, direct.Data.Length, (n, d) =>
            scene.Cascaded?[d / _g.Columns, n, d % _g.Columns] ?? (hs[d / _g.Columns, n] * _g[n, d % _g.Columns]));
        _linear = new LinkModel(direct.Data, paths, _g.Columns, StateTable.PerElement(table));
        _states = Array.ConvertAll(pattern.States, state => Enumerable.Range(0, states.Length).MinBy(s => Math.Abs(states[s] - state)));

        // Random patterns switch no element off.
        var lit = StateTable.PerElement(ComplexMatrix.Create(_g.Rows, states.Count(state => state != SurfacePattern.Off), (n, s) => table[n, s]));
        MeanPower = _coupling is null ? (_linear with { Table = lit }).MeanPower : null;
    }

    public double Power { get; }

    /// <summary>Under random patterns; null under coupling, where it has no closed form.</summary>
    public double? MeanPower { get; }

    /// <summary>The best mean power of the links of several frequencies; null under coupling.</summary>
    public static double? BestOverBand(TrueLink[] links, CancellationToken cancellation)
    {
        if (links[0]._coupling is not null)
        {
            return null;
        }

        var band = LinkModel.OverBand([.. links.Select(link => link._linear)], links[links.Length / 2]._linear.Table);
        int[] best = PatternSearch.Best(band, new PowerGoal(), cancellation);
        return links.Average(link => link._linear.Power(best));
    }

    /// <summary>Under coupling, by coordinate descent from several starts; null if the elements are joined in groups too.</summary>
    public double? BestStates(CancellationToken cancellation)
    {
        var goal = new PowerGoal();
        int[] best = PatternSearch.Best(_linear, goal, cancellation);
        if (_coupling is null || _response.Scattering is not null)
        {
            return _coupling is null ? _linear.Power(best) : null;
        }

        var network = new LinkNetwork(_linear.Static, _h, _g, _coupling, _linear.Table, best);
        network.Climb([.. PatternSearch.Turns(_linear, best, Turns), _states], goal, cancellation);
        return Vectors.Energy(network.Channel);
    }

    /// <summary>With any scattering matrix; null under coupling.</summary>
    public double? BestScattering(bool reciprocal, CancellationToken cancellation)
    {
        var incoming = ComplexMatrix.Create(_g.Rows, _g.Columns, (n, l) => _response.Reflection[n].Magnitude * _g[n, l]);
        var search = new ScatteringSearch(_linear.Static, _h, incoming, _response.Scattering!.Columns, reciprocal);
        return _coupling is null ? Vectors.Energy(search.Channel(search.Best(new PowerGoal(), cancellation))) : null;
    }
}
