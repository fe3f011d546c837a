namespace Testbed.Receivers;

/// <summary>The baseline: change one element, read the power, and keep the change if the reading rose.</summary>
internal static class GreedySearch
{
    private const int MostStatesTried = 8;

    /// <summary>The readings that one pass over all elements takes.</summary>
    public static int OnePass(int elements, int states) => 1 + (elements * (Math.Min(states, MostStatesTried) - 1));

    /// <summary>Passes over the elements until <paramref name="readings"/> are spent.</summary>
    public static int[] Run(int elements, int states, int readings, Func<int[], double> read)
    {
        int tried = Math.Min(states, MostStatesTried);
        int[] levels = new int[elements];
        int[] Pattern() => Array.ConvertAll(levels, level => (int)((long)level * states / tried));
        while (readings-- > 1)
        {
            // Each pass reads its start afresh, so that one lucky reading cannot block all later ones.
            double best = read(Pattern());
            for (int n = 0; n < elements && readings > 0; n++)
            {
                int first = levels[n], kept = first;
                for (int step = 1; step < tried && readings > 0; step++, readings--)
                {
                    levels[n] = (first + step) % tried;
                    if (read(Pattern()) is var power && power > best)
                    {
                        (best, kept) = (power, levels[n]);
                    }
                }

                levels[n] = kept;
            }
        }

        return Pattern();
    }
}
