namespace Testbed.Receivers;

/// <summary>Soft symbols from a block and a channel of users × antennas.</summary>
internal sealed class LinearDetector
{
    private readonly ComplexMatrix _adjoint, _inverse, _outside;

    /// <param name="channel">Users × antennas.</param>
    /// <param name="kind">The detector.</param>
    /// <param name="pool">Holds the detector's matrices.</param>
    public LinearDetector(ComplexMatrix channel, Detector kind = Detector.ZeroForcing, MatrixPool? pool = null)
    {
        pool ??= new();
        (Channel, _adjoint, _outside) = (channel, pool.Take(channel.Columns, channel.Rows), pool.Take(1, channel.Columns));
        Transposition.Gather(channel.Data, 1, channel.Columns, _adjoint.Data, channel.Columns, channel.Rows);
        Vectors.Conjugate(_adjoint.Data);
        var gram = channel.Times(_adjoint, pool.Take(channel.Rows, channel.Rows));
        _inverse = kind == Detector.MatchedFilter
            ? ComplexMatrix.Create(gram.Rows, gram.Rows, (i, j) => i == j && gram[i, i].Real > 0 ? 1 / gram[i, i].Real : 0)
            : gram.InverseOfGram(into: gram);
    }

    public ComplexMatrix Channel { get; }

    /// <summary>The matrix of antennas × users that takes a sample to the symbols.</summary>
    public ComplexMatrix Weights => _adjoint.Times(_inverse);

    /// <summary>The variance of a user's soft symbols under unit noise.</summary>
    public double NoiseGain(int user) => _inverse[user, user].Real;

    /// <summary>What the channel and these symbols leave of a sample; it holds until the next call.</summary>
    public Span<Complex> Outside(ReadOnlySpan<Complex> sample, ReadOnlySpan<Complex> symbols)
    {
        TiledProduct.Add(sample, -1, LeftFactor.Of(symbols, 1, Channel.Rows), Channel.Data, Channel.Columns, _outside.Data, Channel.Columns);
        return _outside.Data;
    }

    /// <summary>The soft symbols, and for zero forcing the energy that they leave of each sample.</summary>
    public (ComplexMatrix Soft, double[] Left) Detect(StageSamples received, MatrixPool? pool = null)
    {
        pool ??= new();
        var soft = pool.Take(received.Symbols, Channel.Rows);
        var matched = received.Times(_adjoint, pool.Take(soft.Rows, soft.Columns));
        pool.Taken--;
        matched.Times(_inverse, soft);
        double[] left = [.. received.SymbolEnergy];
        for (int t = 0; t < left.Length; t++)
        {
            left[t] -= Vectors.Inner(matched.Row(t), soft.Row(t)).Real;
        }

        return (soft, left);
    }
}
