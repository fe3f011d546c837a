namespace Testbed.Receivers;

/// <summary>
/// Least-squares fits of Y = Σ_l w_l ∘ x1_l ∘ x2_l ∘ … ∘ h_l (eq. 18), made on the matched-filter output Wᴴ·Y.
/// Blocks are held as M·I × P, so that products run along the long dimension, in memory that serves every capture.
/// </summary>
internal sealed class CodedStreams(MultipathShape shape)
{
    private readonly ComplexMatrix _code = shape.Code, _codeGram = shape.Code.Gram();
    private readonly int _entries = shape.ReceiveAntennas * shape.Frames, _blockSize = shape.ReceiveAntennas * shape.Frames * shape.BlockLength;
    private readonly AlignedBuffer _received = Buffer(shape, shape.Code.Rows), _matched = Buffer(shape, shape.TransmitAntennas);
    private readonly ComplexMatrix[] _scratch = [.. Enumerable.Range(0, shape.Code.Rows).Select(_ => new ComplexMatrix(shape.ReceiveAntennas * shape.Frames, shape.BlockLength))];

    public double Energy { get; private set; }

    public long Samples => _received.Length;

    /// <summary>Whether the code's columns are orthogonal, so that each transmit antenna can be fitted alone.</summary>
    public bool Orthogonal { get; } = shape.Code.Gram().IsDiagonal();

    private ComplexMatrix CodeInverse => field ??= _code.Times(_codeGram.InverseOfGram()).Transpose();

    public CodedStreams Load(ArraySet blocks)
    {
        var y = blocks["Y"];
        if (y.Data.Length != Samples)
        {
            throw new BadInputException($"Y has shape {y}, which is not the one this decoder was prepared for.", "Prepare a decoder for these blocks.");
        }

        for (int k = 0; k < _code.Rows; k++)
        {
            Transposition.Gather(y.Data.AsSpan(k * _blockSize), 1, _entries, _received.Rows(k, _blockSize), _entries, shape.BlockLength);
        }

        Energy = RowCombination.Multiply(LeftFactor.AdjointOf(_code.Data, _code.Rows, _code.Columns), _received.Span, _matched.Span, _blockSize);
        if (!double.IsFinite(Energy))
        {
            ShapeBinder.RequireFinite("Y", y);
        }

        return this;
    }

    /// <summary>One transmit antenna's part of W⁺·Y (eq. 46), valid until the next call.</summary>
    public ComplexMatrix Separate(int antenna)
    {
        RowCombination.Multiply(LeftFactor.AdjointOf(CodeInverse.Row(antenna), _code.Rows, 1), _received.Span, _scratch[0].Data, _blockSize);
        return _scratch[0];
    }

    /// <summary>The same at any scale, which an orthogonal code gives for nothing.</summary>
    public ReadOnlySpan<Complex> SeparateUnscaled(int antenna) => Orthogonal ? _matched.Rows(antenna, _blockSize) : Separate(antenna).Data;

    /// <summary>The Gram matrix of the code and these factors together (eq. 73).</summary>
    public ComplexMatrix Gram(IEnumerable<ComplexMatrix> factors) => factors.Aggregate(_codeGram, (gram, factor) => gram.Hadamard(factor.RowGram()));

    /// <summary>The variances, under unit noise, of the entries of one symbol factor when the other factors are held.</summary>
    public double[] SymbolVariances(ComplexMatrix[] symbols, int matrix, ComplexMatrix channel) => SymbolGram(symbols, matrix, channel).Variances();

    /// <summary>The channel given the symbols (eq. 84, with the true Gram matrix), and the energy that it leaves.</summary>
    public (ComplexMatrix Channel, double Residual) FitChannel(ComplexMatrix[] symbols)
    {
        var product = symbols.Aggregate(RowFactors.RowKronecker);
        var along = new ComplexMatrix(product.Rows, _entries);
        for (int l = 0; l < along.Rows; l++)
        {
            RowCorrelation.Add(_matched.Rows(l, _blockSize), product.Row(l), along.Row(l), product.Columns);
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
            RowCombination.Multiply(LeftFactor.AdjointOf(channel.Row(l), _entries, 1), _matched.Rows(l, _blockSize), along.Row(l), along.Columns);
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
            _received.Rows(k, _blockSize).CopyTo(_scratch[k].Data);
            _scratch[k].SubtractProduct(new ComplexMatrix(_code.Columns, 1, _code.Row(k).ToArray()).RowKronecker(channel).Transpose(), product);
        }

        return _scratch;
    }

    private static AlignedBuffer Buffer(MultipathShape shape, long blocks) => new(blocks * shape.ReceiveAntennas * shape.Frames * shape.BlockLength);

    private ComplexMatrix SymbolGram(ComplexMatrix[] symbols, int matrix, ComplexMatrix channel) => Gram([.. symbols[..matrix], .. symbols[(matrix + 1)..], channel]);
}
