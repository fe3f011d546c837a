using System.Diagnostics;

namespace Testbed.Bench;

/// <summary>What <c>sweep</c> and <c>merge</c> print, and the content of their result.json.</summary>
internal sealed record SweepResult(string Folder, int Points, int Trials, int Shard, int Shards, double Seconds, IReadOnlyList<string> Warnings, IReadOnlyList<OrderedDictionary<string, object?>> Rows);

/// <summary>Monte Carlo trials over settings and receivers, whole or as one shard.</summary>
internal static class SweepRun
{
    /// <summary>Starts a sweep, or carries on the same one where its folder holds a checkpoint.</summary>
    /// <param name="settings">The experiment, with its sweep section.</param>
    /// <param name="baseFolder">Where relative paths in cases and varied values start from.</param>
    /// <param name="part">Which shard, of how many.</param>
    /// <param name="folder">Takes the checkpoint and the results.</param>
    /// <param name="job">The log, progress and cancellation.</param>
    public static SweepResult Run(Settings settings, string baseFolder, (int Shard, int Shards) part, RunFolder folder, JobContext job)
    {
        var clock = Stopwatch.StartNew();
        if (SweepState.IsIn(folder))
        {
            settings = settings with { Schedule = settings.Schedule with { Revision = settings.Schedule.Revision ?? SweepState.Read(folder).ReadSettings().Schedule.Revision } };
        }

        var points = SweepPoint.All(settings, baseFolder);
        bool onBench = OnBench(settings, points);
        using var claim = Claim(folder);
        var state = Open(folder, settings, baseFolder, points, part);
        using var log = job.LogTo(folder.Log);
        int trials = state.Share(settings.Sweep.Trials), threads = onBench ? 1 : settings.Sweep.Threads ?? Environment.ProcessorCount;
        job.Logger.LogInformation("{Points} points of {Trials} trials on {Threads} threads; {Done} trials are done", points.Count, trials, threads, state.Points.Sum(point => (long)point.Done));
        try
        {
            new TrialScheduler(points, state, trials, onBench, () => state.Write(folder), job).Run(threads);
        }
        catch (Exception e) when (e is OperationCanceledException or DeviceFaultException)
        {
            job.Logger.LogWarning("The sweep stopped. Carry on with: testbed resume {Folder}", folder.Root);
            throw;
        }

        if (trials > 0 && state.Points.SelectMany(point => point.Rows).All(row => row.Refusal is not null))
        {
            SweepState.Remove(folder);
            throw new BadInputException("No point of the sweep can work.", state.Points[0].Rows[0].Refusal!);
        }

        return Publish(settings, points, state, folder, clock.Elapsed, job);
    }

    public static SweepResult Resume(Settings settings, RunFolder folder, JobContext job)
    {
        var state = SweepState.Read(folder);
        return Run(settings, state.BaseFolder, (state.Shard, state.Shards), folder, job);
    }

    /// <summary>Whether trials go through the drivers. The simulator cannot stand in for a device that is named.</summary>
    public static bool OnBench(Settings settings, IReadOnlyList<SweepPoint> points)
    {
        bool needed = points.Any(point => !SurfaceRig.IsEmulated(point.Settings.Surface) || !RadioDriver.TraitsOf(point.Settings).NeedsNoDriver);
        return settings.Sweep.Bench == false && needed
            ? throw new BadInputException("sweep.bench is false, but the settings name a board's port or a radio that the simulator cannot stand in for.", "Add --set surface.port=null --set radio.driver=simulated.")
            : settings.Sweep.Bench ?? needed;
    }

    /// <summary>Takes a folder for one process, unless it holds a run or a calibration.</summary>
    public static IDisposable Claim(RunFolder folder)
    {
        if (!SweepState.IsIn(folder))
        {
            folder.RequireUnused();
        }

        return folder.Lock("Stop the other sweep that writes there; each shard needs its own --out.");
    }

    public static SweepResult Publish(Settings settings, IReadOnlyList<SweepPoint> points, SweepState state, RunFolder folder, TimeSpan time, JobContext job)
    {
        var table = new SweepTable(settings, points, state);
        var findings = new Findings(job.Logger);
        foreach (var row in table.Rows.Where(row => row.Refusal is not null))
        {
            findings.Warn($"No trials at {string.Join(", ", table.LabelHeader.Zip(SweepTable.Labels(row), (key, value) => $"{key} {value}"))}. {row.Refusal}");
        }

        foreach (string key in table.IdleKeys())
        {
            findings.Warn($"Varying {key} changed no figure. Check that this model, board and radio use it.");
        }

        var result = new SweepResult(folder.Root, points.Count, state.Share(settings.Sweep.Trials), state.Shard, state.Shards, time.TotalSeconds, findings.Warnings, table.Records());
        table.Write(folder, settings.Sweep.Format);
        SweepReport.Write(folder, settings, table, result, OnBench(settings, points));
        AtomicFile.WriteText(folder.Result, JsonOutput.ToText(result));
        return result;
    }

    /// <summary>The folder's checkpoint, which must be of this sweep; an empty one is written where there is none.</summary>
    public static SweepState Open(RunFolder folder, Settings settings, string baseFolder, IReadOnlyList<SweepPoint> points, (int Shard, int Shards) part)
    {
        if (!SweepState.IsIn(folder))
        {
            var empty = new SweepState
            {
                Shard = part.Shard,
                Shards = part.Shards,
                BaseFolder = baseFolder,
                Settings = JsonOutput.ToNode(settings).AsObject(),
                Points = [.. points.Select(point => new PointState { Rows = [.. point.Receivers.Select(_ => new RowState())] })],
            };
            empty.Write(folder);
            return empty;
        }

        var state = SweepState.Read(folder);
        if ((state.Difference(settings) ?? ((state.Shard, state.Shards) == part ? null : $"it is shard {state.Shard}/{state.Shards}")) is { } difference)
        {
            throw new BadInputException($"{folder.Root} holds another sweep: {difference}.", "Choose another --out; a sweep is never overwritten.");
        }

        state.RequireShape(points, folder);
        return state;
    }
}
