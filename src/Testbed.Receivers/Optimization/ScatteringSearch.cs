namespace Testbed.Receivers;

/// <summary>
/// The best block-diagonal unitary Θ for the link Hd + H·Θ·G of a BD-RIS. Each step takes, group by group, the unitary matrix
/// nearest to the present one plus the gradient. For power with one antenna at each end it reaches the bound |Hd| + Σ_g ‖h_g‖·‖g_g‖.
/// </summary>
/// <param name="direct">The static path, M×L stored flat.</param>
/// <param name="h">From the surface to the receiver, M×N.</param>
/// <param name="g">From the transmitter to the surface, N×L.</param>
/// <param name="group">The number of elements in a connected group.</param>
/// <param name="reciprocal">Whether each block must also be symmetric, as a reciprocal network's is.</param>
internal sealed class ScatteringSearch(Complex[] direct, ComplexMatrix h, ComplexMatrix g, int group, bool reciprocal)
{
    private const int Starts = 3, MostSteps = 150;

    // A longer step would lose the present matrix in rounding, and with it the symmetry where the gradient has low rank.
    private const double LongestStep = 1e3, ShortestStep = 1e-7;

    /// <summary>The channel under an N×group stack of blocks.</summary>
    public Complex[] Channel(ComplexMatrix blocks)
    {
        var scattered = new ComplexMatrix(g.Rows, g.Columns);
        for (int i = 0; i < blocks.Data.Length; i++)
        {
            Vectors.AddScaled(blocks.Data[i], g.Row((i / (group * group) * group) + (i % group)), scattered.Row(i / group));
        }

        return h.Times(scattered).Plus(new ComplexMatrix(h.Rows, g.Columns, direct)).Data;
    }

    /// <summary>The blocks as an N×group stack.</summary>
    public ComplexMatrix Best(LinkGoal goal, CancellationToken cancellation = default)
    {
        var random = new SeededRandom(0);
        LinkGoal[] stages = [.. goal.Stages(Vectors.Energy(direct) + (h.Energy * g.Energy / g.Rows))];
        return Enumerable.Range(0, Starts)
            .Select(_ => stages.Aggregate(Project(random.GaussianMatrix(g.Rows, group)), (blocks, stage) => Climb(blocks, stage, cancellation)))
            .MaxBy(blocks => goal.Score(Channel(blocks)))!;
    }

    private ComplexMatrix Climb(ComplexMatrix blocks, LinkGoal goal, CancellationToken cancellation)
    {
        double score = goal.Score(Channel(blocks)), step = LongestStep;
        for (int i = 0; i < MostSteps && step > ShortestStep; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            var pulled = h.AdjointTimes(new ComplexMatrix(h.Rows, g.Columns, goal.Ascent(Channel(blocks))));
            var gradient = ComplexMatrix.Create(g.Rows, group, (n, j) => Vectors.Inner(g.Row(n - (n % group) + j), pulled.Row(n)));
            if (!(gradient.Energy > 0))
            {
                break;
            }

            var next = Project(blocks.Plus(gradient, step * Math.Sqrt(g.Rows / gradient.Energy)));
            double reached = goal.Score(Channel(next));
            if (Math.Abs(reached - score) <= 1e-9 * score)
            {
                break;
            }

            (blocks, score, step) = reached > score ? (next, reached, Math.Min(2 * step, LongestStep)) : (blocks, score, step / 8);
        }

        return blocks;
    }

    // The polar factor of a symmetric matrix of full rank is symmetric.
    private ComplexMatrix Project(ComplexMatrix stack)
    {
        var projected = new ComplexMatrix(stack.Rows, group);
        for (int first = 0; first < stack.Data.Length; first += group * group)
        {
            var block = new ComplexMatrix(group, group, stack.Data[first..(first + (group * group))]);
            var (u, _, v) = (reciprocal ? block.Plus(block.Transpose()) : block).Svd();
            u.TimesAdjoint(v).Data.CopyTo(projected.Data, first);
        }

        return projected;
    }
}
