namespace Testbed.Receivers;

/// <summary>The receivers for a beyond-diagonal surface, Y_ki = H·blockdiag(S0)·diag(P_k)·G_i·diag(W_k)·Xᵀ.</summary>
internal sealed class BdRisReceivers : IReceiverFamily
{
    public string Model => "bd-ris";

    public bool PoolsFrequencies => true;

    public IReadOnlyList<string> Names { get; } = ["auto", "pakron", "tucker", "closed-form", "pilot-ls", "pilot-bals"];

    /// <summary>H·blockdiag(S0) for each S0, one below the other.</summary>
    public static ComplexMatrix StackedChannel(BdRisBlocks layout, ComplexMatrix h) =>
        new(layout.Scattering.Count * h.Rows, h.Columns, [.. layout.Scattering.SelectMany(s0 => BdRisChannel.Through(h, s0).Data)]);

    /// <summary>The bounds of the RIS model with frames. With several S0 they are those of a fit that leaves each HS free.</summary>
    public static IEnumerable<(string Name, double Value)> Bounds(ArraySet blocks, ArraySet truth, double noiseVariance, ReceiverOptions options)
    {
        var layout = new BdRisBlocks(blocks);
        var stacked = truth.With(new() { ["H"] = StackedChannel(layout, truth["H"].AsMatrix()).AsArray() });
        if (truth.Find("Hd") is { } direct)
        {
            stacked["Hd"] = new ComplexArray([.. layout.Scattering.SelectMany(_ => direct.Data)], [layout.Scattering.Count * direct.Shape[0], .. direct.Shape.Skip(1)]);
        }

        return Problem(layout, options).Bounds(stacked, noiseVariance);
    }

    public Identifiability Assess(string receiver, ArraySet blocks, ReceiverOptions options)
    {
        var layout = new BdRisBlocks(blocks);
        var verdict = StartsFromPaths(receiver) ? AssessPaths(receiver, Paths(layout, options), Reference(layout, options)) : Problem(layout, options).Assess(RisName(receiver));
        return verdict with { Warnings = [.. verdict.Warnings, .. TieWarnings(layout, Tie(layout))] };
    }

    public IDecoder Prepare(string receiver, ArraySet blocks, ReceiverOptions options)
    {
        var layout = new BdRisBlocks(blocks);
        IDecoder inner;
        if (StartsFromPaths(receiver))
        {
            var (paths, reference) = (Paths(layout, options), Reference(layout, options));
            var verdict = AssessPaths(receiver, paths, reference);
            verdict.Require(receiver);
            inner = new PathDecoder(paths, receiver == "closed-form", RisReceivers.Prepare("auto", reference), verdict.Warnings, options);
        }
        else
        {
            var problem = Problem(layout, options);
            if (receiver == "tucker")
            {
                // So that a refusal names the receiver as the user did.
                problem.Assess(RisName(receiver)).Require(receiver);
            }

            inner = RisReceivers.Prepare(RisName(receiver), problem);
        }

        var tie = Tie(layout);
        return new BdRisDecoder(layout, inner, tie, project: receiver == "auto", TieWarnings(layout, tie));
    }

    private static bool StartsFromPaths(string receiver) => receiver is "pakron" or "closed-form";

    // The core of the paper's Tucker model only selects, which leaves trilinear alternating least squares with frames.
    private static string RisName(string receiver) => receiver == "tucker" ? "tals" : receiver;

    // The paper's conditions are those of each step. The model as a whole must be identifiable too.
    private static Identifiability AssessPaths(string receiver, PathSchedule paths, RisProblem reference)
    {
        var own = paths.Assess(receiver == "closed-form");
        return own.Works ? own with { Conditions = [.. own.Conditions, .. reference.Assess("auto").Conditions.Where(c => !c.Holds)] } : own;
    }

    private static RisProblem Reference(BdRisBlocks layout, ReceiverOptions options) =>
        Problem(layout, options with { Tolerance = null, MaxIterations = null }, PathDecoder.WithoutSymbols(layout.Stacked));

    private static RisProblem Problem(BdRisBlocks layout, ReceiverOptions options, ArraySet? blocks = null)
    {
        var problem = RisProblem.Read(blocks ?? layout.Stacked, options, "P", framed: true);
        return problem.Shape.Elements % layout.GroupSize == 0
            ? problem
            : throw new BadInputException($"S0 is for groups of {layout.GroupSize}, but P has {problem.Shape.Elements} elements.", "Store one group's scattering matrix, whose size divides N.");
    }

    private static PathSchedule Paths(BdRisBlocks layout, ReceiverOptions options) => options.StaticPath
        ? throw new BadInputException("The receivers 'pakron' and 'closed-form' know no static path.", "Use 'auto', or leave staticPath off.")
        : new PathSchedule(layout.Stacked);

    private static ScatteringTie? Tie(BdRisBlocks layout) =>
        (layout.Scattering.Count > 1 || layout.GroupSize == 1) && new ScatteringTie(layout.Scattering) is var tie && tie.Determines(layout.Antennas) ? tie : null;

    private static string[] TieWarnings(BdRisBlocks layout, ScatteringTie? tie) => tie is null && layout.Scattering.Count > 1
        ? ["These S0 do not determine H, so the estimate predicts no other scattering matrix. Use S0 that mix a group's elements differently, such as the DFT matrix and the identity."]
        : [];
}
