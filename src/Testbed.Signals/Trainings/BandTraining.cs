namespace Testbed.Signals;

/// <summary>A training on every subcarrier, each with symbols and pilots of its own. A block has a group of L rows for each.</summary>
/// <param name="one">The training of one subcarrier, whose every column depends on one row of X alone.</param>
/// <param name="subcarriers">F.</param>
internal sealed class BandTraining(Training one, int subcarriers) : Training
{
    public override int BlockCount => one.BlockCount;

    public override IReadOnlyList<SymbolLayout> Symbols { get; } = [.. one.Symbols.Select(layout => layout.Over(subcarriers))];

    public override SurfacePattern Pattern(int block) => one.Pattern(block);

    public override int Frame(int block) => one.Frame(block);

    public override ComplexMatrix Transmit(int block, ArraySet symbols)
    {
        // To the training, the subcarriers' symbols are one long block.
        var x = symbols["X"];
        var inTurn = one.Transmit(block, new ArraySet { ["X"] = x.AsMatrix(2).AsArray() });
        return new ComplexArray(inTurn.Data, inTurn.Rows, subcarriers, x.Shape[1]).Permute(1, 0, 2).AsMatrix(2);
    }

    public override ArraySet Assemble(IReadOnlyList<CapturedBlock> captures) => one.Assemble(captures);
}
