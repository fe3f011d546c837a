using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>
/// Least-squares fits of Y = Σ_l w_l ∘ x1_l ∘ x2_l ∘ … ∘ h_l (eq. 18), made on the matched-filter output Wᴴ·Y.
/// Blocks are held as M·I × P, so that products run along the long dimension, in memory that serves every capture.
/// </summary>
internal sealed class CodedStreams(MultipathShape shape)
{
    private readonly ComplexMatrix _code = shape.Code, _codeGram = shape.Code.Gram();
    private readonly ComplexMatrix _received = new(shape.Code.Rows, shape.ReceiveAntennas * shape.Frames * shape.BlockLength);
    private readonly ComplexMatrix[] _matched = Blocks(shape, shape.TransmitAntennas), _scratch = Blocks(shape, shape.Code.Rows);

    public double Energy { get; private set; }

    public long Samples => _received.Data.Length;

    private ComplexMatrix CodeInverse => field ??= _code.Times(_codeGram.InverseOfGram()).Transpose();

    public CodedStreams Load(ArraySet blocks)
    {
        var y = blocks["Y"];
        if (y.Data.Length != Samples)
        {
            throw new BadInputException($"Y has shape {y}, which is not the one this decoder was prepared for.", "Prepare a decoder for these blocks.");
        }

        int entries = _scratch[0].Rows;
        for (int k = 0; k < _received.Rows; k++)
        {
            Transposition.Gather(y.Data.AsSpan(k * _received.Columns), 1, entries, _received.Row(k), entries, shape.BlockLength);
        }

        for (int l = 0; l < _matched.Length; l++)
        {
            Energy = RowCombination.Multiply(LeftFactor.AdjointOf(_code.Column(l), _code.Rows, 1), _received.Data, _matched[l].Data, _received.Columns);
        }

        if (!double.IsFinite(Energy))
        {
            ShapeBinder.RequireFinite("Y", y);
        }

        return this;
    }

    /// <summary>One transmit antenna's part of W⁺·Y (eq. 46), valid until the next call.</summary>
    public ComplexMatrix Separate(int antenna)
    {
        _received.Combine(CodeInverse.Row(antenna), _scratch[0].Data);
        return _scratch[0];
    }

    /// <summary>The Gram matrix of the code and these factors together (eq. 73).</summary>
    public ComplexMatrix Gram(IEnumerable<ComplexMatrix> factors) => factors.Aggregate(_codeGram, (gram, factor) => gram.Hadamard(factor.RowGram()));

    /// <summary>The variances, under unit noise, of the entries of one symbol factor when the other factors are held.</summary>
    public double[] SymbolVariances(ComplexMatrix[] symbols, int matrix, ComplexMatrix channel) => SymbolGram(symbols, matrix, channel).Variances();

    /// <summary>The channel given the symbols (eq. 84, with the true Gram matrix), and the energy that it leaves.</summary>
    public (ComplexMatrix Channel, double Residual) FitChannel(ComplexMatrix[] symbols)
    {
        var product = symbols.Aggregate(RowFactors.RowKronecker);
        var along = new ComplexMatrix(product.Rows, _matched[0].Rows);
        for (int l = 0; l < along.Rows; l++)
        {
            RowCorrelation.Add(_matched[l].Data, product.Row(l), along.Row(l), product.Columns);
        }

        var channel = Gram(symbols).InverseOfGram().Times(along);
        return (channel, Energy - Vectors.Inner(channel.Data, along.Data).Real);
    }

    /// <summary>Wᴴ·Y matched to each antenna's channel: L×P.</summary>
    public ComplexMatrix AlongChannel(ComplexMatrix channel)
    {
        var along = new ComplexMatrix(channel.Rows, shape.BlockLength);
        for (int l = 0; l < along.Rows; l++)
        {
            _matched[l].Combine(channel.Row(l), along.Row(l));
        }

        return along;
    }

    /// <summary>One sweep of alternating least squares over the symbol factors, in place.</summary>
    public void FitSymbols(ComplexMatrix[] symbols, ComplexMatrix channel)
    {
        var along = AlongChannel(channel);
        for (int m = 0; m < symbols.Length; m++)
        {
            // The earlier factors have been summed out of `along` already.
            int rows = symbols[m].Columns, rest = along.Columns / rows;
            var after = m + 1 < symbols.Length ? symbols[(m + 1)..].Aggregate(RowFactors.RowKronecker) : null;
            ComplexMatrix target = after is null ? along : new(along.Rows, rows), remaining = new(along.Rows, rest);
            for (int l = 0; after is not null && l < along.Rows; l++)
            {
                RowCorrelation.Add(along.Row(l), after.Row(l), target.Row(l), rest);
            }

            symbols[m] = SymbolGram(symbols, m, channel).InverseOfGram().Times(target);
            for (int l = 0; after is not null && l < along.Rows; l++)
            {
                RowCombination.Multiply(LeftFactor.AdjointOf(symbols[m].Row(l), rows, 1), along.Row(l), remaining.Row(l), rest);
            }

            along = remaining;
        }

        foreach (var factor in symbols)
        {
            for (int l = 0; l < factor.Rows; l++)
            {
                Mkrf.ScaleToPilot(factor.Row(l));
            }
        }
    }

    /// <summary>Y less the model, block by block, valid until the next call.</summary>
    public ComplexMatrix[] Residual(ComplexMatrix[] symbols, ComplexMatrix channel)
    {
        var product = symbols.Aggregate(RowFactors.RowKronecker);
        for (int k = 0; k < _scratch.Length; k++)
        {
            _received.Row(k).CopyTo(_scratch[k].Data);
            _scratch[k].SubtractProduct(new ComplexMatrix(_code.Columns, 1, _code.Row(k).ToArray()).RowKronecker(channel).Transpose(), product);
        }

        return _scratch;
    }

    private static ComplexMatrix[] Blocks(MultipathShape shape, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => new ComplexMatrix(shape.ReceiveAntennas * shape.Frames, shape.BlockLength))];

    private ComplexMatrix SymbolGram(ComplexMatrix[] symbols, int matrix, ComplexMatrix channel) => Gram([.. symbols[..matrix], .. symbols[(matrix + 1)..], channel]);
}
