namespace Testbed.Signals;

/// <summary>Shots that are known in advance. It is immutable, so many trials and threads can share one.</summary>
internal abstract class Series
{
    /// <summary>The number of shots, over all windows, stages and frames.</summary>
    public abstract int BlockCount { get; }

    /// <summary>The symbol arrays that the blocks carry.</summary>
    public abstract IReadOnlyList<SymbolLayout> Symbols { get; }

    /// <summary>The series that this one is a part of, or itself.</summary>
    public virtual Series Whole => this;

    /// <summary>Known symbols under given patterns.</summary>
    public static Series Of(int count, Func<int, SurfacePattern> pattern, ComplexMatrix pilots) => new Soundings(count, pattern, pilots);

    /// <summary>Orthogonal chirps of unit power, L×T; a radio may block a constant.</summary>
    public static ComplexMatrix Chirps(int streams, int symbols) =>
        ComplexMatrix.Create(streams, symbols, (l, t) => Phases.Root((long)t * (t + (2 * l)), 2 * symbols));

    public abstract SurfacePattern Pattern(int block);

    /// <summary>The frame of a block; a channel holds still within a frame.</summary>
    public virtual int Frame(int block) => 0;

    /// <summary>What the transmit antennas send: L×T, or such a group of rows for each subcarrier.</summary>
    public abstract ComplexMatrix Transmit(int block, ArraySet symbols);

    public Shot Shot(int block, ArraySet symbols, int firstFrame = 0) => new(Pattern(block), Transmit(block, symbols), firstFrame + Frame(block));

    /// <summary>The symbol arrays, with ones for pilots and <paramref name="next"/> for data.</summary>
    public ArraySet FillSymbols(Func<Complex> next)
    {
        var symbols = new ArraySet();
        foreach (var layout in Symbols)
        {
            var array = symbols[layout.Name] = new ComplexArray(layout.Shape);
            Array.Fill(array.Data, 1);
            foreach (int place in layout.DataPlaces())
            {
                array.Data[place] = next();
            }
        }

        return symbols;
    }

    /// <summary>Some of its blocks, in that order.</summary>
    public Series Part(int[] blocks) => new Selection(this, blocks);

    /// <summary>The size and the amplitude of a known signal with orthogonal rows that is like the last block.</summary>
    public (int Streams, int Symbols, double Amplitude) LikeLastBlock()
    {
        var sample = Transmit(BlockCount - 1, FillSymbols(new SeededRandom(0).Phasor));
        int streams = sample.Rows / (Symbols.Count > 0 ? Symbols[0].Subcarriers : 1);
        return (streams, Math.Max(streams, sample.Columns), sample.Energy > 0 ? Math.Sqrt(sample.Energy / sample.Data.Length) : 1);
    }

    private sealed class Selection(Series whole, int[] blocks) : Series
    {
        public override int BlockCount => blocks.Length;

        public override IReadOnlyList<SymbolLayout> Symbols => whole.Symbols;

        // The same references as the whole keep both on one scale.
        public override Series Whole => whole;

        public override SurfacePattern Pattern(int block) => whole.Pattern(blocks[block]);

        public override int Frame(int block) => whole.Frame(blocks[block]);

        public override ComplexMatrix Transmit(int block, ArraySet symbols) => whole.Transmit(blocks[block], symbols);
    }

    private sealed class Soundings(int count, Func<int, SurfacePattern> pattern, ComplexMatrix pilots) : Series
    {
        public override int BlockCount => count;

        public override IReadOnlyList<SymbolLayout> Symbols => [];

        public override SurfacePattern Pattern(int block) => pattern(block);

        public override ComplexMatrix Transmit(int block, ArraySet symbols) => pilots;
    }
}
