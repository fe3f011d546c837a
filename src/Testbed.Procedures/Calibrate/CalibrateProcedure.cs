namespace Testbed.Procedures;

/// <summary>Runs a calibration script. The file in use is replaced last, in one step, and only when every step has passed.</summary>
internal sealed class CalibrateProcedure : Procedure<CalibrationResult>
{
    private const long MostReadings = 1 << 22;

    private readonly CalibrationScript _script;
    private readonly IReadOnlyList<CalibrationStep> _steps;
    private CalibrationProgress? _progress;
    private List<StepResult> _plan = [];

    public CalibrateProcedure(IBench bench)
        : base("calibration", bench) => (_script, _steps) = CalibrationScript.Parse(bench.Settings.Calibration.Script ?? [], "The script");

    // What is measured must not depend on what an earlier calibration found.
    protected override IBench Opened => Bench.Uncalibrated;

    /// <summary>Checks the script against the bench that the settings describe, without touching a device.</summary>
    public CalibrationResult Plan() => new() { Name = _script.Name, Steps = Plan(Opened.Design()) };

    protected override void RequireUnused(RunFolder folder)
    {
        if (CalibrationProgress.IsIn(folder) || File.Exists(folder.File(CalibrationFiles.Name)))
        {
            throw new BadInputException($"{folder.Root} already holds a calibration.", $"Choose another --out, or carry on an unfinished one with: testbed resume {folder.Root}");
        }

        folder.RequireUnused();
    }

    protected override RunRecord ReadRecord(RunFolder folder)
    {
        _progress = CalibrationProgress.IsIn(folder) ? CalibrationProgress.Read(folder) : null;
        return File.Exists(folder.Record) || _progress is null ? folder.ReadRecord() : _progress.AsRecord();
    }

    protected override void Check(Rig rig)
    {
        _plan = Plan(rig.Design);
        var start = CalibrationFiles.Start(Bench.Settings, rig, _script.Name, _progress?.Draft);
        _progress = new CalibrationProgress { Steps = _progress?.Steps ?? [], Draft = start };
        if (!rig.Design.Radio.ReadsPhase)
        {
            rig.Findings.Warn("This instrument reads power and no phase, so it measures no state table and finds no stuck elements.");
        }
    }

    protected override CalibrationResult Run(Rig rig, RunFolder folder, RunRecord record)
    {
        var (progress, probe) = (_progress!, new LinkProbe(rig));
        try
        {
            for (int i = progress.Steps.Count; i < _steps.Count; i++)
            {
                bool stopped = _script.StopOnFailure && progress.Steps.Any(step => step.Status == StepStatus.Failed);
                var skipped = _plan[i].Status == StepStatus.Skipped ? _plan[i]
                    : stopped ? _plan[i] with { Status = StepStatus.Skipped, Readings = 0, Seconds = 0, Notes = ["Skipped, since an earlier step failed."] }
                    : null;
                var bench = new StepBench(rig, probe, _steps[i].Name, _script.Symbols, new SeededRandom(rig.Settings.Seed).Fork("calibration", i)) { Calibration = progress.Draft };
                progress = skipped is null ? Measure(_steps[i], bench, progress) : progress with { Steps = [.. progress.Steps, skipped] };
            }

            rig.Job.Cancellation.ThrowIfCancellationRequested();
            return Finish(rig, folder, record, progress);
        }
        catch (Exception e) when (e is OperationCanceledException or DeviceFaultException)
        {
            rig.Job.Logger.LogWarning("Stopped after {Done} of {Total} steps, with no calibration file changed", progress.Steps.Count, _steps.Count);
            JUnitFile.Write(folder.File(CalibrationFiles.JUnit), _script.Name, [.. progress.Steps, .. _plan.Skip(progress.Steps.Count)], e is DeviceFaultException ? e.Message : "Interrupted.");
            throw;
        }
    }

    private CalibrationResult Finish(Rig rig, RunFolder folder, RunRecord record, CalibrationProgress progress)
    {
        string[] failures = [.. progress.Steps.SelectMany(step => step.Failures.Select(failure => $"{step.Name}: {failure}")), .. rig.Findings.Doubts];
        var result = new CalibrationResult
        {
            Name = _script.Name,
            Passed = failures.Length == 0,
            Folder = folder.Root,
            File = failures.Length > 0 ? null : Bench.Settings.Calibration.Path is { Length: > 0 } path ? path : folder.File(CalibrationFiles.Name),
            Surface = rig.SurfaceIdentity,
            Radio = rig.RadioIdentity,
            StuckElements = progress.Draft.StuckElements,
            Steps = progress.Steps,
            Warnings = rig.Findings.Warnings,
            Doubts = failures,
        };
        JUnitFile.Write(folder.File(CalibrationFiles.JUnit), _script.Name, progress.Steps);
        CalibrationReport.Write(folder, result, progress.Draft, record.Settings, rig.Design.Surface);
        progress.Draft.Write(folder.File(result.File is null ? "rejected.json" : CalibrationFiles.Name));
        if (result.File is not null && result.File != folder.File(CalibrationFiles.Name))
        {
            progress.Draft.Write(result.File);
        }

        return result;
    }

    private List<StepResult> Plan(Design design)
    {
        LinkProbe.RequireUsable(design);
        var settings = design.Settings;
        var each = design.ReadingTime(_script.Symbols);
        List<StepResult> plan = [.. _steps.Select(step =>
        {
            var result = new StepResult { Name = step.Name, Step = step.Step, Limits = step.Limits };
            if (step.NeedsPhase && !design.Radio.ReadsPhase)
            {
                return result with { Status = StepStatus.Skipped, Notes = ["Skipped, since the instrument reads no phase."] };
            }

            if (step.Obstacle(design) is { } obstacle)
            {
                return step.Optional
                    ? result with { Status = StepStatus.Skipped, Notes = [$"Skipped, since {obstacle}."] }
                    : throw new BadInputException($"The step '{step.Name}' cannot run: {obstacle}.", "Change the bench, remove the step, or mark it \"optional\": true.");
            }

            long readings = step.Readings(design.Surface);
            return readings <= MostReadings && (double)readings * settings.ReceiveAntennas * Math.Max(_script.Symbols, settings.TransmitAntennas) <= Design.MaxSamples
                ? result with { Readings = readings, Seconds = (readings * each.TotalSeconds) + step.Waiting.TotalSeconds }
                : throw new BadInputException($"The step '{step.Name}' would take {readings:N0} readings.", $"Keep it within {MostReadings:N0} readings and {Design.MaxSamples:N0} samples: use fewer states, repeats or symbols.");
        })];
        return plan.Exists(step => step.Status == StepStatus.Planned)
            ? plan
            : throw new BadInputException("Every step of the script would be skipped on this bench.", design.Radio.ReadsPhase ? "Choose a script that suits it." : "Its instrument reads power and no phase; choose a script such as standard.");
    }

    private static CalibrationProgress Measure(CalibrationStep step, StepBench bench, CalibrationProgress progress)
    {
        var (engine, logger) = (bench.Rig.Engine, bench.Rig.Job.Logger);
        // The tolerance leaves a tail of the transient, so later steps wait a quarter longer than was measured.
        engine.ExtraSettling = TimeSpan.FromMilliseconds(step is SettlingStep ? 0 : Math.Max(0, (1.25 * progress.Draft.SettleTimeMs ?? 0) - bench.Rig.Settings.SettleTime.TotalMilliseconds));
        logger.LogInformation("Step {Name}", step.Name);
        var (readings, seconds) = (engine.Readings, engine.Seconds);
        step.Measure(bench);
        var figures = bench.Figures.Where(figure => double.IsFinite(figure.Value)).ToDictionary(StringComparer.OrdinalIgnoreCase);
        bool explained = bench.Failures.Count > 0;
        foreach (var (name, limit) in step.Limits)
        {
            bool measured = figures.TryGetValue(name, out double value);
            bench.Require(measured ? limit.Admits(value) : explained, measured ? $"{name} is {value:G4}, and must be {limit}." : $"{name} could not be measured.");
        }

        var result = new StepResult
        {
            Name = step.Name,
            Step = step.Step,
            Status = bench.Failures.Count == 0 ? StepStatus.Passed : StepStatus.Failed,
            Readings = engine.Readings - readings,
            Seconds = engine.Seconds - seconds,
            Figures = figures,
            Limits = step.Limits,
            Failures = bench.Failures,
            Notes = bench.Notes,
            Traces = bench.Traces,
        };
        logger.LogInformation("Step {Name}: {Status} {Failures}", step.Name, result.Status, result.Failures);
        var all = figures.Select(figure => KeyValuePair.Create($"{step.Name}.{figure.Key}", figure.Value)).Concat(bench.Calibration.Figures);
        return progress with
        {
            Steps = [.. progress.Steps, result],
            Draft = bench.Calibration with { Figures = all.DistinctBy(figure => figure.Key, StringComparer.OrdinalIgnoreCase).OrderBy(figure => figure.Key, StringComparer.Ordinal).ToDictionary() },
        };
    }
}
