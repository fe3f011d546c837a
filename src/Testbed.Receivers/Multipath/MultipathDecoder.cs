namespace Testbed.Receivers;

/// <summary>Runs a multipath receiver's stages (symbols, channel, paths), and judges what they give.</summary>
internal sealed class MultipathDecoder(string receiver, MultipathShape shape, ReceiverOptions options, bool knownSymbols) : IDecoder
{
    // Noiseless data still carries rounding error of about this share of its energy.
    private const double Rounding = 1e-22;
    private const double LooseAngleDegrees = 5;
    private readonly CodedStreams _streams = new(shape);

    public Estimate Decode(ArraySet blocks)
    {
        var streams = _streams.Load(blocks);
        var found = knownSymbols ? StreamEstimate.Known(streams, shape.KnownSymbols(blocks))
            : receiver == "auto" ? StreamEstimate.Joint(streams, shape, options)
            : StreamEstimate.Published(streams, shape, options.Constellation, refit: receiver.StartsWith("mkrf-ls", StringComparison.Ordinal));
        var residual = streams.Residual(found.Fitted, found.LeastSquaresChannel);
        long dataSymbols = knownSymbols ? 0 : shape.SymbolRows.Sum(rows => (rows - 1L) * shape.TransmitAntennas);
        var evidence = new FitEvidence(streams.Energy, residual.Sum(block => block.Energy), streams.Samples, shape.ChannelEntries + (found.ScaleVariance.Max() > 0 || found.Noise == 0 ? dataSymbols : 0));
        double noise = Math.Max(evidence.NoiseVariance ?? 0, Rounding * streams.Energy / evidence.Observations);

        // The explicit residual resolves far less noise than the fit's own difference of energies could.
        found = noise < 0.5 * found.Noise ? found with { ScaleVariance = [.. found.ScaleVariance.Select(v => v * noise / found.Noise)] } : found;
        var gram = streams.Gram(found.Fitted);
        double[] variances = gram.Variances();
        if (shape.MayLackFrames && MultipathChecks.LacksFrames(shape, found.Channel, variances, noise, options.Constellation))
        {
            var again = new MultipathDecoder(receiver, shape.AsOneFrame(), options, knownSymbols).Decode(blocks);
            return again with { Quality = again.Quality with { Warnings = [$"Y{blocks["Y"]} was read as a single frame whose last dimension was dropped. Store symbolMatrices to settle how it is read.", .. again.Quality.Warnings] } };
        }

        MultipathChecks.CheckResidual(residual, found.Channel, noise, streams.Energy, found.Warnings, found.Doubts);
        if (knownSymbols && GramInverse.TryInvert(gram) is null)
        {
            found.Doubts.Add("The symbols in the file leave a transmit antenna silent. Check X1, X2 and so on.");
        }

        var result = new Findings(found.Channel)
        {
            WhiteError = variances.Sum() * found.Channel.Columns,
            ScaleError = noise > 0 ? found.ScaleVariance.Select((v, l) => v * Vectors.Energy(found.Channel.Row(l))).Sum() / noise : 0,
        };
        if (receiver is not ("mkrf" or "mkrf-ls" or "pilot-ls") && found.Channel.Energy > 0 && shape.AnglesPerPath > 0)
        {
            FindPaths(new PathProblem(shape, found.Channel, gram, found.ScaleVariance, noise), evidence, found, result);
        }

        var arrays = new ArraySet { ["H"] = AsTensor(result.Channel) };
        double? evm = AddSymbols(arrays, found.Soft);
        result.Paths?.AddTo(arrays, shape);
        var progress = result.Paths?.Progress ?? IterationLog.ClosedForm();
        progress.Prepend(found.Progress);
        progress.Converged &= found.Progress.Converged;
        var quality = (evidence with { Evm = evm, Progress = progress }).Judge(result.WhiteError + result.ScaleError, result.Channel.Energy);
        if (found.ExpectedSer is { } ser)
        {
            result.Figures["expectedSer"] = ser;
        }

        return new(arrays, quality with { Figures = result.Figures, Warnings = [.. quality.Warnings, .. found.Warnings], Doubts = [.. quality.Doubts, .. found.Doubts] });
    }

    private void FindPaths(PathProblem problem, FitEvidence evidence, StreamEstimate found, Findings result)
    {
        var search = new PathSearch(problem, evidence.Observations - evidence.Parameters);
        if ((options.Multipath.Paths is { } paths ? search.Fit(paths) : search.Count()) is not { } fit)
        {
            found.Warnings.Add($"No set of up to {search.MostPaths} plane waves fits the channel, so H is the unstructured fit and there are no angles. Give --paths, and check the order of W's columns and that both arrays are uniform at half a wavelength.");
            return;
        }

        var (channelError, sineVariances) = fit.Errors();
        bool explained = search.Explains(fit);
        if (receiver == "auto")
        {
            result.Paths = new(fit.Channel, fit.ArrivalSines.ToArray(), fit.DepartureSines.ToArray(), fit.Fading);
            if (explained)
            {
                (result.Channel, result.WhiteError, result.ScaleError) = (result.Paths.Channel, channelError, 0);
            }
        }
        else
        {
            result.Paths = PathAls.Fit(AsTensor(found.Channel), fit, options);
            result.Channel = result.Paths.Channel;
            PredictAls(fit, channelError, problem.Noise, found.Channel, result);
        }

        result.Figures["paths"] = fit.Paths;
        if (options.Multipath.Paths is null && fit.Paths == search.MostPaths)
        {
            found.Warnings.Add($"No more than {fit.Paths} path(s) can be counted at these sizes, and there may be more. Give --paths, or use more antennas or frames.");
        }

        if (!explained)
        {
            (search.Unexplained(fit) > PathSearch.RoughFit ? found.Doubts : found.Warnings).Add(
                $"With {fit.Paths} path(s), {search.Unexplained(fit):P2} of the channel is left over, which is more than noise, so the angles are not exact{(receiver == "auto" ? " and H is the unstructured fit" : "")}. Try more paths, and check that both arrays are uniform at half a wavelength.");
        }

        if (Enumerable.Range(0, fit.Paths).Count(r => !(fit.Contribution(r) > search.Threshold)) is > 0 and var weak)
        {
            found.Warnings.Add($"{weak} of the {fit.Paths} paths cannot be told from noise or from another path, so their angles mean nothing. Ask for fewer paths, or leave the number out.");
        }

        double spread = result.Figures["angleErrorDeg"] = MultipathChecks.AngleSpread(shape, fit, sineVariances, problem.Noise);
        if (spread > LooseAngleDegrees)
        {
            found.Warnings.Add($"The angles are uncertain by {spread:F0} degrees or more. Raise the SNR, or use more antennas or frames.");
        }
    }

    // An unweighted fit keeps the share of white error that its parameters span, and PARAFAC keeps all of a scale
    // error. Rectification removes the rest only roughly, and what the model cannot follow is error too.
    private void PredictAls(PathFit fit, double leastError, double noise, ComplexMatrix unstructured, Findings result)
    {
        bool rectify = options.Multipath.Rectify;
        double perPath = rectify ? shape.ParametersPerPath : shape.Frames + shape.ReceiveAntennas + shape.TransmitAntennas - 2;
        double kept = Math.Min(1, fit.Paths * perPath / shape.ChannelEntries), scaleKept = rectify ? Math.Min(1, 1.5 / shape.TransmitAntennas) : 1;
        double removable = ((1 - kept) * result.WhiteError) + ((1 - scaleKept) * result.ScaleError);
        double moved = Vectors.DistanceSquared(result.Channel.Data, unstructured.Data) / noise;
        (result.WhiteError, result.ScaleError) = (Math.Max(leastError, (kept * result.WhiteError) + (scaleKept * result.ScaleError)) + Math.Max(0, moved - (1.2 * removable)), 0);
    }

    private ComplexArray AsTensor(ComplexMatrix channel) => new(channel.Transpose().Data, shape.ReceiveAntennas, shape.Frames, shape.TransmitAntennas);

    private double? AddSymbols(ArraySet arrays, ComplexMatrix[] soft)
    {
        double moved = 0, count = 0;
        for (int m = 0; m < soft.Length; m++)
        {
            var x = arrays[MultipathTraining.SymbolName(m)] = soft[m].Transpose().AsArray();
            if (options.Constellation is { } constellation && !knownSymbols)
            {
                var decisions = Decisions.Of(x, shape.TransmitAntennas, constellation);
                arrays[MultipathTraining.DecidedName(m)] = decisions.Points;
                int data = x.Data.Length - shape.TransmitAntennas;
                (moved, count) = (moved + (Math.Pow(decisions.Evm ?? 0, 2) * data), count + data);
            }
        }

        return count > 0 ? Math.Sqrt(moved / count) : null;
    }

    // The channel so far, and its squared error under unit noise: the white part, and that of each antenna's scale.
    private sealed class Findings(ComplexMatrix channel)
    {
        public ComplexMatrix Channel { get; set; } = channel;

        public double WhiteError { get; set; }

        public double ScaleError { get; set; }

        public PathEstimate? Paths { get; set; }

        public Dictionary<string, double> Figures { get; } = [];
    }
}
