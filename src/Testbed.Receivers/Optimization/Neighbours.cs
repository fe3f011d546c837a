namespace Testbed.Receivers;

/// <summary>Coupling that is the same all over a grid: what an element receives from each neighbour up to two places away.</summary>
/// <param name="Rows">Rows of elements.</param>
/// <param name="Columns">Columns of elements.</param>
/// <param name="Terms">One for each of <see cref="Offsets"/>.</param>
internal sealed record Neighbours(int Rows, int Columns, Complex[] Terms)
{
    public const int Reach = 2, Side = (2 * Reach) + 1;

    /// <summary>Where each neighbour lies, in reading order, so that the list reversed holds the opposite ones.</summary>
    public static IReadOnlyList<(int Down, int Across)> Offsets { get; } =
        [.. Enumerable.Range(0, Side * Side).Where(i => i != Side * Side / 2).Select(i => ((i / Side) - Reach, (i % Side) - Reach))];

    /// <summary>The amplitude that passes between two elements, which is the geometric mean of the two ways.</summary>
    public double Strength(int term) => Math.Sqrt(Terms[term].Magnitude * Terms[^(term + 1)].Magnitude);

    /// <summary>The N×N matrix.</summary>
    public ComplexMatrix Matrix()
    {
        var matrix = new ComplexMatrix(Rows * Columns, Rows * Columns);
        for (int n = 0; n < matrix.Rows; n++)
        {
            foreach (var (term, (down, across)) in Offsets.Index())
            {
                int row = (n / Columns) + down, column = (n % Columns) + across;
                if (row >= 0 && row < Rows && column >= 0 && column < Columns)
                {
                    matrix[n, (row * Columns) + column] = Terms[term];
                }
            }
        }

        return matrix;
    }
}
