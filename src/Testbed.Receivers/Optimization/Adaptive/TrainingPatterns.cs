namespace Testbed.Receivers;

/// <summary>Patterns to fit a link to.</summary>
internal static class TrainingPatterns
{
    /// <summary>The length of one set of <see cref="Orthogonal"/>.</summary>
    public static int SetLength(int elements) => HadamardMatrix.AtLeast(elements + 1).Order;

    /// <summary>
    /// Set after set of orthogonal patterns, of which any few look random: the rows of a Hadamard matrix in a shuffled
    /// order, with each element switching between a random state and its opposite.
    /// </summary>
    public static IEnumerable<int[]> Orthogonal(SurfaceInfo surface, SeededRandom random)
    {
        var (hadamard, table) = (HadamardMatrix.AtLeast(surface.Elements + 1), surface.Table);
        while (true)
        {
            int[] first = surface.RandomStates(random), second = [.. first.Select((state, n) => Opposite(table, n, state))];

            // Shuffled columns keep the matrix's structure from lining up with the grid's.
            int[] columns = Shuffled(hadamard.Order - 1, random);
            foreach (int[] signs in Shuffled(hadamard.Order, random).Select(hadamard.Row))
            {
                yield return [.. first.Select((state, n) => signs[columns[n] + 1] > 0 ? state : second[n])];
            }
        }
    }

    private static int Opposite(StateTable table, int element, int state) => table.IsUniform || table.States == 2
        ? (state + (table.States / 2)) % table.States
        : BalancedPatterns.Spread(table.States, 64).MaxBy(other => (table.Coefficient(element, other) - table.Coefficient(element, state)).Power());

    private static int[] Shuffled(int count, SeededRandom random) => [.. Enumerable.Range(0, count).OrderBy(_ => random.NextBits())];
}
