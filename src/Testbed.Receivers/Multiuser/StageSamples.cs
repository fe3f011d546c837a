using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>One block's samples Y as symbols × antennas, so that Y = X·Q for a channel Q of users × antennas.</summary>
internal sealed class StageSamples(int symbols, int antennas)
{
    private readonly AlignedBuffer _values = new((long)symbols * antennas);

    public int Symbols => symbols;

    public int Antennas => antennas;

    public Span<Complex> Values => _values.Span;

    public double[] SymbolEnergy { get; } = new double[symbols];

    public double Energy { get; private set; }

    public static StageSamples Of(ComplexMatrix samples)
    {
        var block = new StageSamples(samples.Rows, samples.Columns);
        samples.Data.CopyTo(block.Values);
        return block.Measure();
    }

    public Span<Complex> Row(int symbol) => _values.Rows(symbol, antennas);

    /// <summary>Takes the energies of the samples as they now are.</summary>
    public StageSamples Measure()
    {
        Energy = 0;
        for (int t = 0; t < symbols; t++)
        {
            Energy += SymbolEnergy[t] = Vectors.Energy(Row(t));
        }

        return this;
    }

    /// <summary>Y·Aᴴ, for rows of A as long as Y's, written over <paramref name="into"/>.</summary>
    public ComplexMatrix Correlate(ReadOnlySpan<Complex> rows, ComplexMatrix into)
    {
        Array.Clear(into.Data);
        RowCorrelation.Add(Values, rows, into.Data, antennas);
        return into;
    }

    /// <summary>Xᴴ·Y, written over <paramref name="into"/>.</summary>
    public ComplexMatrix Match(ReadOnlySpan<Complex> x, ComplexMatrix into)
    {
        RowCombination.Multiply(LeftFactor.AdjointOf(x, symbols, into.Rows), Values, into.Data, antennas);
        return into;
    }
}
