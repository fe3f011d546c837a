using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>One block Y = X·Q + noise with its symbols taken as known, reduced to what a fit of Q needs.</summary>
internal sealed class Stage
{
    private readonly MatrixPool _pool;

    public Stage(StageSamples received, ComplexMatrix symbols, MatrixPool pool)
    {
        (Symbols, Energy, Samples, _pool) = (symbols, received.Energy, received.Values.Length, pool);
        Gram = symbols.Gram();
        Matched = received.Match(symbols.Data, pool.Take(symbols.Columns, received.Antennas));
        var inverse = GramInverse.TryInvert(Gram);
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
        var free = Inverse.Times(Matched, _pool.Take(Matched.Rows, Matched.Columns));
        _pool.Taken--;
        return Energy - Vectors.Inner(free.Data, Matched.Data).Real;
    }

    /// <summary>The degrees of freedom of <see cref="FreeResidual"/>.</summary>
    public int FreeSamples => Math.Max(0, Samples - Matched.Data.Length);

    /// <summary>The energy that a channel leaves.</summary>
    public double Residual(ComplexMatrix channel) =>
        Energy - (2 * Vectors.Inner(channel.Data, Matched.Data).Real) + Vectors.Inner(channel.Data, Gram.Times(channel).Data).Real;
}
