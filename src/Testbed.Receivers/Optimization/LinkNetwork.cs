namespace Testbed.Receivers;

/// <summary>
/// The link Static + H·(Γ⁻¹ − S)⁻¹·G under a pattern that changes one element at a time. Each change is an update of
/// rank one (Sherman and Morrison), so nothing is ever inverted.
/// </summary>
internal sealed class LinkNetwork
{
    private const int MostPasses = 30;
    private const double LeastGain = 1e-7;

    // What each element's wave adds at the receivers, what reaches it from the transmitters, and from each other element.
    private readonly ComplexMatrix _outgoing, _incoming;
    private readonly UpdatedMatrix? _between;
    private readonly Complex[] _coefficients;

    /// <param name="direct">The static path, M×L stored flat.</param>
    /// <param name="h">From the elements to the receivers, M×N.</param>
    /// <param name="g">From the transmitters to the elements, N×L.</param>
    /// <param name="coupling">S, or null.</param>
    /// <param name="table">The coefficients in Γ.</param>
    /// <param name="states">The first pattern.</param>
    public LinkNetwork(Complex[] direct, ComplexMatrix h, ComplexMatrix g, ComplexMatrix? coupling, StateTable table, int[] states)
    {
        (Channel, _outgoing, _incoming, Table) = ([.. direct], h.Copy(), g.Copy(), table);
        _between = coupling is null ? null : new(coupling);
        (_coefficients, States) = (new Complex[states.Length], new int[states.Length]);
        Set(states);
    }

    public StateTable Table { get; }

    public int[] States { get; }

    public Complex[] Channel { get; }

    /// <summary>Writes what the channel would gain if one element took another state.</summary>
    public void Effect(int element, int state, Span<Complex> change)
    {
        change.Clear();
        AddEffect(element, Step(element, state), change);
    }

    public void Set(int[] states)
    {
        for (int n = 0; n < states.Length; n++)
        {
            Set(n, states[n]);
        }
    }

    public void Set(int element, int state)
    {
        var step = Step(element, state);
        (States[element], _coefficients[element]) = (state, Table.Coefficient(element, state));
        AddEffect(element, step, Channel);
        if (_between is null || step == 0)
        {
            return;
        }

        Complex[] from = _between.Row(element), reach = _between.Column(element), incoming = [.. _incoming.Row(element)];
        for (int m = 0; m < _outgoing.Rows; m++)
        {
            Vectors.AddScaled(step * _outgoing[m, element], from, _outgoing.Row(m));
        }

        Vectors.Scale(reach, step);
        for (int n = 0; n < States.Length; n++)
        {
            Vectors.AddScaled(reach[n], incoming, _incoming.Row(n));
        }

        _between.Add(reach, from);
    }

    /// <summary>The best pattern that changes of single elements lead to from any of the starts. The network is left in it.</summary>
    public int[] Climb(IEnumerable<int[]> starts, LinkGoal goal, CancellationToken cancellation)
    {
        (int[] States, double Score) best = ([.. States], goal.Score(Channel));
        foreach (int[] start in starts)
        {
            Set(start);
            for (int pass = 0; pass < MostPasses && Pass(goal); pass++)
            {
                cancellation.ThrowIfCancellationRequested();
            }

            best = goal.Score(Channel) is var score && score > best.Score ? ([.. States], score) : best;
        }

        Set(best.States);
        return best.States;
    }

    private bool Pass(LinkGoal goal)
    {
        var trial = new Complex[Channel.Length];
        double start = goal.Score(Channel), score = start;
        for (int n = 0; n < States.Length; n++)
        {
            int chosen = States[n];
            foreach (int state in PatternSearch.Choices(Table.States, chosen))
            {
                Channel.CopyTo(trial, 0);
                AddEffect(n, Step(n, state), trial);
                if (goal.Score(trial) is var reached && reached > score * (1 + LeastGain))
                {
                    (chosen, score) = (state, reached);
                }
            }

            Set(n, chosen);
        }

        return score > start * (1 + (100 * LeastGain));
    }

    private Complex Step(int element, int state)
    {
        var change = Table.Coefficient(element, state) - _coefficients[element];
        return _between is null ? change : change / (1 - (change * _between.Diagonal[element]));
    }

    private void AddEffect(int element, Complex step, Span<Complex> channel)
    {
        for (int m = 0; m < _outgoing.Rows; m++)
        {
            Vectors.AddScaled(step * _outgoing[m, element], _incoming.Row(element), channel[(m * _incoming.Columns)..]);
        }
    }
}
