using Testbed.Numerics;

namespace Testbed.Signals;

/// <summary>What the receive antennas (M×T) and, on an HRIS, the sensing chains (Nc×T) heard in one block.</summary>
internal sealed record CapturedBlock(ComplexMatrix Received, ComplexMatrix? Sensed = null);

/// <summary>
/// One model's measurement, block by block: the pattern to hold, the signal to send, and how the captures
/// make a block file. It is immutable, so many trials and threads can share one.
/// </summary>
internal abstract class Training
{
    /// <summary>The number of captures, over all windows, stages and frames.</summary>
    public abstract int BlockCount { get; }

    /// <summary>The symbol arrays that the blocks carry.</summary>
    public abstract IReadOnlyList<SymbolLayout> Symbols { get; }

    /// <summary>Pilots that are in none of <see cref="Symbols"/>.</summary>
    public virtual long SeparatePilots => 0;

    public abstract SurfacePattern Pattern(int block);

    /// <summary>The frame of a block; a channel holds still within a frame.</summary>
    public virtual int Frame(int block) => 0;

    /// <summary>What the transmit antennas send, L×T.</summary>
    public abstract ComplexMatrix Transmit(int block, ArraySet symbols);

    /// <summary>The block file of contract form, with the coefficients really applied, and without the symbols.</summary>
    public abstract ArraySet Assemble(IReadOnlyList<CapturedBlock> captures);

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

    /// <summary>Matrices of one size as a [rows, columns, count] array.</summary>
    protected static ComplexArray Stack(IReadOnlyList<ComplexMatrix> slices)
    {
        int count = slices.Count;
        var stack = new ComplexArray(slices[0].Rows, slices[0].Columns, count);
        Complex[] data = stack.Data;
        for (int k = 0; k < count; k++)
        {
            Complex[] slice = slices[k].Data;
            for (int i = 0; i < slice.Length; i++)
            {
                data[(i * count) + k] = slice[i];
            }
        }

        return stack;
    }

    /// <summary>diag(code)·Xᵀ: the L×T signal of one block under Khatri-Rao coding.</summary>
    protected static ComplexMatrix Coded(ReadOnlySpan<Complex> code, ComplexArray x)
    {
        var signal = new ComplexMatrix(code.Length, x.Shape[0]);
        for (int l = 0; l < signal.Rows; l++)
        {
            for (int t = 0; t < signal.Columns; t++)
            {
                signal[l, t] = code[l] * x[t, l];
            }
        }

        return signal;
    }
}
