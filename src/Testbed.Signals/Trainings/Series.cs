namespace Testbed.Signals;

/// <summary>Shots that are known in advance. It is immutable, so many trials and threads can share one.</summary>
internal abstract class Series
{
    /// <summary>The number of shots, over all windows, stages and frames.</summary>
    public abstract int BlockCount { get; }

    /// <summary>The symbol arrays that the blocks carry.</summary>
    public abstract IReadOnlyList<SymbolLayout> Symbols { get; }

    /// <summary>Known symbols under given patterns.</summary>
    public static Series Of(int count, Func<int, SurfacePattern> pattern, ComplexMatrix pilots) => new Soundings(count, pattern, pilots);

    public abstract SurfacePattern Pattern(int block);

    /// <summary>The frame of a block; a channel holds still within a frame.</summary>
    public virtual int Frame(int block) => 0;

    /// <summary>What the transmit antennas send, L×T.</summary>
    public abstract ComplexMatrix Transmit(int block, ArraySet symbols);

    public Shot Shot(int block, ArraySet symbols, int firstFrame = 0) => new(Pattern(block), Transmit(block, symbols), firstFrame + Frame(block));

    /// <summary>The symbol arrays, with ones for pilots and <paramref name="next"/> for data.</summary>
    public ArraySet FillSymbols(Func<Complex> next)
    {
        var symbols = new ArraySet();
        foreach (var layout in Symbols)
        {
            var array = symbols[layout.Name] = new ComplexArray(layout.Shape);
            for (int i = 0; i < array.Data.Length; i++)
            {
                array.Data[i] = i < layout.Pilots ? 1 : next();
            }
        }

        return symbols;
    }

    private sealed class Soundings(int count, Func<int, SurfacePattern> pattern, ComplexMatrix pilots) : Series
    {
        public override int BlockCount => count;

        public override IReadOnlyList<SymbolLayout> Symbols => [];

        public override SurfacePattern Pattern(int block) => pattern(block);

        public override ComplexMatrix Transmit(int block, ArraySet symbols) => pilots;
    }
}
