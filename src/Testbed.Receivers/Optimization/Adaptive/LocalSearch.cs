using MathNet.Numerics.Distributions;

namespace Testbed.Receivers;

/// <summary>
/// Measures around a pattern: the changes most likely to help, in short rounds that each read the pattern itself again.
/// It mends what a model gets wrong just where that matters, and so makes a null deep.
/// </summary>
internal sealed class LocalSearch
{
    private const int MostFollowed = 256, Round = 11, MostJumps = 64;
    private readonly LocalBelief _belief;
    private readonly LinkGoal _goal;
    private readonly ILinkReader _reader;
    private readonly CancellationToken _cancellation;
    private readonly SeededRandom _random = new(0);
    private readonly int[] _followed;

    // The variance of one entry of a reading, and how far the channel wanders in a round.
    private readonly double _noise, _drift;

    // The power that the present pattern has been read to give.
    private double _level;

    /// <param name="belief">The fit, at the pattern to start from.</param>
    /// <param name="repeats">Readings of that pattern, which show what it really gives, and how steadily.</param>
    /// <param name="noise">The variance of one entry of the readings to come, or 0 where that is not known.</param>
    /// <param name="goal">The goal.</param>
    /// <param name="reader">Takes the readings.</param>
    /// <param name="cancellation">Stops the search.</param>
    public LocalSearch(LocalBelief belief, LinkReading[] repeats, double noise, LinkGoal goal, ILinkReader reader, CancellationToken cancellation)
    {
        (_belief, _goal, _reader, _cancellation) = (belief, goal, reader, cancellation);
        Move[] moves = BestMoves(Enumerable.Range(0, belief.States.Length));
        _followed = goal is NullGoal
            ? [.. BalancedPatterns.Spread(moves.Length, MostFollowed).Select(i => moves[i].Element)]
            : [.. moves.OrderByDescending(move => Score([move])).Take(MostFollowed).Select(move => move.Element)];
        belief.Follow(_followed);

        // An amplitude shows half of the noise. Scatter well beyond a known noise is drift.
        double parts = reader.HasPhase ? 1.0 / repeats[0].Channel.Length : 2;
        double scatter = parts * repeats.Skip(1).Zip(repeats, (a, b) => Vectors.DistanceSquared(a.Channel, b.Channel) / 2).DefaultIfEmpty().Average();
        _drift = noise > 0 && scatter > 3 * noise ? scatter * Round / 3 : 0;
        _noise = Math.Max(noise > 0 ? noise + (_drift / 2) : scatter, 1e-14 * Vectors.Energy(belief.Channel));

        // A chosen pattern adds up a model's errors as a random one does not.
        _level = repeats.Average(repeat => repeat.Power);
        belief.Forget(1e3 * belief.Variance([]));
        Array.ForEach(repeats, repeat => belief.Learn([], repeat.Channel, reader.HasPhase, _noise));
    }

    /// <summary>The variance of each entry of the channel that is believed. The last rounds chose it for its luck with the noise.</summary>
    public double Variance => _belief.Variance([]) + (_noise / (_reader.HasPhase ? 8 : 1));

    /// <summary>Measures while that pays, and gives the count of readings after each round.</summary>
    /// <param name="left">Says how many more it may take.</param>
    public IEnumerable<int> Run(Func<int> left)
    {
        // To begin costs a second measurement of the pattern. Under coupling it wins more than it expects, since the
        // model's errors add up under a beam.
        double first = _belief.IsCoupled ? 0.4 : 2.5;
        for (int taken = 0; left() > 1;)
        {
            var probes = Probes(Math.Min(Round, left()) - 1, LinkTraining.WorthDb * (taken == 0 ? first : 0.4));
            if (probes.Count == 0)
            {
                break;
            }

            probes.Insert(probes.Count / 2, []);
            LinkReading[] readings = _reader.Read([.. probes.Select(probe => _belief.StatesAfter(probe))]);
            _belief.Forget(_drift);
            if (IsBlindNull)
            {
                _belief.Locate(probes, readings);
            }

            foreach (var (probe, reading) in probes.Zip(readings))
            {
                _belief.Learn(probe, reading.Channel, _reader.HasPhase, _noise);
            }

            Settle(probes, readings);
            yield return taken += probes.Count;
        }
    }

    // Near a null, powers leave the channel's phase in doubt.
    private bool IsBlindNull => _goal is NullGoal && !_reader.HasPhase;

    private Move[] BestMoves(IEnumerable<int> elements)
    {
        Complex[] channel = _belief.Channel;
        return [.. elements.Select(n => _belief.Moves(n).MaxBy(move => _goal.Score(After(channel, [move])))).OfType<Move>()];
    }

    private double Score(Move[] moves) => _goal.Score(After(_belief.Channel, moves));

    private static Complex[] After(Complex[] channel, Move[] moves)
    {
        Complex[] after = [.. channel];
        Array.ForEach(moves, move => Vectors.AddScaled(1, move.Effect, after));
        return after;
    }

    // Makes the moves that are expected to help.
    private void Settle(List<Move[]> probes, LinkReading[] readings)
    {
        if (IsBlindNull)
        {
            var lowest = probes.Zip(readings).GroupBy(read => read.First, read => read.Second.Power).MinBy(powers => powers.Average())!;
            _level = (_level + readings[probes.FindIndex(probe => probe.Length == 0)].Power) / 2;
            if (lowest.Key.Length > 0 && lowest.Average() < _level)
            {
                _level = lowest.Average();
                _belief.Make(lowest.Key);
            }

            return;
        }

        for (int jump = 0; jump < MostJumps; jump++)
        {
            _cancellation.ThrowIfCancellationRequested();
            Move[] best = _goal is NullGoal silence
                ? new NullChoices(_belief, silence, BestMoves(_followed)).Surest()
                : BestMoves(_followed).Select(move => new[] { move }).Prepend([]).MaxBy(Score)!;
            if (best.Length == 0)
            {
                return;
            }

            _belief.Make(best);
        }
    }

    // The changes to read next; none when they promise too little.
    private List<Move[]> Probes(int count, double worthDb)
    {
        Move[] moves = BestMoves(_followed);
        if (_goal is NullGoal silence)
        {
            // Changes in all directions show where the null lies, as distances to known points show a place.
            Move[][] bearings = IsBlindNull ? [.. Enumerable.Range(0, count / 2).Select(_ => new[] { moves[_random.Next(moves.Length)] })] : [];
            var leads = new NullChoices(_belief, silence, moves).Likeliest(_noise, count - bearings.Length);
            return (IsBlindNull ? _level < 1.5 * _noise : leads.Count == 0) ? [] : [.. leads, .. bearings];
        }

        var hopes = moves.Select(move => (Move: move, GainDb: ExpectedGainDb(move))).OrderByDescending(hope => hope.GainDb).ToList();
        return hopes.Sum(hope => hope.GainDb) > worthDb ? [.. hopes.Take(count).Select(hope => new[] { hope.Move })] : [];
    }

    // What reading a move once, and keeping it if it helps, is expected to gain.
    private double ExpectedGainDb(Move move)
    {
        Complex[] channel = _belief.Channel, after = After(channel, [move]), ascent = _goal.Ascent(after);
        double variance = _belief.Shared(move, move), now = _goal.Score(channel), mean = _goal.Score(after);
        if (!(variance > 0 && now > 0 && Vectors.Energy(ascent) > 0))
        {
            return 0;
        }

        Vectors.AddScaled(variance / Math.Sqrt(2 * (variance + (1.25 * _noise)) * Vectors.Energy(ascent)), ascent, after);
        double spread = _goal.Score(after) - mean, distance = Math.Abs(mean - now) / spread;
        double gain = spread * (Normal.PDF(0, 1, distance) - (distance * Normal.CDF(0, 1, -distance)));
        return gain > 0 ? Decibels.FromPower(1 + (gain / now)) : 0;
    }
}
