namespace Testbed.Receivers;

/// <summary>
/// The best states for a link. Power and rate with one antenna at each end are solved exactly, and a small surface
/// has all its patterns tried. Otherwise the search alternates between the direction in which the channel should grow and the
/// exact best pattern for that direction, then changes single elements while that helps, from several starts.
/// </summary>
internal sealed class PatternSearch
{
    private const int MostRounds = 40, AllStatesUpTo = 16, MostSweptStates = 64, FewestStarts = 4, MostStarts = 256;

    // Starts are added until one pass over all of them costs about this many operations.
    private const double WorkOfOnePass = 2e6;
    private const double WorkOfTryingAll = 2e7, LeastGain = 1e-9;
    private readonly LinkModel _link;
    private readonly PhaseSweep _sweep;
    private readonly CancellationToken _cancellation;

    // The states that the sweep knows, where it works on a thinned table.
    private readonly int[]? _swept;

    private PatternSearch(LinkModel link, bool exact, CancellationToken cancellation)
    {
        var table = link.Table;
        if (!exact && !table.IsUniform && table.States > MostSweptStates)
        {
            int[] swept = _swept = BalancedPatterns.Spread(table.States, MostSweptStates);
            table = StateTable.PerElement(ComplexMatrix.Create(table.IsCommon ? 1 : link.Elements, swept.Length, (n, i) => link.Table.Coefficient(n, swept[i]))).WithOff(table.OffCoefficient);
        }

        (_link, _sweep, _cancellation) = (link, new PhaseSweep(table, link.Elements, link.CanSwitchOff), cancellation);
    }

    public static bool IsExact(LinkModel link, LinkGoal goal) => CanSweep(link, goal) || CanTryAll(link, goal);

    public static int[] Best(LinkModel link, LinkGoal goal, CancellationToken cancellation = default) =>
        CanSweep(link, goal) ? new PatternSearch(link, exact: true, cancellation).Along([1])
        : CanTryAll(link, goal) ? TryAll(link, goal)
        : Alternating(link, goal, cancellation);

    public static int[] Alternating(LinkModel link, LinkGoal goal, CancellationToken cancellation = default) =>
        new PatternSearch(link, exact: false, cancellation).FromManyStarts(goal);

    /// <summary>The best pattern for each of some common phases of the surface's path, as starts for a finer search.</summary>
    public static IEnumerable<int[]> Turns(LinkModel link, int[] best, int count)
    {
        Complex[] channel = link.Channel(best);
        double size = Math.Sqrt(Vectors.Energy(channel));

        // A static path that dwarfs the surface's draws every element to its phase.
        return Enumerable.Range(0, count).Select(turn => turn == 0 || size == 0 ? best : new PatternSearch(
            link with { Static = Array.ConvertAll(channel, z => 1e3 * z * Phases.Root(turn, count)) }, exact: false, default).Along(channel));
    }

    /// <summary>The states worth trying. A long table is tried at steps of every size from the present state.</summary>
    public static List<int> Choices(int states, int present)
    {
        List<int> choices = states <= AllStatesUpTo ? [.. Enumerable.Range(0, states)] : [];
        for (int step = states / 2; states > AllStatesUpTo && step > 0; step /= 2)
        {
            choices.AddRange((present + step + states) % states, (present - step + states) % states);
        }

        return choices;
    }

    private static bool CanSweep(LinkModel link, LinkGoal goal) => link.Static.Length == 1 && goal is not NullGoal;

    private static bool CanTryAll(LinkModel link, LinkGoal goal) =>
        Math.Pow(link.Table.States + (link.CanSwitchOff ? 1 : 0), link.Elements) * (link.Static.Length + 8) * (link.Elements + (goal is RateGoal ? 8 * link.Streams : 0)) <= WorkOfTryingAll;

    private static int[] TryAll(LinkModel link, LinkGoal goal)
    {
        int count = link.Table.States + (link.CanSwitchOff ? 1 : 0);
        int[] Pattern(int code)
        {
            int[] states = new int[link.Elements];
            for (int n = 0; n < states.Length; n++, code /= count)
            {
                states[n] = code % count < link.Table.States ? code % count : SurfacePattern.Off;
            }

            return states;
        }

        return Pattern(Enumerable.Range(0, (int)Math.Pow(count, link.Elements)).MaxBy(code => goal.Score(link.Channel(Pattern(code)))));
    }

    private int[] FromManyStarts(LinkGoal goal)
    {
        int size = _link.Static.Length, choices = Choices(0).Count;
        LinkGoal[] stages = [.. goal.Stages(_link.MeanPower)];
        double work = (double)_link.Elements * choices * (size + 8) * (goal is RateGoal ? 8 * _link.Streams : stages.Length);
        var random = new SeededRandom(0);
        (int[] States, double Score) best = ([], double.NegativeInfinity);
        for (int start = 0; start < Math.Clamp(WorkOfOnePass / work, FewestStarts, MostStarts); start++)
        {
            // Every other start shakes the best pattern so far, which finds optima a few changes away.
            bool shake = start % 2 == 1 && start > 2;
            int[] states = shake ? Shaken(best.States, random) : Along(start == 0 ? _link.Static : start == 1 ? StrongestDirection(random) : random.GaussianMatrix(1, size).Data);
            foreach (var stage in shake ? [goal] : stages)
            {
                states = shake ? states : Alternate(states, stage);
                Polish(states, stage);
            }

            if (goal.Score(_link.Channel(states)) is var score && (start == 0 || score > best.Score))
            {
                best = (states, score);
            }
        }

        if (goal is NullGoal && _link.Points > 1)
        {
            PairSearch.Polish(_link, goal, best.States, _cancellation);
        }

        return best.States;
    }

    private int[] Along(Complex[] direction)
    {
        var weights = new Complex[_link.Elements];
        double norm = Math.Sqrt(Vectors.Energy(direction)) is > 0 and var length ? length : 1;
        for (int n = 0; n < weights.Length; n++)
        {
            weights[n] = Vectors.Inner(direction, _link.Paths.Row(n)) / norm;
        }

        int[] states = _sweep.Maximise(Vectors.Inner(direction, _link.Static) / norm, weights);
        return _swept is null ? states : Array.ConvertAll(states, i => i == SurfacePattern.Off ? i : _swept[i]);
    }

    private Complex[] StrongestDirection(SeededRandom random)
    {
        Complex[] direction = random.GaussianMatrix(1, _link.Static.Length).Data;
        for (int round = 0; round < MostRounds; round++)
        {
            var next = new Complex[direction.Length];
            for (int n = 0; n < _link.Elements; n++)
            {
                Vectors.AddScaled(Vectors.Inner(_link.Paths.Row(n), direction), _link.Paths.Row(n), next);
            }

            Vectors.Scale(direction = next, Vectors.Energy(next) is > 0 and var energy ? 1 / Math.Sqrt(energy) : 0);
        }

        return direction;
    }

    private int[] Shaken(int[] states, SeededRandom random)
    {
        int[] shaken = [.. states];
        for (int changes = 2 + random.Next(Math.Clamp(shaken.Length / 4, 12, 64)); changes > 0; changes--)
        {
            shaken[random.Next(shaken.Length)] = random.Next(_link.Table.States);
        }

        return shaken;
    }

    private int[] Alternate(int[] states, LinkGoal goal)
    {
        for (int round = 0; round < MostRounds; round++)
        {
            _cancellation.ThrowIfCancellationRequested();
            Complex[] channel = _link.Channel(states);
            int[] next = Along(goal.Ascent(channel));
            if (!(goal.Score(_link.Channel(next)) > goal.Score(channel) * (1 + LeastGain)))
            {
                break;
            }

            states = next;
        }

        return states;
    }

    private void Polish(int[] states, LinkGoal goal)
    {
        Complex[] channel = _link.Channel(states), trial = new Complex[channel.Length];
        double score = goal.Score(channel), before = double.NegativeInfinity;
        var every = _link.Table.States <= AllStatesUpTo ? Choices(0) : null;
        // Fine phases creep for ever, so they stop at a gain that no instrument shows.
        for (int round = 0; round < MostRounds && score > before * (every is null ? 1 + 1e-5 : 1); round++)
        {
            _cancellation.ThrowIfCancellationRequested();
            before = score;
            for (int n = 0; n < states.Length; n++)
            {
                foreach (int state in every ?? Choices(states[n]))
                {
                    channel.CopyTo(trial, 0);
                    Vectors.AddScaled(_link.Table.Coefficient(n, state) - _link.Table.Coefficient(n, states[n]), _link.Paths.Row(n), trial);
                    if (state != states[n] && goal.Score(trial) is var reached && reached > score * (1 + LeastGain))
                    {
                        (channel, trial, score, states[n]) = (trial, channel, reached, state);
                    }
                }
            }
        }
    }

    private List<int> Choices(int present) =>
        _link.CanSwitchOff ? [.. Choices(_link.Table.States, present), SurfacePattern.Off] : Choices(_link.Table.States, present);
}
