namespace Testbed.Receivers;

/// <summary>The receivers of Randriambelonoro, Favier and Boyer's KRST/MKRSM system.</summary>
internal sealed class MultipathReceivers : IReceiverFamily
{
    // A search with more paths than this takes minutes and resolves nothing.
    private const int PathLimit = 64;

    public string Model => "multipath";

    public IReadOnlyList<string> Names { get; } = ["auto", "mkrf", "mkrf-ls", "mkrf-als", "mkrf-ls-als", "pilot-ls"];

    public Identifiability Assess(string receiver, ArraySet blocks, ReceiverOptions options) =>
        Assess(receiver, MultipathShape.Of(blocks), options.Multipath.Paths);

    public IDecoder Prepare(string receiver, ArraySet blocks, ReceiverOptions options)
    {
        var shape = MultipathShape.Of(blocks);
        Assess(receiver, shape, options.Multipath.Paths).Require(receiver);
        bool known = receiver is "auto" or "pilot-ls" && blocks.Contains(MultipathTraining.SymbolName(0));
        return receiver == "pilot-ls" && !known
            ? throw new BadInputException("The receiver 'pilot-ls' needs the symbols, and the file has no X1.", "Store X1[P2,L], X2[P3,L] and so on, or use 'auto'.")
            : new MultipathDecoder(receiver, shape, options, known);
    }

    private static Identifiability Assess(string receiver, MultipathShape shape, int? paths)
    {
        if (paths < 1)
        {
            throw new BadInputException($"There cannot be {paths} paths.", "Give 1 or more, or leave the number out to have it estimated.");
        }

        var (m, l, i) = (shape.ReceiveAntennas, shape.TransmitAntennas, shape.Frames);
        double[] values = shape.Code.SingularValues();
        int rank = values.Count(v => v > 1e-6 * values[0]);
        double? conditioning = rank > 0 ? values[0] / values[rank - 1] : null;
        List<Condition> conditions = [new($"rank(W) = L ({rank} of {l}, with K = {shape.Code.Rows})", rank == l, $"Use a code of at least {l} blocks with independent columns.")];
        List<string> warnings = [];
        if (conditioning > 10)
        {
            warnings.Add($"The code has condition number {conditioning:G3}, which amplifies noise. Use orthogonal columns.");
        }

        bool als = receiver.EndsWith("-als", StringComparison.Ordinal);
        if (paths is { } r && (als || receiver == "auto"))
        {
            long most = Math.Min(PathLimit, als ? Math.Min(shape.MostPaths, (long)Math.Min(m, l) * i) : shape.MostPaths);
            conditions.Add(new($"paths ≤ {most} for M = {m}, L = {l}, I = {i} ({r} ≤ {most})", r <= most, "Use fewer paths, or more antennas or frames."));
            long kruskal = (long)Math.Min(m, r) + Math.Min(i, r) + Math.Min(l, r);
            if (r > 1 && kruskal < (2L * r) + 2)
            {
                warnings.Add($"{r} paths break Kruskal's condition (eq. 24: {kruskal} < {(2L * r) + 2}), so the angles may not be unique. Use more antennas or frames.");
            }
        }

        return new(conditions) { Warnings = warnings, LeastBlocks = l, Rank = rank, FullRank = Math.Min(l, shape.Code.Rows), ConditionNumber = conditioning };
    }
}
