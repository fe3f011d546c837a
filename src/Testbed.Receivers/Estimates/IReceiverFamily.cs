namespace Testbed.Receivers;

/// <summary>The receivers of one signal model. Receiver names arrive checked and in lower case.</summary>
internal interface IReceiverFamily
{
    string Model { get; }

    /// <summary>The receivers' names, <c>auto</c> first.</summary>
    IReadOnlyList<string> Names { get; }

    /// <summary>Whether its estimates are an H, a G and their product, so that <c>auto</c> can pool them over frequency.</summary>
    bool PoolsFrequencies => false;

    /// <summary>Whether the receiver is a pilot baseline, which needs the symbols in the block file.</summary>
    bool NeedsSymbols(string receiver) => receiver.StartsWith("pilot-", StringComparison.Ordinal);

    /// <summary>Reads only shapes and the schedule, so the received arrays may be zeros.</summary>
    Identifiability Assess(string receiver, ArraySet blocks, ReceiverOptions options);

    /// <summary>Does the work that depends on the schedule alone, and refuses what <see cref="Assess"/> says cannot work.</summary>
    IDecoder Prepare(string receiver, ArraySet blocks, ReceiverOptions options);
}
