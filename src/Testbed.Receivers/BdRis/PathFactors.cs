namespace Testbed.Receivers;

/// <summary>
/// The two BD-RIS receivers of de Araújo et al., "Semi-Blind Joint Channel and Symbol Estimation for Beyond Diagonal
/// Reconfigurable Surfaces", that start from the paths: path (n,l) contributes G[n,l,i]·X[t,l]·HS[m,n] to frame i.
/// </summary>
/// <param name="HS">M×N.</param>
/// <param name="G">A row for each path n·L + l, and a column for each frame.</param>
/// <param name="X">T×L.</param>
internal sealed record PathFactors(ComplexMatrix HS, ComplexMatrix G, ComplexMatrix X)
{
    /// <summary>Remark 2: each path's signal by least squares, then the dominant vector of each mode.</summary>
    /// <param name="schedule">The schedule.</param>
    /// <param name="matched">Ψᴴ·Y: a row for each path in cluster order, over frames, symbols and antennas. It is overwritten.</param>
    public static PathFactors ClosedForm(PathSchedule schedule, ComplexMatrix matched)
    {
        matched.SolveBlocks(schedule.Grams);
        return Shared(schedule, schedule.Clusters.Restored(matched, 1)).WithPilotsFixed();
    }

    /// <summary>PAKRON: Ω and G by alternating least squares (Algorithm 2), then Ω ≈ X ⊗ HS (Algorithm 3).</summary>
    public static PathFactors Pakron(PathSchedule schedule, ComplexMatrix matched, double energy, IterationLog log, SeededRandom random)
    {
        var (omega, g) = Alternate(schedule, matched, energy, log, random);
        RestoreKroneckerStructure(schedule, omega, g);
        var blocks = new ComplexArray(omega.Data, schedule.Elements, schedule.Streams, schedule.Symbols, schedule.Antennas);
        var (x, h) = RankOne.Fit(blocks.Permute(2, 1, 3, 0).AsMatrix(2));
        return new PathFactors(new(schedule.Antennas, schedule.Elements, h), g, new(schedule.Symbols, schedule.Streams, x)).WithPilotsFixed();
    }

    /// <summary>The signal of each path, over frames, symbols and antennas.</summary>
    public ComplexMatrix Signals() => ComplexMatrix.Create(G.Rows, G.Columns * X.Rows * HS.Rows, (path, at) =>
        G[path, at / HS.Rows / X.Rows] * X[at / HS.Rows % X.Rows, path % X.Columns] * HS[at % HS.Rows, path / X.Columns]);

    // Returns Ωᵀ and Ḡᵀ, each with a row for each path.
    private static (ComplexMatrix Omega, ComplexMatrix G) Alternate(PathSchedule schedule, ComplexMatrix matched, double energy, IterationLog log, SeededRandom random)
    {
        int width = schedule.Symbols * schedule.Antennas;
        ComplexMatrix omega = new(schedule.Paths, width), g = random.GaussianMatrix(schedule.Paths, schedule.Frames);
        ComplexMatrix forOmega = new(omega.Rows, omega.Columns), forG = new(g.Rows, g.Columns);
        NormalMatrix[] systems = [.. schedule.Grams.Select(gram => new NormalMatrix(gram.Rows))];
        double gain, residual = energy;
        do
        {
            for (int path = 0; path < schedule.Paths; path++)
            {
                RowCombination.Multiply(LeftFactor.AdjointOf(g.Row(path), g.Columns, 1), matched.Row(path), forOmega.Row(path), width);
            }

            gain = Step(omega, forOmega, g);
            Array.Clear(forG.Data);
            for (int path = 0; path < schedule.Paths; path++)
            {
                RowCorrelation.Add(matched.Row(path), omega.Row(path), forG.Row(path), width);
            }

            gain += Step(g, forG, omega);
            residual = Math.Max(residual - gain, IterationLog.ResidualFloor * energy);
        }
        while (log.Continue(energy > 0 ? gain / residual : 0, energy > 0 ? residual / energy : 1));
        return (schedule.Clusters.Restored(omega, 1), schedule.Clusters.Restored(g, 1));

        double Step(ComplexMatrix unknown, ComplexMatrix target, ComplexMatrix other)
        {
            double fall = 0;
            for (int c = 0; c < systems.Length; c++)
            {
                var (first, count) = schedule.Clusters.Ranges[c];
                schedule.WriteGram(c, other, systems[c].Gram);
                fall += systems[c].Step(unknown.Data.AsSpan(first * unknown.Columns, count * unknown.Columns), target.Data.AsSpan(first * unknown.Columns, count * unknown.Columns));
            }

            return fall;
        }
    }

    // The first stage leaves each column of Ω with a scale of its own, which the second does not allow for.
    // Each is given the length and the phase of x_l ⊗ h_n, from the factors that the columns share.
    private static void RestoreKroneckerStructure(PathSchedule schedule, ComplexMatrix omega, ComplexMatrix g)
    {
        var weighted = ComplexMatrix.Create(omega.Rows, omega.Columns, (path, at) => omega[path, at] * Math.Sqrt(Vectors.Energy(g.Row(path))));
        var along = Shared(schedule, weighted).G;
        for (int path = 0; path < omega.Rows; path++)
        {
            Complex scale = Complex.FromPolarCoordinates(Math.Sqrt(Vectors.Energy(omega.Row(path))), along[path, 0].Phase);
            Vectors.Scale(omega.Row(path), scale == 0 ? 0 : 1 / scale);
            Vectors.Scale(g.Row(path), scale);
        }
    }

    // Unit vectors x_l and h_n from all the signals that share them, and each signal's coefficient along x_l ⊗ h_n.
    private static PathFactors Shared(PathSchedule schedule, ComplexMatrix signals)
    {
        int symbols = schedule.Symbols, antennas = schedule.Antennas, streams = schedule.Streams, frames = signals.Columns / (symbols * antennas);
        var tensor = new ComplexArray(signals.Data, schedule.Elements, streams, frames, symbols, antennas);
        ComplexMatrix x = DominantVectors(tensor.Permute(1, 3, 0, 2, 4)), h = DominantVectors(tensor.Permute(0, 4, 1, 2, 3));
        var g = ComplexMatrix.Create(signals.Rows, frames, (path, i) => Enumerable.Range(0, symbols).Aggregate(Complex.Zero, (sum, t) =>
            sum + (Complex.Conjugate(x[path % streams, t]) * Vectors.Inner(h.Row(path / streams), signals.Row(path)[(((i * symbols) + t) * antennas)..]))));
        return new(h.Transpose(), g, x.Transpose());

        static ComplexMatrix DominantVectors(ComplexArray slices) => new(slices.Shape[0], slices.Shape[1], [.. slices.Data.Chunk(slices.Data.Length / slices.Shape[0]).SelectMany(slice =>
        {
            Complex[] vector = RankOne.Fit(new ComplexMatrix(slices.Shape[1], slice.Length / slices.Shape[1], slice)).Left;
            MatrixVector.Normalise(vector);
            return vector;
        })]);
    }

    private PathFactors WithPilotsFixed()
    {
        Complex[] pilots = Array.ConvertAll(X.Row(0).ToArray(), pilot => pilot == 0 ? 1 : pilot);
        return this with
        {
            G = ComplexMatrix.Create(G.Rows, G.Columns, (path, i) => G[path, i] * pilots[path % X.Columns]),
            X = ComplexMatrix.Create(X.Rows, X.Columns, (t, l) => t == 0 ? 1 : X[t, l] / pilots[l]),
        };
    }
}
