using System.Diagnostics;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;
using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>Runs a calibration script. The file in use is replaced last, in one step, and only when every step has passed.</summary>
internal static class CalibrationRun
{
    private const long MostReadings = 1 << 22;

    /// <summary>Checks the script against the bench that the settings describe, without touching a device.</summary>
    public static CalibrationResult Plan(Settings settings, JsonObject script, string source = "The script")
    {
        var (parsed, steps) = CalibrationScript.Parse(script, source);
        return new CalibrationResult { Name = parsed.Name, Steps = Plan(new ExperimentDesign(Uncalibrated(settings)), parsed, steps) };
    }

    /// <summary>Starts a calibration in <paramref name="outputFolder"/>, or in a new one under the settings' run folder.</summary>
    public static CalibrationResult Run(Settings settings, JsonObject script, string? outputFolder, JobContext job, string source = "The script")
    {
        var folder = outputFolder is null ? RunFolder.Fresh(settings.RunFolder, "calibration") : new RunFolder(outputFolder);
        RequireUnused(folder);
        return Execute(settings, script, source, folder, null, job);
    }

    /// <summary>The settings that the calibration in a folder was started with.</summary>
    public static Settings SettingsOf(string folder) => JsonBinder.Bind<Settings>(CalibrationProgress.Read(folder).Settings, folder);

    /// <summary>Carries on with the first step that did not finish; a finished calibration gives its result again.</summary>
    public static CalibrationResult Resume(Settings settings, string outputFolder, JobContext job)
    {
        var folder = new RunFolder(outputFolder);
        var progress = CalibrationProgress.Read(folder.Root);
        return progress.Status == RunStatus.Done
            ? JsonBinder.Bind<CalibrationResult>(JsonInput.Read(folder.Result), folder.Result)
            : Execute(settings, progress.Script, folder.Root, folder, progress, job);
    }

    private static void RequireUnused(RunFolder folder)
    {
        if (CalibrationProgress.IsIn(folder.Root) || File.Exists(folder.File(CalibrationFiles.Name)))
        {
            throw new BadInputException($"{folder.Root} already holds a calibration.", $"Choose another --out, or carry on an unfinished one with: testbed calibrate --resume {folder.Root}");
        }

        folder.RequireUnused();
    }

    // What is measured must not depend on what an earlier calibration found.
    private static Settings Uncalibrated(Settings settings) => settings with { Calibration = settings.Calibration with { Path = null } };

    private static List<StepResult> Plan(ExperimentDesign design, CalibrationScript script, IReadOnlyList<CalibrationStep> steps)
    {
        LinkProbe.RequireUsable(design);
        var settings = design.Settings;
        var each = TimeSpan.FromMilliseconds(settings.Surface.SettleTimeMs) + (design.Radio.BlockTime(settings, script.Symbols) ?? default) + SurfaceRig.WireTime(settings.Surface, design.Surface);
        List<StepResult> plan = [.. steps.Select(step =>
        {
            var result = new StepResult { Name = step.Name, Step = step.Step, Limits = step.Limits };
            if (step.Obstacle(design) is { } obstacle)
            {
                return step.Optional
                    ? result with { Status = StepStatus.Skipped, Notes = [$"Skipped, since {obstacle}."] }
                    : throw new BadInputException($"The step '{step.Name}' cannot run: {obstacle}.", "Change the bench, remove the step, or mark it \"optional\": true.");
            }

            long readings = step.Readings(design.Surface);
            return readings <= MostReadings && (double)readings * settings.ReceiveAntennas * Math.Max(script.Symbols, settings.TransmitAntennas) <= ExperimentDesign.MaxSamples
                ? result with { Readings = readings, Seconds = (readings * each.TotalSeconds) + step.Waiting.TotalSeconds }
                : throw new BadInputException($"The step '{step.Name}' would take {readings:N0} readings.", $"Keep it within {MostReadings:N0} readings and {ExperimentDesign.MaxSamples:N0} samples: use fewer states, repeats or symbols.");
        })];
        return plan.Exists(step => step.Status == StepStatus.Planned)
            ? plan
            : throw new BadInputException("Every step of the script would be skipped on this bench.", "Choose a script that suits it.");
    }

    private static CalibrationResult Execute(Settings settings, JsonObject json, string source, RunFolder folder, CalibrationProgress? earlier, JobContext job)
    {
        var (script, steps) = CalibrationScript.Parse(json, source);
        List<StepResult> plan = [];
        CalibrationRecord? start = null;
        using var rig = Rig.Open(Uncalibrated(settings), job, check: rig =>
        {
            plan = Plan(rig.Design, script, steps);
            start = CalibrationFiles.Start(settings, rig, script.Name, earlier?.Draft);
        });
        var probe = new LinkProbe(rig, earlier?.NextIndex ?? 0);
        if (probe.Meter is not null)
        {
            throw new BadInputException("This instrument reads power and no phase, which a calibration needs.", "Use a network analyser or a radio; `testbed optimize` works from power alone.");
        }

        var progress = (earlier ?? new CalibrationProgress { Script = json, Settings = [], Draft = start! }) with
        {
            Status = RunStatus.Running,
            Settings = JsonOutput.ToNode(settings)!.AsObject(),
            Draft = start!,
        };
        using var claim = folder.Lock("Wait for the other calibration that writes there, or choose another --out.");
        if (earlier is null)
        {
            // Another process may have taken the folder while the devices opened.
            RequireUnused(folder);
        }

        progress.Write(folder.Root);
        using var log = job.LogTo(folder.Log);
        try
        {
            for (int i = progress.Steps.Count; i < steps.Count; i++)
            {
                bool stopped = script.StopOnFailure && progress.Steps.Any(step => step.Status == StepStatus.Failed);
                progress = plan[i].Status == StepStatus.Skipped ? progress with { Steps = [.. progress.Steps, plan[i]] }
                    : stopped ? progress with { Steps = [.. progress.Steps, plan[i] with { Status = StepStatus.Skipped, Readings = 0, Seconds = 0, Notes = ["Skipped, since an earlier step failed."] }] }
                    : Measure(steps[i], new StepBench(rig, probe, steps[i].Name, script.Symbols, new SeededRandom(settings.Seed).Fork("calibration", i)) { Calibration = progress.Draft }, progress);
                progress.Write(folder.Root);
            }

            job.Cancellation.ThrowIfCancellationRequested();
            return CalibrationFiles.Finish(settings, rig, folder, script.Name, progress);
        }
        catch (Exception e) when (e is OperationCanceledException or DeviceFaultException)
        {
            job.Logger.LogWarning("Stopped with {Done} of {Total} steps kept, and no calibration file changed. Carry on with: testbed calibrate --resume {Folder}", progress.Steps.Count, steps.Count, folder.Root);
            (progress with { Status = e is DeviceFaultException ? RunStatus.Failed : RunStatus.Interrupted }).Write(folder.Root);
            JUnitFile.Write(folder.File(CalibrationFiles.JUnit), script.Name, [.. progress.Steps, .. plan.Skip(progress.Steps.Count)], e is DeviceFaultException ? e.Message : "Interrupted.");
            throw;
        }
    }

    private static CalibrationProgress Measure(CalibrationStep step, StepBench bench, CalibrationProgress progress)
    {
        var (probe, logger) = (bench.Probe, bench.Rig.Job.Logger);
        // The tolerance leaves a tail of the transient, so later steps wait a quarter longer than was measured.
        probe.ExtraSettling = TimeSpan.FromMilliseconds(step is SettlingStep ? 0 : Math.Max(0, (1.25 * progress.Draft.SettleTimeMs ?? 0) - bench.Rig.Settings.Surface.SettleTimeMs));
        logger.LogInformation("Step {Name}", step.Name);
        var clock = Stopwatch.StartNew();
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
            Readings = probe.NextIndex - progress.NextIndex,
            Seconds = clock.Elapsed.TotalSeconds,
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
            NextIndex = probe.NextIndex,
            Steps = [.. progress.Steps, result],
            Draft = bench.Calibration with { Figures = all.DistinctBy(figure => figure.Key, StringComparer.OrdinalIgnoreCase).OrderBy(figure => figure.Key, StringComparer.Ordinal).ToDictionary() },
        };
    }
}
