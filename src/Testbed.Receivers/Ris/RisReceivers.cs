using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>
/// Receivers for Y_k = (Hd + H·diag(S_k)·G)·diag(W_k)·Xᵀ, after de Araújo, de Almeida, Boyer and Fodor, "Semi-Blind
/// Joint Channel and Symbol Estimation for IRS-Assisted MIMO Systems".
/// </summary>
internal sealed class RisReceivers : IReceiverFamily
{
    public string Model => "ris";

    public IReadOnlyList<string> Names { get; } = ["auto", "tals", "e-tals", "cascaded-krf", "pilot-ls", "pilot-bals"];

    public Identifiability Assess(string receiver, ArraySet blocks, ReceiverOptions options) =>
        receiver == "cascaded-krf" ? CascadedKrf.Assess(blocks) : RisProblem.Read(blocks, options).Assess(receiver);

    public IDecoder Prepare(string receiver, ArraySet blocks, ReceiverOptions options) =>
        receiver == "cascaded-krf" ? CascadedKrf.Prepare(blocks, options) : RisProblem.Read(blocks, options).Prepare(receiver);
}
