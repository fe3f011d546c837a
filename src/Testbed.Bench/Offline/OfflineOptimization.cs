namespace Testbed.Bench;

/// <summary>Chooses a pattern from a file, with no device.</summary>
internal static class OfflineOptimization
{
    /// <param name="settings">The goal; and the board and its calibration, where <paramref name="table"/> is null.</param>
    /// <param name="path">An estimate, a fit, or a folder that holds one.</param>
    /// <param name="table">The states to choose from.</param>
    /// <param name="output">Where to write the pattern, if anywhere.</param>
    /// <param name="job">The log and the cancellation.</param>
    public static OptimizeResult FromEstimate(Settings settings, string path, StateTable? table, string? output, JobContext job)
    {
        CheckOutput(output, StoredLink.FileOf(path));
        var (aim, findings) = (settings.Optimize, new Findings(job.Logger));
        var stored = new StoredLink(settings, path, table, findings);
        var (fit, band) = stored.Over(settings.Radio.FrequencyHz, aim.BandHz);
        if (!fit.HasPhase)
        {
            aim.RequireGoalOfPowers();
        }

        // Powers of very small channels would underflow.
        double scale = fit.Link.Paths.Data.Concat(fit.Link.Static).Max(z => z.Magnitude) is > 1e-300 and var largest ? largest : 1;
        fit = fit with
        {
            Link = fit.Link with { Paths = fit.Link.Paths.Scaled(1 / scale), Static = Array.ConvertAll(fit.Link.Static, z => z / scale) },
            Floor = fit.Floor / scale / scale,
        };
        double noise = aim.NoiseDb is { } noiseDb ? Math.Clamp(Decibels.ToPower(noiseDb) / band.Count / scale / scale, 1e-30, 1e30)
            : aim.Goal != OptimizeGoal.Rate ? 0
            : throw new BadInputException(
                "The rate depends on the noise, which an estimate does not hold.",
                "Set optimize.noiseDb to the noise of one sample, in dB on the channel's scale.");
        var choice = PatternChoice.Of(fit, aim.GoalFor(fit, noise, 0), 0, new SurfacePattern([]), job.Cancellation) with
        {
            Warnings = findings.Warnings,
            Doubts = fit.Link.Paths.Energy > 0 ? [.. stored.Doubts] : ["cascaded is zero everywhere, so every pattern is as good as any other. Check the estimate."],
        };
        var result = choice.Predicted(aim.Goal, fit.HasPhase ? OptimizeMethod.Estimate : OptimizeMethod.Power, settings, stored.Surface, 20 * Math.Log10(scale));
        return Finish(choice, output, stored.Surface, band.Describe(result) with { PowerUnit = fit.HasPhase ? "dB" : "dBm", Calibration = stored.Calibration?.Identity });
    }

    /// <summary>As <see cref="FromEstimate"/>, from a list of patterns with a power in dBm beside each; without a table, a board of 1 bit.</summary>
    public static OptimizeResult FromLog(Settings settings, string path, StateTable? table, string? output, JobContext job)
    {
        CheckOutput(output, StoredReadings.FileOf(path));
        var (aim, findings) = (settings.Optimize, new Findings(job.Logger));
        aim.RequireGoalOfPowers();
        ServedBand.Of(null, null, aim.BandHz);
        var (readings, points, _, calibration) = StoredReadings.Read(settings, path, table, findings);
        double[] powers = [.. Enumerable.Range(0, readings.Count).Select(k => Vectors.Energy(readings.Values.Row(k)) / points)];
        readings = LinkReadings.OfPowers(readings.Surface with { CanSwitchOff = false }, readings.Patterns, powers);
        var log = LogFit.Of(readings, job.Cancellation);
        var (fit, verdict) = (log.Fit, FitResult.Of(log, readings, settings));
        verdict.Warnings.ToList().ForEach(findings.Warn);
        var choice = PatternChoice.Of(fit, aim.GoalFor(fit, 0, 1e-4 * fit.VaryingPower), 0, new SurfacePattern([]), job.Cancellation) with
        {
            Readings = readings.Count,
            Warnings = findings.Warnings,
            Doubts = verdict.Doubts,
        };
        return Finish(choice, output, readings.Surface, choice.Predicted(aim.Goal, OptimizeMethod.Power, settings, readings.Surface) with
        {
            PowerUnit = "dBm",
            Checked = true,
            CheckNmseDb = verdict.CheckNmseDb,
            BestLoggedDb = Decibels.FromPower(powers.Max()),
            Calibration = calibration?.Identity,
        });
    }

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
}
