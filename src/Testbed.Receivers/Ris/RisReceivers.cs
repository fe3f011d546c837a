namespace Testbed.Receivers;

/// <summary>
/// Receivers for Y_k = (Hd + H·diag(S_k)·G)·diag(W_k)·Xᵀ, after de Araújo, de Almeida, Boyer and Fodor, "Semi-Blind
/// Joint Channel and Symbol Estimation for IRS-Assisted MIMO Systems".
/// </summary>
internal sealed class RisReceivers : IReceiverFamily
{
    public string Model => "ris";

    public bool PoolsFrequencies => true;

    public IReadOnlyList<string> Names { get; } = ["auto", "tals", "e-tals", "cascaded-krf", "pilot-ls", "pilot-bals"];

    /// <summary>One of the receivers of <see cref="RisProblem.Assess"/>.</summary>
    public static IDecoder Prepare(string receiver, RisProblem problem)
    {
        var assessment = RisIdentifiability.Of(problem, receiver, withConditionNumber: false);
        assessment.Require(receiver);
        return receiver switch
        {
            "auto" => new AutoReceiver(problem, fullRank: assessment.Rank == assessment.FullRank),
            "e-tals" => new EnhancedTals(problem),
            "pilot-ls" => new PilotLeastSquares(problem),
            _ => new AlternatingReceiver(problem, knownSymbols: receiver == "pilot-bals"),
        };
    }

    public Identifiability Assess(string receiver, ArraySet blocks, ReceiverOptions options) =>
        receiver == "cascaded-krf" ? CascadedKrf.Assess(blocks) : RisProblem.Read(blocks, options).Assess(receiver);

    public IDecoder Prepare(string receiver, ArraySet blocks, ReceiverOptions options) =>
        receiver == "cascaded-krf" ? CascadedKrf.Prepare(blocks, options) : Prepare(receiver, RisProblem.Read(blocks, options));
}
