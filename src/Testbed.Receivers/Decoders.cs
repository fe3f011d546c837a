namespace Testbed.Receivers;

/// <summary>The way in to every receiver, by model and name.</summary>
public static class Decoders
{
    private static readonly IReceiverFamily[] Families =
    [
        new RisReceivers(),
        new BdRisReceivers(),
        new HrisReceivers(),
        new MultiuserReceivers(),
        new MultipathReceivers(),
    ];

    /// <summary>The names of the signal models.</summary>
    public static IReadOnlyList<string> Models => [.. Families.Select(f => f.Model)];

    /// <summary>The names of a model's receivers.</summary>
    public static IReadOnlyList<string> Names(string model) => Family(model).Names;

    /// <summary>Says whether a receiver can work with the shapes and the schedule in <paramref name="blocks"/>.</summary>
    public static Identifiability Assess(string model, string receiver, ArraySet blocks, ReceiverOptions options) =>
        Family(model).Assess(Resolve(model, receiver), SweptDecoding.FirstFrequency(blocks), options);

    /// <summary>Prepares a receiver for the shapes and the schedule in <paramref name="blocks"/>.</summary>
    public static IDecoder Prepare(string model, string receiver, ArraySet blocks, ReceiverOptions options)
    {
        var (family, name) = (Family(model), Resolve(model, receiver));
        bool pools = name == "auto" && family.PoolsFrequencies && SweptDecoding.IsSwept(blocks);
        return SweptDecoding.Prepare(blocks, one => family.Prepare(name, one, options with { CopiesEstimates = pools }), pools);
    }

    internal static bool PoolsFrequencies(string model) => Family(model).PoolsFrequencies;

    internal static bool NeedsSymbols(string model, string receiver) => Family(model).NeedsSymbols(Resolve(model, receiver));

    /// <summary>The receiver's name as its family spells it.</summary>
    internal static string Resolve(string model, string receiver) =>
        Names(model).FirstOrDefault(name => name.Equals(receiver, StringComparison.OrdinalIgnoreCase))
        ?? throw Spelling.Unknown($"{model} receiver", receiver, Names(model));

    private static IReceiverFamily Family(string model) =>
        Array.Find(Families, f => f.Model.Equals(model, StringComparison.OrdinalIgnoreCase))
        ?? throw Spelling.Unknown("model", model, Models);
}
