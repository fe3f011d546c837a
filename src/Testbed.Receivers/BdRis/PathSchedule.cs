namespace Testbed.Receivers;

/// <summary>The paper's Ψ = W ⋄ P as a matrix, for the receivers that first give each path (n,l) a signal of its own.</summary>
internal sealed class PathSchedule
{
    // Ψ and its Gram matrix are held whole.
    private const int MaxPaths = 4096;
    private const long MaxCoefficients = 1 << 25;

    public PathSchedule(ArraySet blocks)
    {
        var shapes = new ShapeBinder(blocks);
        shapes.RequireShape("Y", "M", "T", "K", "I");
        var code = RisProblem.ReadCode(blocks, shapes);
        (Antennas, Symbols, Blocks, Frames, Streams) = (shapes["M"], shapes["T"], shapes["K"], shapes["I"], shapes["L"]);
        var described = blocks.Contains("P") ? null : ScheduleDescription.Read(blocks, Blocks, Streams);
        Elements = described?.Surface.Elements ?? shapes.Require("P", "K", "N").Shape[1];
        if ((long)Elements * Streams > MaxPaths || (long)Elements * Streams * Blocks > MaxCoefficients)
        {
            throw new BadInputException($"This receiver takes at most L·N = {MaxPaths} paths, and K·L·N = {MaxCoefficients}.", "Use 'auto' or 'tucker', which have no such limit.");
        }

        var paths = (described?.Coefficients ?? shapes.Require("P", "K", "N").AsMatrix()).Transpose().KhatriRao(code.Transpose()).Conjugate();
        var gram = paths.TimesAdjoint(paths);
        Clusters = new ElementClusters(Paths, gram);
        Filters = Clusters.Sorted(paths);
        Grams = [.. Clusters.Ranges.Select(c => ComplexMatrix.Create(c.Count, c.Count, (a, b) => gram[Clusters.Order[c.First + a], Clusters.Order[c.First + b]]))];
    }

    /// <summary>M.</summary>
    public int Antennas { get; }

    /// <summary>T.</summary>
    public int Symbols { get; }

    /// <summary>K.</summary>
    public int Blocks { get; }

    /// <summary>I.</summary>
    public int Frames { get; }

    /// <summary>L.</summary>
    public int Streams { get; }

    /// <summary>N.</summary>
    public int Elements { get; }

    public int Paths => Elements * Streams;

    /// <summary>The paths, numbered n·L + l, in groups that the schedule keeps orthogonal.</summary>
    public ElementClusters Clusters { get; }

    /// <summary>Ψᴴ, its rows in cluster order.</summary>
    public ComplexMatrix Filters { get; }

    /// <summary>Ψᴴ·Ψ, cluster by cluster.</summary>
    public ComplexMatrix[] Grams { get; }

    /// <summary>A cluster's Ψᴴ·Ψ times the overlaps of another factor's rows, entry by entry: the Gram matrix of their Khatri-Rao product.</summary>
    public void WriteGram(int cluster, ComplexMatrix factor, ComplexMatrix into)
    {
        var (first, count) = Clusters.Ranges[cluster];
        var rows = factor.Data.AsSpan(first * factor.Columns, count * factor.Columns);
        Array.Clear(into.Data);
        RowCorrelation.Add(rows, rows, into.Data, factor.Columns);
        Vectors.Multiply(Grams[cluster].Data, into.Data, into.Data, conjugate: true);
    }

    /// <summary>Eq. 60 and the ranks behind it for PAKRON; for the closed form, a Ψ of full rank.</summary>
    public Identifiability Assess(bool closedForm)
    {
        const string Raise = "Raise blocks, or use 'auto'.";
        var spectrum = ClusterSpectrum.Of(Grams);
        long samples = (long)Blocks * Symbols * Antennas, unknowns = (long)Paths * (((long)Symbols * Antennas) + Frames - 1);
        Condition[] conditions = closedForm
            ? [Requirement.AtLeast("K ≥ L·N", Blocks, Paths, Raise), Requirement.AtLeast("a schedule of rank L·N", spectrum.Rank, Paths, "Choose another schedule.kind.")]
            :
            [
                Requirement.AtLeast("I·K ≥ L·N", (long)Frames * Blocks, Paths, Raise),
                Requirement.AtLeast("K·T·M ≥ L·N", samples, Paths, Raise),
                Requirement.AtLeast("I·K·T·M ≥ L·N·(T·M + I − 1)", Frames * samples, unknowns, Raise),
                Requirement.AtLeast("equations of rank L·N for Ω", GenericRank(Frames), Paths, Raise),
                Requirement.AtLeast("equations of rank L·N for G", GenericRank(Math.Min(Symbols * Antennas, Paths)), Paths, Raise),
            ];
        return new Identifiability(conditions)
        {
            Warnings = spectrum.Rank < Paths ? [$"The schedule has rank {spectrum.Rank}, less than L·N = {Paths}, so the first stage may stop at a wrong solution. {Raise}"] : [],
            LeastBlocks = Paths,
            Rank = spectrum.Rank,
            FullRank = Math.Min(Blocks, Paths),
            ConditionNumber = spectrum.ConditionNumber(),
        };
    }

    private int GenericRank(int width)
    {
        var factor = new SeededRandom(0).GaussianMatrix(Paths, width);
        return ClusterSpectrum.Of(Grams.Select((gram, c) =>
        {
            var product = new ComplexMatrix(gram.Rows, gram.Rows);
            WriteGram(c, factor, product);
            return product;
        })).Rank;
    }
}
