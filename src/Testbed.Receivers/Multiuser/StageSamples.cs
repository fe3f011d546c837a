namespace Testbed.Receivers;

/// <summary>One block's samples Y as symbols × antennas, so that Y = X·Q for a channel Q of users × antennas.</summary>
/// <remarks>They are the rows of <c>buffer</c> from <c>firstRow</c> on, which start <c>width</c> apart.</remarks>
internal sealed class StageSamples(AlignedBuffer buffer, int firstRow, int symbols, int antennas, int width)
{
    public int Symbols => symbols;

    public int Antennas => antennas;

    public int Count => symbols * antennas;

    public double[] SymbolEnergy { get; } = new double[symbols];

    public double Energy { get; set; }

    private Span<Complex> Values => buffer.Rows(firstRow, width, symbols);

    public static StageSamples Of(ComplexMatrix samples)
    {
        var block = new BlockSamples(samples.Columns, samples.Rows);
        block.Load(samples.Transpose().Data);
        return block.Stages[0];
    }

    public Span<Complex> Row(int symbol) => Values.Slice(symbol * width, antennas);

    /// <summary>Y·W for a W of antennas × users, written over <paramref name="into"/>.</summary>
    public ComplexMatrix Times(ComplexMatrix weights, ComplexMatrix into)
    {
        TiledProduct.Multiply(new(Values, symbols, antennas, width, 1, conjugate: false), weights.Data, weights.Columns, into.Data, weights.Columns);
        return into;
    }

    /// <summary>Y·a*.</summary>
    public Complex[] Correlate(ReadOnlySpan<Complex> a)
    {
        var product = new Complex[symbols];
        RowSums.Apply(Values, width, a, product, conjugate: true);
        return product;
    }

    /// <summary>Xᴴ·Y, written over <paramref name="into"/>.</summary>
    public ComplexMatrix Match(ReadOnlySpan<Complex> x, ComplexMatrix into)
    {
        TiledProduct.Multiply(LeftFactor.AdjointOf(x, symbols, into.Rows), Values, width, into.Data, antennas);
        return into;
    }
}
