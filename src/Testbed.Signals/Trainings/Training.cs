namespace Testbed.Signals;

/// <summary>What the receive antennas (M×T) and, on an HRIS, the sensing chains (Nc×T) heard in one block.</summary>
internal sealed record CapturedBlock(ComplexMatrix Received, ComplexMatrix? Sensed = null);

/// <summary>One model's measurement: its shots, and how the captures at one frequency make a block file.</summary>
internal abstract class Training : Series
{
    /// <summary>Pilots that are in none of <see cref="Series.Symbols"/>.</summary>
    public virtual long SeparatePilots => 0;

    /// <summary>The block file of contract form, with the coefficients really applied, and without the symbols.</summary>
    public abstract ArraySet Assemble(IReadOnlyList<CapturedBlock> captures);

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
