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
        var matched = Match(y);
        var x = new SeededRandom(options.Seed).Fork("direct").GaussianMatrix(y.Shape[1], code.Columns);
        var channel = new ComplexMatrix(y.Shape[0], code.Columns);

        // The change of X is watched, since a cost found by difference is blind below 1e-16.
        var progress = options.Iterate(tolerance: 1e-10, maxIterations: 1000);
        progress.Converged = !(y.Energy > 0);
        while (progress.Unfinished)
        {
            var before = x;
            channel = Update(matched, x, forChannel: true);
            x = Update(matched, channel, forChannel: false);
            double change = Vectors.DistanceSquared(x.Data, before.Data);
            progress.Record(change, x.Energy, settled: !(change > Math.Max(progress.Tolerance, 1e-28) * x.Energy));
        }

        return WithPilots(channel, x);
    }

    /// <summary>The least-squares channel for given symbols, eq. 44.</summary>
    public ComplexMatrix Channel(ComplexArray y, ComplexMatrix x) => Update(Match(y), x, forChannel: true);

    /// <summary>The variance of each stream's entries of <see cref="Channel"/> at unit noise.</summary>
    public double[] ChannelVariances(ComplexMatrix x) => _gram.Hadamard(x.Gram()).Variances();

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
    private ComplexMatrix Update(ComplexMatrix matched, ComplexMatrix given, bool forChannel)
    {
        var wanted = new ComplexMatrix(matched.Rows / given.Rows, given.Columns);
        int symbols = (forChannel ? given : wanted).Rows;
        for (int row = 0; row < matched.Rows; row++)
        {
            var (m, t) = Math.DivRem(row, symbols);
            Vectors.Multiply(matched.Row(row), given.Row(forChannel ? t : m), wanted.Row(forChannel ? m : t), conjugate: true, add: true);
        }

        var normal = given.Gram().Hadamard(_gram);
        for (int l = 0; l < normal.Rows; l++)
        {
            // A silent stream has nothing to solve for.
            normal[l, l] = normal[l, l].Real > 0 ? normal[l, l] : 1;
        }

        Cholesky.Of(normal)?.SolveInPlace(wanted.Data);
        return wanted;
    }
}
