namespace Testbed.Receivers;

/// <summary>
/// Changes of two elements at once. Near a null over a band every single change harms some frequency, while a pair can
/// cancel in what it does not need.
/// </summary>
internal static class PairSearch
{
    private const int MostPasses = 60;
    private const double MostWorkOfOnePass = 3e7, LeastGain = 1e-6;

    /// <summary>Improves the states in place, unless the link is too large for that.</summary>
    public static void Polish(LinkModel link, LinkGoal goal, int[] states, CancellationToken cancellation)
    {
        int others = link.Table.States - 1, moves = link.Elements * others;
        if (Math.Pow((double)link.Elements * others, 2) * link.Static.Length > MostWorkOfOnePass || states.Contains(SurfacePattern.Off))
        {
            return;
        }

        Complex[] channel = link.Channel(states), afterOne = new Complex[channel.Length], afterBoth = new Complex[channel.Length];
        int Make(int move, Complex[] from, Complex[] into)
        {
            int n = move / others, state = (states[n] + 1 + (move % others)) % link.Table.States;
            from.CopyTo(into, 0);
            Vectors.AddScaled(link.Table.Coefficient(n, state) - link.Table.Coefficient(n, states[n]), link.Paths.Row(n), into);
            return state;
        }

        double score = goal.Score(channel), before = double.NegativeInfinity;
        for (int pass = 0; pass < MostPasses && score > before * (1 + 1e-3); pass++)
        {
            cancellation.ThrowIfCancellationRequested();
            before = score;
            for (int first = 0; first < moves; first++)
            {
                int state = Make(first, channel, afterOne);
                var best = (Second: -1, Score: goal.Score(afterOne));
                for (int second = 0; second < first - (first % others); second++)
                {
                    Make(second, afterOne, afterBoth);
                    best = goal.Score(afterBoth) is var reached && reached > best.Score ? (second, reached) : best;
                }

                if (best.Score > score * (1 + LeastGain))
                {
                    afterOne.CopyTo(channel, 0);
                    (states[first / others], score) = (state, best.Score);
                    if (best.Second >= 0)
                    {
                        states[best.Second / others] = Make(best.Second, afterOne, channel);
                    }
                }
            }
        }
    }
}
