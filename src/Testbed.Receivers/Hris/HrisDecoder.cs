namespace Testbed.Receivers;

/// <summary>
/// Runs one HRIS receiver and judges its result. The joint fit is efficient, so a published receiver's error is
/// that fit's expected error plus the distance between the two, whether noise, coarse feedback or a wrong turn caused it.
/// </summary>
internal sealed class HrisDecoder : IDecoder
{
    private readonly HrisWorkspace _work;
    private readonly HrisJointFit _joint;
    private readonly HrisPair? _pair;
    private readonly HrisPairFit? _published;
    private readonly ReceiverOptions _options;
    private readonly bool _needsSymbols, _fewBlocks;
    private readonly IReadOnlyList<string> _warnings;

    /// <param name="schedule">The schedule.</param>
    /// <param name="pair">The receiver; null for <c>auto</c>.</param>
    /// <param name="needsSymbols">Whether every capture comes with X.</param>
    /// <param name="options">The options.</param>
    public HrisDecoder(HrisSchedule schedule, HrisPair? pair, bool needsSymbols, ReceiverOptions options)
    {
        var design = new HrisDesignCheck(schedule);
        var verdict = design.Assess(pair, needsSymbols);
        verdict.Require(pair?.Name ?? "auto");
        (_pair, _options, _needsSymbols, _fewBlocks) = (pair, options, needsSymbols, !needsSymbols && !design.SeparatesPaths);
        _warnings = pair is null && options.Hris.FeedbackBits is not null
            ? [.. verdict.Warnings, "The receiver 'auto' fits Ys itself and uses no control link, so hris.feedbackBits has no effect on it."]
            : verdict.Warnings;
        _work = new HrisWorkspace(schedule);
        _joint = new HrisJointFit(_work, design, pair is null ? options : options with { Tolerance = null, MaxIterations = null });
        _published = pair is null ? null : new HrisPairFit(_work, pair, options);
    }

    public Estimate Decode(ArraySet blocks)
    {
        var (received, sensed, known) = _work.Schedule.Read(blocks, _needsSymbols || (_pair is null && blocks.Contains("X")));
        _work.Reflected.Receive(received);
        _work.Sensed.Receive(sensed);
        _joint.Run(known);
        var arrays = Channels();
        double[] elements = SilentElements.Energies(arrays["cascaded"]);
        var errors = _joint.Errors;
        var energies = (Cascaded: _work.Factors.CascadedEnergy, G: _work.Factors.G.Energy, H: _work.Factors.H.Energy);
        Dictionary<string, double> figures = [];
        if (_published is not null)
        {
            _published.Run(known, _joint.ConstellationRefuted ? null : _options.Constellation);
            var reference = arrays;
            arrays = Channels();
            errors += new HrisErrors(Gap("cascaded", energies.Cascaded), Gap("G", energies.G), Gap("H", energies.H));

            double Gap(string name, double energy) =>
                energy > 0 ? Vectors.DistanceSquared(arrays[name].Data, reference[name].Data) / reference[name].Energy * energy : 0;
        }

        double? evm = AddSymbols(arrays, "X", "symbols", _work.Factors.X, _published is null ? _joint.Fixed : known);
        var station = Judge(_joint.ReflectedEvidence with { Evm = known is null ? evm : null }, errors.Cascaded, _joint.Errors.Cascaded, energies.Cascaded);
        var surface = Judge(_joint.SensedEvidence, errors.G, _joint.Errors.G, energies.G);
        figures["sensedResidual"] = surface.Residual;
        AddFigure("sensedSnrDb", surface.SnrDb);
        AddFigure("predictedNmseG", Linear(surface));
        AddFigure("predictedNmseH", Linear(Judge(_joint.ReflectedEvidence, errors.H, _joint.Errors.H, energies.H)));
        List<string> doubts = [], warnings = [];
        double misfit = Math.Max(CheckFit("Y", _work.Reflected, _joint.ReflectedEvidence, doubts, warnings), CheckFit("Ys", _work.Sensed, _joint.SensedEvidence, doubts, warnings));
        if (station.Trusted && doubts.Count == 0)
        {
            var (antennas, links) = (_work.Schedule.ReceiveAntennas, _work.Schedule.TransmitAntennas);
            warnings.AddRange(new SilentElements(antennas, Math.Min(antennas, links)).Warnings(elements, _joint.Errors.Cascaded / energies.Cascaded * elements.Sum()));
        }

        var quality = station with
        {
            Figures = figures,
            Warnings = [.. _warnings, .. station.Warnings, .. surface.Warnings.Select(AtSurface), .. warnings, .. ConstellationWarning()],
            Doubts = [.. station.Doubts, .. surface.Doubts.Select(AtSurface), .. doubts],
        };
        return new Estimate(arrays, (_published is null ? quality : WithPair(quality, arrays, figures, known)).WithMisfit(misfit));

        static double? Linear(FitQuality quality) => quality.PredictedNmseDb is { } db ? Decibels.ToPower(db) : null;

        void AddFigure(string name, double? value)
        {
            if (value is { } figure)
            {
                figures[name] = figure;
            }
        }
    }

    private static string AtSurface(string remark) => $"In the sensed blocks: {remark}";

    // The energy is that of the joint fit, which holds only that fit's own error.
    private static FitQuality Judge(FitEvidence evidence, double error, double ownError, double energy) => double.IsFinite(ownError) || !(evidence.ReceivedEnergy > 0)
        ? evidence.Judge(error / evidence.NoiseVariance ?? 0, energy - ownError + error)
        : evidence.Judge(0, energy) with
        {
            PredictedNmseDb = null,
            Doubts = ["With these symbols and this schedule, part of the channel is not determined. Use more blocks or symbols, and check that the signal arrives."],
        };

    private FitQuality WithPair(FitQuality quality, ArraySet arrays, Dictionary<string, double> figures, ComplexMatrix? known)
    {
        var fit = _published!;
        if (known is null && AddSymbols(arrays, "Xs", "surfaceSymbols", fit.SurfaceSymbols, null) is { } evm && double.IsFinite(evm))
        {
            figures["surfaceEvm"] = evm;
        }

        int atSurface = fit.AtSurface?.Count ?? 0, atStation = fit.AtStation?.Count ?? 0;
        (figures["surfaceIterations"], figures["stationIterations"], figures["sensedResidual"]) = (atSurface, atStation, fit.Residuals.Sensed);
        figures["feedbackBits"] = ControlLink.Bits(_work.Schedule, _pair!.FeedsBackSymbols, _options.Hris.FeedbackBits, _joint.ConstellationRefuted ? null : _options.Constellation);
        bool converged = fit.AtSurface?.Converged != false && fit.AtStation?.Converged != false;
        return quality with
        {
            Residual = fit.Residuals.Reflected,
            Converged = converged,
            Iterations = atSurface + atStation,
            Convergence = (fit.AtStation ?? fit.AtSurface)?.Residuals ?? [],
            Doubts = converged ? quality.Doubts : [.. quality.Doubts, $"BALS did not converge in {Math.Max(atSurface, atStation)} iterations. Raise solver.maxIterations, or use more blocks."],
        };
    }

    private ArraySet Channels()
    {
        var clusters = _work.Schedule.Clusters;
        var g = clusters.Restored(_work.Factors.G, _work.Sensed.Scale);
        var h = clusters.Restored(_work.Factors.H, _work.Reflected.Scale / _work.Sensed.Scale).Transpose();
        return new ArraySet { ["H"] = h.AsArray(), ["G"] = g.AsArray(), ["cascaded"] = PathProducts.Cascaded(h, g) };
    }

    // Returns the EVM.
    private double? AddSymbols(ArraySet arrays, string softName, string decidedName, ComplexMatrix soft, ComplexMatrix? decided)
    {
        var x = arrays[softName] = soft.Transpose().AsArray();
        if (_options.Constellation is not { } constellation)
        {
            return null;
        }

        var points = arrays[decidedName] = (decided ?? _work.Decide(soft, constellation)).Transpose().AsArray();
        int pilots = _work.Schedule.Pilots, data = _work.Schedule.DataSymbols;
        return data > 0 ? Math.Sqrt(Vectors.DistanceSquared(x.Data.AsSpan(pilots), points.Data.AsSpan(pilots)) / data) : null;
    }

    private string[] ConstellationWarning() => _joint.ConstellationRefuted
        ? [$"The symbols do not lie on {_options.Constellation!.Name}, so the channels were fitted without decisions. Check the constellation."]
        : [];

    // Whatever the schedule, the symbols span R dimensions, so what lies outside them is the noise. A wrong schedule,
    // or a wrong turn of a fit with few blocks, leaves more than that. The samples have unit mean power. Returns the misfit's share of it.
    private double CheckFit(string name, CodedLink link, FitEvidence evidence, List<string> doubts, List<string> warnings)
    {
        const double Gross = 0.1, Harmful = 0.01, Slight = 1e-3;
        double allowed = _fewBlocks ? 1e3 * IterationLog.ResidualFloor : Gross;
        if (evidence.NoiseVariance is not { } left || left <= Math.Min(allowed, Slight) || SymbolSubspace.NoiseCeiling(link.Samples, _work.Schedule.Streams) is not { } noise)
        {
            return 0;
        }

        double excess = left - noise;
        string finding = $"The fit leaves {evidence.ResidualEnergy / evidence.ReceivedEnergy:P1} of {name} unexplained";
        const string Causes = "that no element is stuck, and that no path passes beside the surface, which this model does not fit";
        if (excess > allowed || excess > Math.Max(noise, Harmful))
        {
            doubts.Add($"{finding}, far more than its noise. Use more blocks, or check that the schedule is the one the board played, {Causes}.");
        }
        else if (excess > 0)
        {
            warnings.Add($"{finding}, more than its noise. The predicted NMSE counts that misfit, but not what the fit took for channel. Check that the channel held still, {Causes}.");
        }

        return Math.Max(excess, 0);
    }
}
