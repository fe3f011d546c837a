using System.Numerics.Tensors;

namespace Testbed.Receivers;

/// <summary>One block Y = X·Q + noise with its symbols taken as known, reduced to what a fit of Q needs.</summary>
internal sealed class Stage
{
    private const int Band = 4;
    private readonly MatrixPool _pool;

    public Stage(StageSamples received, ComplexMatrix symbols, MatrixPool pool)
    {
        (Symbols, Energy, Samples, _pool) = (symbols, received.Energy, received.Count, pool);
        Gram = symbols.AdjointTimes(symbols, pool.Take(symbols.Columns, symbols.Columns));
        Matched = received.Match(symbols.Data, pool.Take(symbols.Columns, received.Antennas));
        var inverse = GramInverse.TryInvert(Gram, pool.Take(Gram.Rows, Gram.Rows));
        Independent = inverse is not null;
        Inverse = inverse ?? Gram.InverseOfGram();
    }

    /// <summary>X, symbols × users.</summary>
    public ComplexMatrix Symbols { get; }

    public double Energy { get; }

    public int Samples { get; }

    /// <summary>XᴴX.</summary>
    public ComplexMatrix Gram { get; }

    public ComplexMatrix Inverse { get; }

    /// <summary>Whether the users' symbol sequences are linearly independent.</summary>
    public bool Independent { get; }

    /// <summary>XᴴY.</summary>
    public ComplexMatrix Matched { get; }

    /// <summary>The channel that fits this block best when nothing ties it to the others.</summary>
    public ComplexMatrix Free => field ??= Inverse.Times(Matched);

    /// <summary>The energy that <see cref="Free"/> leaves.</summary>
    public double FreeResidual()
    {
        // The inverse is Hermitian, so the blocks above its diagonal add as much as those below, and are skipped.
        int users = Matched.Rows, antennas = Matched.Columns;
        ComplexMatrix weights = _pool.Take(Band, users), free = _pool.Take(Band, antennas);
        _pool.Taken -= 2;
        double residual = Energy;
        for (int first = 0; first < users; first += Band)
        {
            int rows = Math.Min(Band, users - first);
            Inverse.Data.AsSpan(first * users, rows * users).CopyTo(weights.Data);
            for (int i = 0; i < rows; i++)
            {
                Vectors.Scale(weights.Row(i)[..first], 2);
            }

            TiledProduct.Multiply(new(weights.Data, rows, first + rows, users, 1, conjugate: false), Matched.Data, antennas, free.Data, antennas);
            residual -= TensorPrimitives.Dot<double>(Vectors.Doubles(free.Data.AsSpan(0, rows * antennas)), Vectors.Doubles(Matched.Data.AsSpan(first * antennas, rows * antennas)));
        }

        return residual;
    }

    /// <summary>The degrees of freedom of <see cref="FreeResidual"/>.</summary>
    public int FreeSamples => Math.Max(0, Samples - Matched.Data.Length);

    /// <summary>The energy that a channel leaves.</summary>
    public double Residual(ComplexMatrix channel) =>
        Energy - (2 * Vectors.Inner(channel.Data, Matched.Data).Real) + Vectors.Inner(channel.Data, Gram.Times(channel).Data).Real;
}
