namespace Testbed.Receivers;

/// <summary>The sizes of a RIS capture.</summary>
/// <param name="Antennas">Receive antennas, M.</param>
/// <param name="Symbols">Symbols a block, T.</param>
/// <param name="Blocks">Blocks of the schedule, K.</param>
/// <param name="Elements">N.</param>
/// <param name="Streams">Transmit antennas, L.</param>
/// <param name="Frames">I; G and the static path change from one to the next, H and X do not.</param>
/// <param name="OffBlocks">Blocks with the surface off, K1.</param>
internal sealed record RisShape(int Antennas, int Symbols, int Blocks, int Elements, int Streams, int Frames = 1, int OffBlocks = 0)
{
    /// <summary>The length of a row of samples.</summary>
    public int Length => Blocks + OffBlocks;

    /// <summary>The length of a row of columns: the elements, the static path, and padding to whole registers.</summary>
    public int Stride => StrideFor(Elements);

    /// <summary>Each antenna in each frame hears one T×Length slab of the capture.</summary>
    public int Slabs => Antennas * Frames;

    /// <summary>Rows of samples or columns, in the order antenna, frame, stream.</summary>
    public int Rows => Slabs * Streams;

    public long Observations => (long)Slabs * Symbols * Length;

    /// <summary>The unknowns of H and G, less one scale an element.</summary>
    public long ChannelUnknowns => (long)Elements * (Antennas + (Frames * Streams) - 1);

    /// <summary>The unknowns of X, less its pilots.</summary>
    public long SymbolUnknowns => (Symbols - 1L) * Streams;

    public static int StrideFor(int elements) => Lanes.Padded(elements + 1);
}
