namespace Testbed.Receivers;

/// <summary>A change of one element, and what it is believed to add to the channel.</summary>
/// <param name="Element">The element.</param>
/// <param name="State">Its new state.</param>
/// <param name="Step">The change of its coefficient.</param>
/// <param name="Effect">The change of the channel.</param>
internal sealed record Move(int Element, int State, Complex Step, Complex[] Effect);

/// <summary>
/// What is believed of the link near one pattern. A Kalman filter corrects a fit by an offset and by an error in the path
/// over each element that it follows; all antennas share its covariance.
/// </summary>
internal sealed class LocalBelief
{
    // The share of the fit's error that a change brings back to its neighbours' paths, and to all others.
    private const double NearShare = 0.3, FarShare = 0.003;
    private const int Sides = 5, Projections = 20;
    private readonly LinkNetwork _network;
    private readonly int _columns;
    private readonly double _pathVariance;

    // Place 0 is the offset.
    private readonly Dictionary<int, int> _places = [];
    private ComplexMatrix _errors, _covariance;

    /// <param name="fit">The link.</param>
    /// <param name="surface">Its grid.</param>
    /// <param name="states">The pattern to start from.</param>
    /// <param name="error">The fit's error in a reading, summed over the antennas.</param>
    public LocalBelief(LinkFit fit, SurfaceInfo surface, int[] states, double error)
    {
        int entries = fit.Link.Static.Length;
        (_network, _columns) = (fit.Network(states), surface.Columns);

        // An error that is not linear in the pattern counts more than once in the effect of a change.
        _pathVariance = 1.5 * error / entries / surface.Elements / Math.Pow(new CentredTable(surface.Table, surface.Elements).Spread, 2);
        IsCoupled = fit.Coupling is not null;
        (_errors, _covariance) = (new(1, entries), new(1, 1, [error / entries]));
    }

    public bool IsCoupled { get; }

    public int[] States => _network.States;

    public Complex[] Channel => [.. _network.Channel.Select((z, entry) => z + _errors[0, entry])];

    // Where no coupling was found, one element hardly disturbs another.
    private double Disturbed => (IsCoupled ? 1 : 0.1) * _pathVariance;

    /// <summary>Starts to learn about these elements, and no others.</summary>
    public void Follow(IReadOnlyList<int> elements)
    {
        double offset = _covariance[0, 0].Real;
        _errors = new(elements.Count + 1, _errors.Columns);
        _covariance = ComplexMatrix.Create(_errors.Rows, _errors.Rows, (i, j) => i != j ? 0 : i == 0 ? offset : _pathVariance);
        foreach (var (place, element) in elements.Index())
        {
            _places[element] = place + 1;
        }
    }

    /// <summary>Every move worth trying for an element.</summary>
    public IEnumerable<Move> Moves(int element) => PatternSearch.Choices(_network.Table.States, States[element])
        .Where(state => state != States[element])
        .Select(state =>
        {
            var step = _network.Table.Coefficient(element, state) - _network.Table.Coefficient(element, States[element]);
            var effect = new Complex[_errors.Columns];
            _network.Effect(element, state, effect);
            Vectors.AddScaled(step, _places.TryGetValue(element, out int place) ? _errors.Row(place) : [], effect);
            return new Move(element, state, step, effect);
        });

    /// <summary>Whether two elements are so near that their effects do not add.</summary>
    public bool AreNear(int a, int b) =>
        Math.Abs((a / _columns) - (b / _columns)) <= Neighbours.Reach && Math.Abs((a % _columns) - (b % _columns)) <= Neighbours.Reach;

    public int[] StatesAfter(ReadOnlySpan<Move> moves)
    {
        int[] states = [.. States];
        foreach (var move in moves)
        {
            states[move.Element] = move.State;
        }

        return states;
    }

    /// <summary>The variance of each entry of the channel after these moves.</summary>
    public double Variance(ReadOnlySpan<Move> moves)
    {
        double variance = _covariance[0, 0].Real;
        foreach (var move in moves)
        {
            variance += 2 * (move.Step * _covariance[_places[move.Element], 0]).Real;
            foreach (var other in moves)
            {
                variance += Shared(move, other);
            }
        }

        return Math.Max(variance, 0);
    }

    /// <summary>The covariance of two moves' effects.</summary>
    public double Shared(Move a, Move b) => _places.TryGetValue(a.Element, out int place)
        ? (a.Step * _covariance[place, _places[b.Element]] * Complex.Conjugate(b.Step)).Real
        : _pathVariance * a.Step.Power();

    /// <summary>Lets the channel wander by this variance.</summary>
    public void Forget(double variance) => _covariance[0, 0] += variance;

    /// <summary>Takes in a reading under the present pattern with these moves made.</summary>
    public void Learn(Move[] moves, Complex[] reading, bool hasPhase, double noise)
    {
        Complex[] expected = Expected(moves), row = Combined(_covariance, moves);

        // An amplitude is given the phase that was expected, which is worth the less the more of a guess that is.
        double variance = Variance(moves), power = Vectors.Energy(expected);
        Complex[] miss = hasPhase ? [.. reading] : Array.ConvertAll(expected, z => z * reading[0] / Math.Max(Math.Sqrt(power), 1e-150));
        Vectors.AddScaled(-1, expected, miss);
        double total = variance + noise + Interplay(moves) + (hasPhase ? 0 : variance * variance / (variance + power + 1e-300));
        for (int i = 0; i < row.Length && total > 0; i++)
        {
            var gain = Complex.Conjugate(row[i]) / total;
            Vectors.AddScaled(gain, miss, _errors.Row(i));
            Vectors.AddScaled(-gain, row, _covariance.Row(i));
        }
    }

    /// <summary>Finds the offset afresh from amplitudes under several changes, by alternating projections from all sides.</summary>
    public void Locate(IReadOnlyList<Move[]> probes, LinkReading[] amplitudes)
    {
        Complex[][] expected = [.. probes.Select(Expected)];
        var (shift, error) = Enumerable.Range(0, Sides).Select(side =>
        {
            var shift = new Complex[_errors.Columns];
            shift[0] = side == 0 ? 0 : amplitudes[0].Channel[0] * Phases.Root(side, Sides - 1);
            double error = 0;
            for (int step = 0; step < Projections * expected.Length; step++)
            {
                Complex[] channel = [.. expected[step % expected.Length].Zip(shift, Complex.Add)];
                double size = Math.Sqrt(Vectors.Energy(channel)), miss = amplitudes[step % expected.Length].Channel[0].Real - size;
                Vectors.AddScaled(miss / Math.Max(size, 1e-150) / expected.Length, channel, shift);
                error = (step % expected.Length == 0 ? 0 : error) + (miss * miss / expected.Length);
            }

            return (shift, error);
        }).MinBy(found => found.error);
        Vectors.AddScaled(1, shift, _errors.Row(0));
        Forget(error / expected.Length);
    }

    /// <summary>Makes the moves, whose errors become part of the offset.</summary>
    public void Make(Move[] moves)
    {
        Complex[] row = Combined(_covariance, moves);
        row[0] = Variance(moves) + Interplay(moves);
        Combined(_errors, moves).CopyTo(_errors.Row(0));
        row.CopyTo(_covariance.Row(0));
        _covariance.SetColumn(0, Array.ConvertAll(row, Complex.Conjugate));
        foreach (var move in moves)
        {
            _network.Set(move.Element, move.State);
            foreach (var (element, place) in _places.Where(entry => entry.Key != move.Element))
            {
                _covariance[place, place] += Disturbed * (AreNear(element, move.Element) ? NearShare : FarShare);
            }
        }
    }

    private Complex[] Expected(Move[] moves)
    {
        Complex[] expected = Combined(_errors, moves), effect = new Complex[expected.Length];
        Vectors.AddScaled(1, _network.Channel, expected);
        foreach (var move in moves)
        {
            _network.Effect(move.Element, move.State, effect);
            Vectors.AddScaled(1, effect, expected);
        }

        return expected;
    }

    private double Interplay(Move[] moves) => moves.Length > 1 ? Disturbed * FarShare * moves.Sum(move => move.Step.Power()) : 0;

    // The offset's row plus each moved element's, weighted by its step.
    private Complex[] Combined(ComplexMatrix rows, Move[] moves)
    {
        Complex[] sum = [.. rows.Row(0)];
        foreach (var move in moves)
        {
            Vectors.AddScaled(move.Step, rows.Row(_places[move.Element]), sum);
        }

        return sum;
    }
}
