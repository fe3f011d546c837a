namespace Testbed.Procedures;

/// <summary>A receiver that a calling program has added.</summary>
internal sealed record OutsideReceiver(string Model, string Name, bool NeedsSymbols, Func<ArraySet, ReceiverOptions, IDecoder> Prepare);

/// <summary>The receivers of one model, ours and added ones, with the options that they are given.</summary>
internal sealed class ReceiverSet(string model, Func<ReceiverOptions> options, IReadOnlyList<OutsideReceiver> outside)
{
    public const string StaticPathFlag = "staticPath";

    public IEnumerable<string> Names => Decoders.Names(model).Union(outside.Where(Serves).Select(receiver => receiver.Name));

    /// <summary>The receiver's name as it is listed.</summary>
    public string Resolve(string receiver) =>
        Names.FirstOrDefault(name => name.Equals(receiver, StringComparison.OrdinalIgnoreCase)) ?? throw Spelling.Unknown($"{model} receiver", receiver, Names);

    public bool NeedsSymbols(string receiver) => Outside(receiver)?.NeedsSymbols ?? Decoders.NeedsSymbols(model, receiver);

    /// <summary>An added receiver states no conditions; it refuses when it is prepared.</summary>
    public Identifiability Assess(string receiver, ArraySet blocks) =>
        Outside(receiver) is null ? Decoders.Assess(model, receiver, blocks, options()) : new([]);

    public IDecoder Prepare(string receiver, ArraySet blocks)
    {
        var given = blocks.Find(StaticPathFlag) is { Data: [{ Real: 1 }] } ? options() with { StaticPath = true } : options();
        return Outside(receiver) is { } added
            ? SweptDecoding.Prepare(blocks, one => added.Prepare(one, given), pools: false)
            : Decoders.Prepare(model, receiver, blocks, given);
    }

    /// <summary>Prepares and decodes, on a thread that a cancellation leaves behind. The estimate remembers its coefficients.</summary>
    public (IDecoder Decoder, Estimate Estimate) Run(string receiver, ArraySet blocks, CancellationToken cancellation) => Aside.Run(
        () =>
        {
            var decoder = Prepare(receiver, blocks);
            var estimate = decoder.Decode(blocks);
            return (decoder, estimate with { Arrays = BandCoefficients.Carry(blocks, RememberedTable.Carry(blocks, estimate.Arrays)) });
        },
        cancellation);

    private bool Serves(OutsideReceiver receiver) => receiver.Model.Equals(model, StringComparison.OrdinalIgnoreCase);

    private OutsideReceiver? Outside(string name) => outside.LastOrDefault(receiver => Serves(receiver) && receiver.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
}
