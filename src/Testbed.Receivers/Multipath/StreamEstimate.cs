namespace Testbed.Receivers;

/// <summary>The symbols, and a channel on which no path structure has been imposed. Factors have a row for each transmit antenna.</summary>
/// <param name="Soft">The soft symbol factors.</param>
/// <param name="Fitted">The symbol factors that go with <paramref name="Channel"/>.</param>
/// <param name="Channel">L × M·I.</param>
/// <param name="ScaleVariance">The relative variance of each row's scale, beyond what known symbols would leave.</param>
internal sealed record StreamEstimate(ComplexMatrix[] Soft, ComplexMatrix[] Fitted, ComplexMatrix Channel, double[] ScaleVariance)
{
    /// <summary>The channel that fits best beside <see cref="Fitted"/>, whose residual shows the noise.</summary>
    public ComplexMatrix LeastSquaresChannel { get; init; } = Channel;

    public List<string> Warnings { get; init; } = [];

    public List<string> Doubts { get; init; } = [];

    public IterationLog Progress { get; init; } = IterationLog.ClosedForm();

    /// <summary>The share of decisions that the noise should have made wrong; null where nothing was decided.</summary>
    public double? ExpectedSer { get; init; }

    /// <summary>The noise variance that <see cref="ScaleVariance"/> rests on; zero where it could not be told.</summary>
    public double Noise { get; init; }

    public static StreamEstimate Known(CodedStreams streams, ComplexMatrix[] symbols) =>
        new(symbols, symbols, streams.FitChannel(symbols).Channel, new double[symbols[0].Rows]);

    /// <summary>The first stage of the published receivers and, with <paramref name="refit"/>, the second.</summary>
    public static StreamEstimate Published(CodedStreams streams, MultipathShape shape, Constellation? constellation, bool refit)
    {
        var (soft, channel) = Mkrf.Factor(streams, shape);
        var (fittedChannel, residual) = streams.FitChannel(soft);
        var reading = SymbolReading.Of(streams, soft, fittedChannel, residual, constellation);
        double[] scaleVariance = new double[channel.Rows];
        if (!refit)
        {
            // The channel takes its scale from a single entry of the symbols' product.
            double[] variances = streams.Gram([channel]).Variances();
            return reading.Describe(new(soft, soft, channel, [.. variances.Select(v => Math.Min(1, v * reading.Noise))]) { LeastSquaresChannel = fittedChannel });
        }

        ComplexMatrix[] fitted = constellation is null ? soft : [.. soft.Select(factor => Decide(factor, constellation))];
        for (int m = 0; m < soft.Length; m++)
        {
            for (int l = 0; l < channel.Rows; l++)
            {
                var scale = reading.Scales[m][l];
                Complex used = Vectors.Inner(fitted[m].Row(l), soft[m].Row(l)) / Vectors.Energy(fitted[m].Row(l));
                double error = scale.Excess + ((used - scale.Mean).Power() / scale.Mean.Power());
                scaleVariance[l] += error > 1e-26 ? Math.Min(1, error) : 0;
            }
        }

        return reading.Describe(new(soft, fitted, streams.FitChannel(fitted).Channel, scaleVariance));
    }

    /// <summary>The joint least-squares fit, then decisions as far as they can be relied on.</summary>
    public static StreamEstimate Joint(CodedStreams streams, MultipathShape shape, ReceiverOptions options)
    {
        var soft = Mkrf.Sketch(streams, shape) ?? Mkrf.Factor(streams, shape).Symbols;
        var (channel, residual) = streams.FitChannel(soft);
        var progress = options.Iterate(tolerance: 1e-4, maxIterations: 200);
        while (progress.Unfinished)
        {
            double before = residual;
            streams.FitSymbols(soft, channel);
            (channel, residual) = streams.FitChannel(soft);
            double left = (before - residual) * (streams.Orthogonal ? Math.Pow(Contraction(streams, soft, channel, residual), 2) : 1);
            double allowed = (progress.Tolerance * residual) + (IterationLog.ResidualFloor * streams.Energy);
            progress.Record(residual, streams.Energy, settled: !(left > allowed));
        }

        var reading = SymbolReading.Of(streams, soft, channel, residual, options.Constellation);
        ComplexMatrix[] fitted = [.. soft.Select(factor => factor.Copy())];
        double[] scaleVariance = new double[channel.Rows];
        for (int m = 0; m < soft.Length; m++)
        {
            for (int l = 0; l < channel.Rows; l++)
            {
                var scale = reading.Scales[m][l];
                scaleVariance[l] += Math.Min(1, scale.Excess);
                Vectors.Scale(fitted[m].Row(l), 1 / scale.Mean);
                Vectors.Scale(soft[m].Row(l)[1..], 1 / scale.Mode);
                for (int p = 0; reading.UsesAlphabet && scale.Excess == 0 && p < soft[m].Columns; p++)
                {
                    fitted[m][l, p] = p == 0 ? 1 : options.Constellation!.Decide(soft[m][l, p]);
                }
            }
        }

        return reading.Describe(new(soft, fitted, streams.FitChannel(fitted).Channel, scaleVariance) { Progress = progress });
    }

    // A sweep of a rank-one fit shrinks its error by the noise's largest eigenvalue over the signal's.
    private static double Contraction(CodedStreams streams, ComplexMatrix[] symbols, ComplexMatrix channel, double residual)
    {
        double length = symbols.Aggregate(1.0, (count, factor) => count * factor.Columns), weakest = streams.Gram([.. symbols, channel]).RealDiagonal().Min();
        double ratio = residual / streams.Samples * Math.Pow(Math.Sqrt(length) + Math.Sqrt(channel.Columns), 2) / weakest;
        return ratio < 0.05 ? ratio : 1;
    }

    private static ComplexMatrix Decide(ComplexMatrix soft, Constellation constellation) =>
        ComplexMatrix.Create(soft.Rows, soft.Columns, (l, p) => p == 0 ? 1 : constellation.Decide(soft[l, p]));
}
