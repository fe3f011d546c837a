namespace Testbed.Bench;

/// <summary>Chooses a pattern from a file, with no device.</summary>
internal static class OfflineOptimization
{
    private const int MostStates = 65536;

    /// <summary>The table of lists such as <c>0,180</c> and <c>0,-1.5</c>; null when neither is given.</summary>
    public static StateTable? Table(string? phasesDeg, string? gainsDb, Action<string> warn)
    {
        if (phasesDeg is null)
        {
            return gainsDb is null ? null : throw new BadInputException("--gains needs --phases.", "Give the phase of each state in degrees, as in --phases 0,180.");
        }

        double[] phases = NumberList.Parse(phasesDeg, "--phases", MostStates), gains = gainsDb is null ? new double[phases.Length] : NumberList.Parse(gainsDb, "--gains", MostStates);
        if (gains.Length != phases.Length || gains.Any(gain => Math.Abs(gain) > 200))
        {
            throw new BadInputException($"--gains does not suit the {phases.Length} phases.", "Give one gain for each phase, within ±200 dB.");
        }

        if (Phases.RadiansWarning(phases, "--phases") is { } radians)
        {
            warn(radians);
        }

        return phases.Length > 1
            ? StateTable.Common([.. phases.Zip(gains, (phase, gain) => Phases.FromDegrees(phase, Decibels.ToAmplitude(gain)))])
            : throw new BadInputException("--phases gives one state, so there is nothing to choose.", "List the phase of every state in degrees, as in --phases 0,180.");
    }

    /// <param name="settings">The goal; and the board and its calibration, where <paramref name="table"/> is null.</param>
    /// <param name="path">An estimate, or a run folder.</param>
    /// <param name="table">The states to choose from.</param>
    /// <param name="output">Where to write the pattern, if anywhere.</param>
    /// <param name="job">The log and the cancellation.</param>
    public static OptimizeResult FromEstimate(Settings settings, string path, StateTable? table, string? output, JobContext job)
    {
        path = Directory.Exists(path) ? new RunFolder(path).Estimate : path;
        CheckOutput(output, path);
        var (aim, findings) = (settings.Optimize, new Findings(job.Logger));
        List<string> unreadable = [];
        var arrays = ArrayFile.Read(path, unreadable);
        if (unreadable.Concat(arrays.Texts.Keys).FirstOrDefault(name => name is "cascaded" or "Hd") is { } notNumbers)
        {
            throw new BadInputException($"{path}: {notNumbers} is not a full array of numbers.", "Store it as a plain complex array.");
        }

        var estimate = EstimatedLink.Of(arrays, settings.Radio.FrequencyHz, findings.Warn);
        bool described = table is not null || DescribesStates(settings);
        var (surface, calibration) = SurfaceOf(settings, estimate.Cascaded.Shape[1], described ? table : RememberedTable.Choose(arrays, null, findings.Warn), findings);
        if (surface.Elements != estimate.Cascaded.Shape[1])
        {
            throw new BadInputException($"{path} is for {estimate.Cascaded.Shape[1]} elements, and the settings describe a surface of {surface.Elements}.", "Give --phases, or that surface's settings.");
        }

        surface = described ? surface with { Table = RememberedTable.Choose(arrays, surface.Table, findings.Warn)! } : surface;

        // Powers of very small channels would underflow.
        double scale = estimate.Cascaded.Data.Concat(estimate.Direct?.Data ?? []).Max(z => z.Magnitude) is > 1e-300 and var largest ? largest : 1;
        var link = LinkModel.Of(estimate.Cascaded, estimate.Direct, surface.Table);
        link = link with { Paths = link.Paths.Scaled(1 / scale), Static = Array.ConvertAll(link.Static, z => z / scale) };
        double noise = aim.NoiseDb is { } noiseDb ? Math.Clamp(Decibels.ToPower(noiseDb) / scale / scale, 1e-30, 1e30)
            : aim.Goal == OptimizeGoal.Rate ? throw new BadInputException("The rate depends on the noise, which an estimate does not hold.", "Set optimize.noiseDb to the noise of one sample, in dB on the channel's scale.")
            : 0;
        var choice = PatternChoice.Of(link, aim.GoalFor(link, noise, 0), new SurfacePattern([]), job.Cancellation) with
        {
            Warnings = findings.Warnings,
            Doubts = link.Paths.Energy > 0 ? [.. DoubtsAbout(path)] : ["cascaded is zero everywhere, so every pattern is as good as any other. Check the estimate."],
        };
        return Finish(choice, output, surface, choice.Predicted(aim.Goal, OptimizeMethod.Estimate, surface, 20 * Math.Log10(scale)) with { Calibration = calibration?.Identity });
    }

    /// <summary>As <see cref="FromEstimate"/>, from a list of patterns with a power in dBm beside each; without a table, a board of 1 bit.</summary>
    public static OptimizeResult FromLog(Settings settings, string path, StateTable? table, string? output, JobContext job)
    {
        CheckOutput(output, path);
        PatternMethods.RequireGoalOfPowers(settings.Optimize);
        var (log, findings) = (PatternList.Read(path), new Findings(job.Logger));
        double[] powersDbm = log.PowersDbm();
        if (powersDbm.Any(dbm => Math.Abs(dbm) > 300))
        {
            throw new BadInputException($"{path} holds a power of {powersDbm.MaxBy(Math.Abs):G4} dBm.", "Give powers in dBm, and remove the readings that failed.");
        }

        bool assumed = table is null && !DescribesStates(settings);
        table = assumed ? StateTable.Uniform(1) : table;
        var (surface, calibration) = SurfaceOf(settings, Math.Max(1, log.GuessElements(HexStates.Bits(table?.States ?? 2))), table, findings);
        PowerFit.RequireSize(log.Count, surface.Elements);
        IReadOnlyList<SurfacePattern> patterns;
        try
        {
            patterns = log.Patterns(surface with { CanSwitchOff = true }, table is null ? SurfaceRig.Order(settings.Surface, surface) : null);
        }
        catch (BadInputException e) when (assumed)
        {
            throw new BadInputException(e.Cause, $"{e.Cure} A board of 1 bit was assumed; for another, give --phases, as in --phases 0,90,180,270, or describe it in the settings.", e);
        }

        var choice = PatternChoice.OfPowers([.. patterns.Select(pattern => pattern.States)], Array.ConvertAll(powersDbm, Decibels.ToPower), surface.Table, settings.Optimize.Goal, new SurfacePattern([]), job.Cancellation);
        choice.Warnings.ToList().ForEach(findings.Warn);
        return Finish(choice, output, surface, choice.Predicted(settings.Optimize.Goal, OptimizeMethod.Power, surface) with
        {
            PowerUnit = "dBm",
            Readings = log.Count,
            BestLoggedDb = powersDbm.Max(),
            Calibration = calibration?.Identity,
            Warnings = findings.Warnings,
        });
    }

    // An estimate that lies in its run's folder keeps that run's verdict.
    private static IEnumerable<string> DoubtsAbout(string estimate) =>
        RunFolder.Holding(estimate) is { } run && AtomicFile.IsSameFile(run.Estimate, estimate) && File.Exists(run.Result) && JsonInput.Read(run.Result)["doubts"] is JsonArray doubts
            ? doubts.Select(doubt => $"The estimate is in doubt: {doubt}")
            : [];

    private static void CheckOutput(string? output, string input)
    {
        if (output is not null)
        {
            PatternFiles.CheckWritable(output, input);
        }
    }

    private static OptimizeResult Finish(PatternChoice choice, string? output, SurfaceInfo surface, OptimizeResult result)
    {
        if (output is not null)
        {
            choice.Write(output, surface);
        }

        return result with { File = output };
    }

    private static bool DescribesStates(Settings settings) =>
        settings.Calibration.Path is not null || settings.Surface is { PhasesDeg: not null } or { Bits: not 16 } || BoardRig.Of(settings.Surface).HasOwnStates;

    private static (SurfaceInfo Surface, CalibrationInUse? Calibration) SurfaceOf(Settings settings, int elements, StateTable? table, Findings findings)
    {
        if (table is not null)
        {
            return (SurfaceInfo.Of(elements, table), null);
        }

        if (!DescribesStates(settings))
        {
            throw new BadInputException("Nothing says which states the elements have.", "Give their phases in degrees, as in --phases 0,180, or describe the board in the settings.");
        }

        var calibration = CalibrationLoader.Load(settings with { StaticPath = true }, SurfaceRig.Describe(settings.Surface, SurfaceInfo.Of(elements, StateTable.Uniform(16))));
        calibration.Warnings.ToList().ForEach(findings.Warn);
        return (calibration.Surface, calibration);
    }
}
