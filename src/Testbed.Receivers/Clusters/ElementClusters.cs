namespace Testbed.Receivers;

/// <summary>
/// The elements, grouped so that the schedule keeps different groups orthogonal. Every normal equation then splits
/// by group: into single elements or pairs for a designed schedule, and not at all for a random one.
/// </summary>
internal sealed class ElementClusters
{
    // A squared correlation this small is rounding error.
    private const double Negligible = 1e-26;

    /// <param name="elements">N.</param>
    /// <param name="grams">Gram matrices with the same number of consecutive rows for each element.</param>
    public ElementClusters(int elements, params ComplexMatrix[] grams)
    {
        List<int> order = [];
        List<(int, int)> ranges = [];
        bool[] placed = new bool[elements];
        for (int seed = 0; seed >= 0; seed = Array.IndexOf(placed, false))
        {
            int first = order.Count;
            order.Add(seed);
            placed[seed] = true;
            for (int next = first; next < order.Count; next++)
            {
                for (int n = 0; n < elements; n++)
                {
                    if (!placed[n] && Array.Exists(grams, gram => Couples(gram, gram.Rows / elements, order[next], n)))
                    {
                        order.Add(n);
                        placed[n] = true;
                    }
                }
            }

            ranges.Add((first, order.Count - first));
        }

        (Order, Ranges) = ([.. order], [.. ranges]);
    }

    /// <summary>The element at each position. Unknowns held in this order keep each cluster contiguous.</summary>
    public int[] Order { get; }

    /// <summary>The positions of each cluster.</summary>
    public (int First, int Count)[] Ranges { get; }

    public static bool Couples(ComplexMatrix gram, int a, int b) => gram[a, b].Power() > Negligible * gram[a, a].Real * gram[b, b].Real;

    /// <summary>A matrix with a row for each element, in cluster order.</summary>
    public ComplexMatrix Sorted(ComplexMatrix rows) => ComplexMatrix.Create(rows.Rows, rows.Columns, (n, i) => rows[Order[n], i]);

    /// <summary>The reverse of <see cref="Sorted"/>, times a factor.</summary>
    public ComplexMatrix Restored(ComplexMatrix rows, double factor)
    {
        var restored = new ComplexMatrix(rows.Rows, rows.Columns);
        for (int n = 0; n < rows.Rows; n++)
        {
            Vectors.AddScaled(factor, rows.Row(n), restored.Row(Order[n]));
        }

        return restored;
    }

    private static bool Couples(ComplexMatrix gram, int width, int element, int other)
    {
        for (int i = 0; i < width * width; i++)
        {
            if (Couples(gram, (element * width) + (i / width), (other * width) + (i % width)))
            {
                return true;
            }
        }

        return false;
    }
}
