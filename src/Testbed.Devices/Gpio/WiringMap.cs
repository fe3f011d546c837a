namespace Testbed.Devices;

/// <summary>An output of a chip, and the bit of an element's state that it carries. All count from 0.</summary>
/// <param name="Chain">The data line.</param>
/// <param name="Output">The place along the chain, from the chip and output nearest the host.</param>
/// <param name="Element">In reading order.</param>
/// <param name="Bit">From the lowest; 0 for a DAC channel.</param>
internal readonly record struct WiredOutput(int Chain, int Output, int Element, int Bit);

/// <summary>Which output drives which element. Outputs that it does not list stay in the safe state.</summary>
/// <param name="Rows">Rows of elements.</param>
/// <param name="Columns">Columns of elements.</param>
/// <param name="Bits">The bits of one element's state.</param>
/// <param name="Chains">The number of data lines.</param>
/// <param name="Length">The outputs of the longest chain.</param>
/// <param name="Outputs">At least one for each bit of each element.</param>
internal sealed record WiringMap(int Rows, int Columns, int Bits, int Chains, int Length, IReadOnlyList<WiredOutput> Outputs)
{
    /// <summary>Elements in reading order, lowest bit first, filling one chain after another evenly.</summary>
    public static WiringMap InOrder(int rows, int columns, int bits, int chains)
    {
        int count = rows * columns * bits, length = (count + chains - 1) / chains;
        return new(rows, columns, bits, chains, length, [.. Enumerable.Range(0, count).Select(i => new WiredOutput(i / length, i % length, i / bits, i % bits))]);
    }
}
