namespace Testbed.Receivers;

/// <summary>The receivers of Alwakeel and Elzanaty's staged on/off protocol.</summary>
internal sealed class MultiuserReceivers : IReceiverFamily
{
    public string Model => "multiuser";

    public IReadOnlyList<string> Names { get; } = ["auto", "gram", "pilot-ls"];

    public Identifiability Assess(string receiver, ArraySet blocks, ReceiverOptions options) => Assess(receiver, new MultiuserShape(blocks));

    public IDecoder Prepare(string receiver, ArraySet blocks, ReceiverOptions options)
    {
        var shape = new MultiuserShape(blocks);
        var assessment = Assess(receiver, shape);
        assessment.Require(receiver);
        return receiver == "pilot-ls" && !shape.KnownSymbols
            ? throw new BadInputException("The receiver 'pilot-ls' needs the symbols, and the file has no X.", "Store X[T,L,N], or use 'auto'.")
            : new MultiuserDecoder(receiver, shape, options, assessment.Warnings);
    }

    private static Identifiability Assess(string receiver, MultiuserShape shape)
    {
        var (m, l, t) = (shape.Antennas, shape.Users, shape.StageSymbols);
        double[] values = shape.Pilots.SingularValues();
        int rank = values.Count(v => v > 1e-6 * values[0]);
        double? conditioning = rank > 0 ? values[0] / values[rank - 1] : null;
        int stuck = Enumerable.Range(0, shape.Elements).Count(n => !((shape.On[n] - shape.Off[n]).Magnitude > 1e-9));
        List<Condition> conditions =
        [
            new($"rank(pilots) = L ({rank} of {l}, with τ = {shape.Pilots.Rows})", rank == l, $"Send at least {l} pilot symbols, independent from user to user."),
            new($"every element differs between on and off ({shape.Elements - stuck} of {shape.Elements})", stuck == 0, "Check the state table."),
        ];
        List<string> warnings = conditioning > 10 ? [$"The pilots have condition number {conditioning:G3}, which amplifies noise. Use orthogonal pilots."] : [];
        if (receiver == "gram")
        {
            conditions.Add(new("stages that carry data", shape.Staged, "Use the staged protocol, or the receiver 'pilot-ls'."));
            warnings.Add(GramEstimator.Caveat);
        }
        else if (shape.Staged)
        {
            conditions.Add(new($"T ≥ L ({t} ≥ {l})", t >= l, $"Raise symbolsPerBlock to {ComfortableSymbols(l)} or more."));
            if (t >= l && t < ComfortableSymbols(l))
            {
                warnings.Add($"With T = {t} the users' random symbols are often nearly dependent, which amplifies noise. Raise symbolsPerBlock to {ComfortableSymbols(l)} or more.");
            }
        }

        if (receiver == "auto" && !shape.KnownSymbols)
        {
            conditions.Add(new($"M > L ({m} > {l})", m > l, "Use more antennas than users, or known symbols."));
            if (m > l && m < l + 3)
            {
                warnings.Add($"With {m - l} spare antenna(s) a new path can hide among the users' channels, and noise then spoils decisions unnoticed. Use {l + 3} antennas or more.");
            }

            if (l == 1 && m < 32)
            {
                warnings.Add("A single user's symbols are fixed only up to a turn of the constellation; the turn that gives the weakest path is taken, which with few antennas may be wrong. Use 32 antennas or more, or known symbols.");
            }
        }

        return new(conditions) { Warnings = warnings, Rank = rank, FullRank = Math.Min(l, shape.Pilots.Rows), ConditionNumber = conditioning };
    }

    private static int ComfortableSymbols(int users) => Math.Max(2 * users, users + 12);
}
