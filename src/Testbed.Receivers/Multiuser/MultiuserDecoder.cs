namespace Testbed.Receivers;

/// <summary>Runs a multiuser receiver, detects the symbols, and judges the result.</summary>
internal sealed class MultiuserDecoder(string receiver, MultiuserShape shape, ReceiverOptions options, IReadOnlyList<string> caveats) : IDecoder
{
    // Decisions on the data block join the channel fit only when fewer than this share should be wrong.
    private const double DataSer = 0.01;
    private readonly MultiuserCapture _capture = new(shape);
    private readonly MatrixPool _pool = new();
    private readonly double[] _userWeights = Array.ConvertAll(shape.Power, power => 1 / power);

    public Estimate Decode(ArraySet blocks)
    {
        _capture.Load(blocks);
        _pool.Taken = 0;
        var pilot = new Stage(_capture.Pilot, shape.Pilots, _pool);
        var found = receiver switch
        {
            "gram" => Gram(pilot),
            "pilot-ls" => LeastSquares(pilot, KnownStages(blocks)),
            _ => Joint(pilot, blocks),
        };
        var symbols = Detect(found, blocks, out double? evm);
        var arrays = found.Channels.ToArrays(shape).With(symbols);
        double[] elements = SilentElements.Energies(arrays["cascaded"]);
        double energy = elements.Sum();
        double errorGain = found.PathErrors.Select((error, n) => error / (shape.On[n] - shape.Off[n]).Power()).Sum();
        errorGain += found.Evidence.NoiseVariance is > 0 and var noise ? found.LostShare * energy / noise : 0;
        var quality = (found.Evidence with { Evm = evm }).Judge(errorGain, energy);
        if (receiver != "gram" && quality.Trusted && found.Doubts.Count == 0)
        {
            int freedom = receiver == "pilot-ls" ? shape.Antennas * shape.Users : shape.Antennas + shape.Users - 1;
            found.Warnings.AddRange(new SilentElements(freedom, Math.Min(shape.Antennas, shape.Users)).Warnings(elements, errorGain * found.Evidence.NoiseVariance ?? 0));
        }

        return new(arrays, quality with
        {
            PredictedNmseDb = receiver == "gram" ? null : quality.PredictedNmseDb,
            Figures = found.Figures,
            Warnings = [.. caveats, .. quality.Warnings, .. found.Warnings],
            Doubts = [.. found.Doubts, .. quality.Doubts],
        });
    }

    /// <summary>The fit that is told every symbol.</summary>
    internal static StarFit KnownSymbolFit(MultiuserShape shape, Stage pilot, Stage[] stages, Stage? data, MatrixPool pool)
    {
        var (hub, spokes) = shape.Staged ? (stages[0], (Stage[])[pilot, .. stages[1..]]) : (pilot, stages);
        return new(hub, spokes, StarFit.Start(hub, spokes), pool, data, shape.Staged ? 1 : 0);
    }

    /// <summary>Each path's squared error under unit noise when every block's channel is fitted alone.</summary>
    internal static double[] FreeErrors(MultiuserShape shape, Stage pilot, Stage[] stages)
    {
        double Error(Stage stage) => shape.Antennas * shape.Power.Select((power, l) => stage.Inverse[l, l].Real / power).Sum();
        return [.. stages.Select((stage, n) => Error(stage) + Error(shape.Staged && n > 0 ? stages[0] : pilot))];
    }

    private static Complex[] Interleave(ComplexMatrix[] stages)
    {
        var values = GC.AllocateUninitializedArray<Complex>(stages.Length * stages[0].Data.Length);
        for (int i = 0, at = 0; at < values.Length; i++)
        {
            foreach (var stage in stages)
            {
                values[at++] = stage.Data[i];
            }
        }

        return values;
    }

    private Stage[] KnownStages(ArraySet blocks) => [.. _capture.Stages.Select((received, n) => new Stage(received, shape.SymbolsOf(blocks, n), _pool))];

    private StarFit Solve(StarFit fit) => fit.Solve(options.Iterate(tolerance: 3e-3, maxIterations: 500));

    private MultiuserFindings Gram(Stage pilot)
    {
        var channels = GramEstimator.Estimate(shape, _capture, pilot.Free);
        double energy = pilot.Energy, residual = pilot.FreeResidual();
        for (int n = 0; n < shape.Elements; n++)
        {
            energy += _capture.Stages[n].Energy;
            residual += new LinearDetector(channels.InBlock(n + 1, shape.Staged)).Detect(_capture.Stages[n]).Left.Sum();
        }

        long stageSamples = (long)shape.Elements * shape.StageSymbols;
        var found = new MultiuserFindings(channels, new(energy, residual, pilot.Samples + (stageSamples * shape.Antennas), pilot.Matched.Data.Length + (stageSamples * shape.Users)), []);
        double floor = channels.Steps.Energy is > 0 and < double.PositiveInfinity ? GramEstimator.BeyondRankOne(channels) : 1;
        found.Figures["beyondRankOne"] = floor;
        if (floor > 0.1 || Math.Min(shape.Users, shape.Antennas) == 1)
        {
            found.Doubts.Add(floor > 0.1 ? $"{floor:P0} of the estimate is not rank one for each element, and so is error. Use 'auto'." : "With one user or antenna nothing can check the Gram estimate. Use 'auto'.");
        }

        return found;
    }

    private MultiuserFindings LeastSquares(Stage pilot, Stage[] stages)
    {
        Stage[] all = [pilot, .. stages];
        var channels = StagedChannels.Of(pilot.Free, [.. stages.Select((stage, n) => stage.Free.Minus(shape.Staged && n > 0 ? stages[0].Free : pilot.Free))]);
        var evidence = new FitEvidence(all.Sum(s => s.Energy), all.Sum(s => s.FreeResidual()), all.Sum(s => (long)s.Samples), all.Sum(s => (long)s.Matched.Data.Length));
        if (evidence.NoiseVariance is null && Solve(KnownSymbolFit(shape, pilot, stages, null, _pool)) is var fit)
        {
            // With T = L nothing is left over, but the paths' rank still shows the noise.
            evidence = new(fit.Energy, fit.Residual, fit.Samples, fit.Parameters);
        }

        var found = new MultiuserFindings(channels, evidence, FreeErrors(shape, pilot, stages));
        found.CheckIndependence(stages);
        return found;
    }

    private MultiuserFindings Joint(Stage pilot, ArraySet blocks)
    {
        var blind = shape.KnownSymbols ? null : new BlindFit(_capture, pilot, options.Constellation, _pool, Solve);
        var fit = blind?.Fit ?? Solve(KnownSymbolFit(shape, pilot, KnownStages(blocks), null, _pool));
        var alphabet = blind is null ? options.Constellation : blind.Decided ? blind.Alphabet : null;
        Stage[] stages = fit.Stages;
        if (DataStage(fit, blocks, alphabet) is { Independent: true } data)
        {
            fit = Solve(new(stages[0], stages[1..], fit.UserSides, _pool, data, shape.Staged ? 1 : 0));
        }

        long softSymbols = blind is { Decided: false } ? (long)shape.Elements * shape.StageSymbols * shape.Users : 0;
        var evidence = new FitEvidence(fit.Energy, fit.Residual, fit.Samples, fit.Parameters + softSymbols) { Progress = fit.Progress };
        var found = new MultiuserFindings(StagedChannels.Of(fit, shape.Staged), evidence, fit.PathErrors(_userWeights)) { Alphabet = alphabet };
        found.CheckIndependence(stages);
        if (blind is not null)
        {
            found.CheckDecisions(blind, shape, options.Constellation is not null);
        }

        if (softSymbols == 0)
        {
            found.CheckStructure(fit);
        }

        return found;
    }

    private Stage? DataStage(StarFit fit, ArraySet blocks, Constellation? alphabet)
    {
        if (_capture.Data is not { } received)
        {
            return null;
        }

        if (shape.KnownData)
        {
            return new(received, new(shape.DataSymbols, shape.Users, blocks[MultiuserTraining.DataName].Data), _pool);
        }

        if (alphabet is null || shape.Antennas <= shape.Users)
        {
            return null;
        }

        var detection = Detection.Of(received, fit.AllOn(), alphabet);
        return detection.ExpectedSer(alphabet) < DataSer && !detection.OffAlphabet(alphabet, shape.Antennas) ? new(received, detection.Decided, _pool) : null;
    }

    private ArraySet Detect(MultiuserFindings found, ArraySet blocks, out double? evm)
    {
        var kind = options.Multiuser.Detector ?? (receiver == "gram" ? Detector.MatchedFilter : Detector.ZeroForcing);
        found.Figures["matchedFilter"] = kind == Detector.MatchedFilter ? 1 : 0;
        var alphabet = options.Constellation ?? found.Alphabet;
        var arrays = new ArraySet();
        double moved = 0, count = 0;
        ComplexMatrix Soft(StageSamples received, int block) => new LinearDetector(found.Channels.InBlock(block, shape.Staged), kind).Detect(received).Soft;
        void Add(string name, string decidedName, ComplexArray soft)
        {
            arrays[name] = soft;
            if (alphabet is not null)
            {
                var points = arrays[decidedName] = new(GC.AllocateUninitializedArray<Complex>(soft.Data.Length), [.. soft.Shape]);
                alphabet.DecideAll(soft.Data, points.Data);
                (moved, count) = (moved + Vectors.DistanceSquared(soft.Data, points.Data), count + soft.Data.Length);
            }
        }

        if (shape.Staged && shape.KnownSymbols && receiver != "gram")
        {
            arrays["X"] = blocks["X"].Reshape(shape.StageSymbols, shape.Users, shape.Elements);
        }
        else if (shape.Staged)
        {
            var stages = kind == Detector.ZeroForcing && found.Soft is { } soft ? soft : [.. _capture.Stages.Select((stage, n) => Soft(stage, n + 1))];
            Add("X", "symbols", new(Interleave(stages), shape.StageSymbols, shape.Users, shape.Elements));
        }

        if (_capture.Data is { } data)
        {
            Add(MultiuserTraining.DataName, MultiuserTraining.DecidedDataName, Soft(data, shape.Elements + 1).AsArray());
        }

        evm = count > 0 ? Math.Sqrt(moved / count) : null;
        if (evm > 0.25 * alphabet?.MinimumDistance && found.Doubts.Count == 0)
        {
            found.Warnings.Add($"The EVM is {evm:P0}, so many of the decided symbols are wrong. {(kind == Detector.MatchedFilter ? "Use zero forcing." : "Raise the SNR, or check the constellation.")}");
        }

        return arrays;
    }
}
