namespace Testbed.Receivers;

/// <summary>
/// The baseline: change one element, read the power, and keep the change if the reading rose. The pattern that it is
/// compared with is read again in between, the more often the more that reading moves.
/// </summary>
internal static class GreedySearch
{
    private const int MostStatesTried = 8, LongestAge = 16;

    /// <summary>The least readings that one pass over all elements takes.</summary>
    public static int OnePass(int elements, int states) => 1 + (elements * (Math.Min(states, MostStatesTried) - 1));

    /// <summary>Passes over the elements until <paramref name="readings"/> are spent or, with null, once.</summary>
    public static int[] Run(int elements, int states, int? readings, Func<int[], double> read)
    {
        int tried = Math.Min(states, MostStatesTried), left = (readings ?? int.MaxValue) - 1, age = 0, ageLimit = LongestAge / 4;
        int[] levels = new int[elements];
        double Read() => read(Array.ConvertAll(levels, level => (int)((long)level * states / tried)));
        double best = Read(), effects = 0;
        for (long turn = 0; tried > 1 && left > 0 && (readings is not null || turn < elements); turn++)
        {
            int n = (int)(turn % elements), first = levels[n];
            for (int step = 1; step < tried && left > 0; step++)
            {
                if (age >= ageLimit && left > 1)
                {
                    double again = Read();
                    ageLimit = Math.Abs(again - best) > effects / age / 2 ? Math.Max(1, ageLimit / 2) : Math.Min(LongestAge, 2 * ageLimit);
                    (best, age, effects, left) = (again, 0, 0, left - 1);
                }

                int kept = levels[n];
                levels[n] = (first + step) % tried;
                double power = Read();
                (age, effects, left) = (age + 1, effects + Math.Abs(power - best), left - 1);
                (best, levels[n]) = power > best ? (power, levels[n]) : (best, kept);
            }
        }

        return Array.ConvertAll(levels, level => (int)((long)level * states / tried));
    }
}
