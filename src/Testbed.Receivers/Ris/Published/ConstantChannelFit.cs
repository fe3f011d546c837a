using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>Fits of Y_k = C·diag(W_k)·Xᵀ, the PARAFAC model of a channel C that holds still, to Y[M,T,K].</summary>
internal sealed class ConstantChannelFit(ComplexMatrix code)
{
    private readonly ComplexMatrix _gram = code.Gram();
    private readonly ComplexMatrix _inverse = code.Gram().SolveHermitian(code.Adjoint());

    /// <summary>Khatri-Rao factorisation, eq. 38: undoing W leaves each stream a matrix of rank one.</summary>
    public (ComplexMatrix Channel, ComplexMatrix Symbols) Factorize(ComplexArray y)
    {
        var (antennas, symbols) = (y.Shape[0], y.Shape[1]);
        var slices = _inverse.TimesTranspose(y.AsMatrix(2));
        ComplexMatrix channel = new(antennas, code.Columns), x = new(symbols, code.Columns);
        for (int l = 0; l < code.Columns; l++)
        {
            var (left, right) = RankOne.Fit(new ComplexMatrix(antennas, symbols, [.. slices.Row(l)]));
            channel.SetColumn(l, left);
            x.SetColumn(l, right);
        }

        return WithPilots(channel, x);
    }

    /// <summary>Bilinear alternating least squares, Remark 4, from random symbols.</summary>
    public (ComplexMatrix Channel, ComplexMatrix Symbols) Alternate(ComplexArray y, ReceiverOptions options)
    {
        var (matched, energy) = (Match(y), y.Energy);
        ComplexMatrix x = new SeededRandom(options.Seed).Fork("direct").GaussianMatrix(y.Shape[1], code.Columns), channel = new(y.Shape[0], code.Columns), before = x.Copy();
        var normal = new ComplexMatrix(code.Columns, code.Columns);

        // The change of X is watched, since a cost found by difference is blind below 1e-16.
        double tolerance = Math.Max(options.Tolerance ?? 1e-10, 1e-28);
        for (int round = 0; round < (options.MaxIterations ?? 1000) && energy > 0; round++)
        {
            x.Data.CopyTo(before.Data);
            Update(matched, x, channel, normal, forChannel: true);
            Update(matched, channel, x, normal, forChannel: false);
            if (!(Vectors.DistanceSquared(x.Data, before.Data) > tolerance * x.Energy))
            {
                break;
            }
        }

        return WithPilots(channel, x);
    }

    /// <summary>The least-squares channel for given symbols, eq. 44.</summary>
    public ComplexMatrix Channel(ComplexArray y, ComplexMatrix x)
    {
        var channel = new ComplexMatrix(y.Shape[0], code.Columns);
        Update(Match(y), x, channel, new(code.Columns, code.Columns), forChannel: true);
        return channel;
    }

    /// <summary>The variance of each stream's entries of <see cref="Channel"/> at unit noise.</summary>
    public double[] ChannelVariances(ComplexMatrix x)
    {
        var covariance = _gram.Hadamard(x.Gram()).SolveHermitian(ComplexMatrix.Identity(code.Columns));
        return [.. Enumerable.Range(0, code.Columns).Select(l => covariance[l, l].Real)];
    }

    /// <summary>The squared error of the channel of <see cref="Factorize"/> at unit noise.</summary>
    public double ErrorGain(int antennas, ComplexMatrix x) =>
        Enumerable.Range(0, code.Columns).Sum(l => Vectors.Energy(_inverse.Row(l)) * (1 + ((antennas - 1) / Vectors.Energy(x.Column(l)))));

    /// <summary>Y less a channel's signal under a code.</summary>
    public static ComplexArray Subtract(ComplexArray y, ComplexMatrix channel, ComplexMatrix x, ComplexMatrix code)
    {
        var rest = new ComplexArray([.. y.Data], [.. y.Shape]);
        var signal = channel.KhatriRao(x).Scaled(-1);
        RowCombination.Multiply(LeftFactor.Of(signal.Data, signal.Rows, signal.Columns), code.Transpose().Data, rest.Data, code.Rows, add: true);
        return rest;
    }

    private static (ComplexMatrix Channel, ComplexMatrix Symbols) WithPilots(ComplexMatrix channel, ComplexMatrix x)
    {
        Complex Pilot(int stream) => x[0, stream] == 0 ? 1 : x[0, stream];
        return (ComplexMatrix.Create(channel.Rows, channel.Columns, (m, l) => channel[m, l] * Pilot(l)), ComplexMatrix.Create(x.Rows, x.Columns, (t, l) => t == 0 ? 1 : x[t, l] / Pilot(l)));
    }

    private ComplexMatrix Match(ComplexArray y) => y.AsMatrix(2).Times(code.Conjugate());

    // Least squares for one factor given the other; the matched filter's rows run over (m, t).
    private void Update(ComplexMatrix matched, ComplexMatrix given, ComplexMatrix wanted, ComplexMatrix normal, bool forChannel)
    {
        Array.Clear(wanted.Data);
        int symbols = (forChannel ? given : wanted).Rows;
        for (int row = 0; row < matched.Rows; row++)
        {
            var (m, t) = Math.DivRem(row, symbols);
            Vectors.Multiply(matched.Row(row), given.Row(forChannel ? t : m), wanted.Row(forChannel ? m : t), conjugate: true, add: true);
        }

        Vectors.Multiply(given.AdjointTimes(given, normal).Data, _gram.Data, normal.Data);
        for (int l = 0; l < normal.Rows; l++)
        {
            // A silent stream has nothing to solve for.
            normal[l, l] = normal[l, l].Real > 0 ? normal[l, l] : 1;
        }

        Cholesky.TrySolveInPlace(normal.Data, normal.Rows, wanted.Data);
    }
}
