using System.Runtime.CompilerServices;

namespace Testbed.Receivers;

/// <summary>
/// Every change of one or two elements near a null. One element moves the channel by far more than a deep null is wide,
/// so it is the pairs that nearly cancel which lead down.
/// </summary>
internal sealed class NullChoices
{
    // The logarithm of a chance that is not worth a reading.
    private const double Hopeless = -12;
    private readonly NullGoal _goal;
    private readonly Move[] _moves;
    private readonly int _silent;
    private readonly Choice _now;

    // Pairs that cannot beat the present pattern even with luck are left out.
    private readonly List<Choice> _choices = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public NullChoices(LocalBelief belief, NullGoal goal, Move[] moves)
    {
        (_goal, _moves, _silent) = (goal, moves, goal.Unwanted.Count(entry => entry));
        Complex[] channel = belief.Channel, after = new Complex[channel.Length];
        var (wanted, leak) = goal.Split(channel);
        _now = new(-1, -1, wanted, leak, _silent * belief.Variance([]));
        double[] variances = Array.ConvertAll(moves, move => _silent * belief.Variance([move]));
        for (int i = 0; i < moves.Length; i++)
        {
            for (int j = -1; j < i; j++)
            {
                for (int entry = 0; entry < after.Length; entry++)
                {
                    after[entry] = channel[entry] + moves[i].Effect[entry] + (j < 0 ? 0 : moves[j].Effect[entry]);
                }

                (wanted, leak) = goal.Split(after);
                if (j < 0)
                {
                    _choices.Add(new(i, j, wanted, leak, variances[i]));
                }
                else if (leak < _now.Expected + (3 * (variances[i] + variances[j])) && !belief.AreNear(moves[i].Element, moves[j].Element))
                {
                    double variance = variances[i] + variances[j] - _now.Variance + (2 * _silent * belief.Shared(moves[i], moves[j]));
                    _choices.Add(new(i, j, wanted, leak, Math.Max(variance, 0)));
                }
            }
        }
    }

    /// <summary>The change with the best expected score; none if that is the present pattern's.</summary>
    public Move[] Surest() => Moves(_choices.Where(choice => Score(choice) > 1.1 * Score(_now)).DefaultIfEmpty(_now).MaxBy(Score));

    /// <summary>The changes most likely to halve the leak; none once it is as low as is asked, or as can be told.</summary>
    public List<Move[]> Likeliest(double noise, int count)
    {
        if (_now.Expected < Math.Max(_goal.Floor, _silent * noise / 40))
        {
            return [];
        }

        // Each element is read in one change only, so that a round tries several leads. The best leads are read twice.
        List<Move[]> probes = [];
        HashSet<int> used = [];
        foreach (var choice in _choices.Append(_now).OrderByDescending(LogChance))
        {
            if (probes.Count >= count || (probes.Count > 0 && LogChance(choice) < Hopeless))
            {
                break;
            }

            if (choice.First < 0 || (!used.Contains(choice.First) && !used.Contains(choice.Second)))
            {
                used.UnionWith(new[] { choice.First, choice.Second }.Where(index => index >= 0));
                probes.AddRange(Enumerable.Repeat(Moves(choice), choice.Variance < _silent * noise ? 2 : 1));
            }
        }

        return [.. probes.Take(count)];
    }

    private double Score(Choice choice) => (choice.Wanted + _goal.Floor) / (choice.Expected + _goal.Floor);

    // Roughly the logarithm of the chance that a Gaussian leak falls below the target.
    private double LogChance(Choice choice)
    {
        double target = (choice.Wanted + _goal.Floor) / (2 * Score(_now));
        return _silent * (Math.Log(target / (target + choice.Variance)) - (choice.Leak / (choice.Variance + (target / 2))));
    }

    private Move[] Moves(Choice choice) => choice.First < 0 ? [] : choice.Second < 0 ? [_moves[choice.First]] : [_moves[choice.First], _moves[choice.Second]];

    private readonly record struct Choice(int First, int Second, double Wanted, double Leak, double Variance)
    {
        public double Expected => Leak + Variance;
    }
}
