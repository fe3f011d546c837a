using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>Least-squares fits of Y = Σ_l w_l ∘ x1_l ∘ x2_l ∘ … ∘ h_l (eq. 18), made on the matched-filter output Wᴴ·Y.</summary>
internal sealed class CodedStreams(ComplexMatrix code, ComplexMatrix received)
{
    private readonly ComplexMatrix _matched = code.AdjointTimes(received);
    private readonly ComplexMatrix _codeGram = code.Gram();

    public double Energy { get; } = received.Energy;

    /// <summary>W⁺·Y (eq. 46).</summary>
    public ComplexMatrix Separate() => _codeGram.SolveHermitian(ComplexMatrix.Identity(code.Columns)).Times(_matched);

    /// <summary>The Gram matrix of the code and these factors together (eq. 73).</summary>
    public ComplexMatrix Gram(IEnumerable<ComplexMatrix> factors) => factors.Aggregate(_codeGram, (gram, factor) => gram.Hadamard(factor.RowGram()));

    /// <summary>The variances, under unit noise, of the entries of one symbol factor when the other factors are held.</summary>
    public double[] SymbolVariances(ComplexMatrix[] symbols, int matrix, ComplexMatrix channel) => SymbolGram(symbols, matrix, channel).Variances();

    /// <summary>The channel given the symbols (eq. 84, with the true Gram matrix), and the energy that it leaves.</summary>
    public (ComplexMatrix Channel, double Residual) FitChannel(ComplexMatrix[] symbols)
    {
        var product = symbols.Aggregate(RowFactors.RowKronecker);
        var along = new ComplexMatrix(product.Rows, _matched.Columns / product.Columns);
        for (int l = 0; l < along.Rows; l++)
        {
            for (int p = 0; p < product.Columns; p++)
            {
                Vectors.AddScaled(Complex.Conjugate(product[l, p]), _matched.Row(l).Slice(p * along.Columns, along.Columns), along.Row(l));
            }
        }

        var channel = Gram(symbols).SolveHermitian(along);
        return (channel, Energy - Vectors.Inner(channel.Data, along.Data).Real);
    }

    /// <summary>Wᴴ·Y matched to each antenna's channel: L×P.</summary>
    public ComplexMatrix AlongChannel(ComplexMatrix channel)
    {
        var along = new ComplexMatrix(channel.Rows, _matched.Columns / channel.Columns);
        for (int l = 0; l < along.Rows; l++)
        {
            for (int p = 0; p < along.Columns; p++)
            {
                along[l, p] = Vectors.Inner(channel.Row(l), _matched.Row(l)[(p * channel.Columns)..]);
            }
        }

        return along;
    }

    /// <summary>One sweep of alternating least squares over the symbol factors, in place.</summary>
    public void FitSymbols(ComplexMatrix[] symbols, ComplexMatrix channel)
    {
        var along = AlongChannel(channel);
        var ones = ComplexMatrix.Create(along.Rows, 1, (_, _) => 1);
        for (int m = 0; m < symbols.Length; m++)
        {
            ComplexMatrix before = symbols[..m].Aggregate(ones, RowFactors.RowKronecker), after = symbols[(m + 1)..].Aggregate(ones, RowFactors.RowKronecker);
            var target = new ComplexMatrix(along.Rows, symbols[m].Columns);
            for (int l = 0; l < along.Rows; l++)
            {
                for (int b = 0, at = 0; b < before.Columns; b++)
                {
                    for (int p = 0; p < target.Columns; p++, at += after.Columns)
                    {
                        target[l, p] += Complex.Conjugate(before[l, b]) * Vectors.Inner(after.Row(l), along.Row(l)[at..]);
                    }
                }
            }

            symbols[m] = SymbolGram(symbols, m, channel).SolveHermitian(target);
        }

        foreach (var factor in symbols)
        {
            for (int l = 0; l < factor.Rows; l++)
            {
                Mkrf.ScaleToPilot(factor.Row(l));
            }
        }
    }

    /// <summary>Y less the model, K·P × M·I.</summary>
    public ComplexMatrix Residual(ComplexMatrix[] symbols, ComplexMatrix channel)
    {
        var residual = code.Transpose().RowKronecker(symbols.Aggregate(RowFactors.RowKronecker)).Transpose().Times(channel.Scaled(-1));
        Vectors.AddScaled(1, received.Data, residual.Data);
        return residual;
    }

    private ComplexMatrix SymbolGram(ComplexMatrix[] symbols, int matrix, ComplexMatrix channel) => Gram([.. symbols[..matrix], .. symbols[(matrix + 1)..], channel]);
}
