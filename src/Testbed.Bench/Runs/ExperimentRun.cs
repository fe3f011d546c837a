using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>A finished run, with the arrays that its folder holds.</summary>
/// <param name="Settings">The resolved settings.</param>
/// <param name="Result">The content of result.json.</param>
/// <param name="Blocks">The block file.</param>
/// <param name="Estimate">What the receiver made of it.</param>
/// <param name="Trial">The truth; null on a real bench.</param>
internal sealed record RunOutcome(Settings Settings, RunResult Result, ArraySet Blocks, Estimate Estimate, Trial? Trial);

/// <summary>One run: plays the training, journals each block, decodes, and fills the run folder.</summary>
internal static class ExperimentRun
{
    /// <summary>Starts a run in <paramref name="folder"/>, or in a new one under the settings' run folder.</summary>
    public static RunOutcome Start(Settings settings, RunFolder? folder, JobContext job)
    {
        settings = ExperimentDesign.Resolve(settings);
        folder ??= RunFolder.Fresh(settings.RunFolder, settings.Model);
        folder.RequireUnused();
        using var rig = Open(settings, folder, job);
        folder.Create();
        using var journal = Journal.Open(folder.Journal);
        // Another process may have taken the folder while the devices opened; the journal is the lock.
        folder.RequireUnused();
        return journal.Blocks.Count == 0
            ? Finish(rig, folder, journal, new RunRecord { Started = Stamps.Now, Fingerprint = rig.Design.Fingerprint(rig.Symbols) })
            : throw new BadInputException($"{folder.Journal} holds the blocks of another run.", "Choose another --out.");
    }

    /// <summary>Carries on from the last whole block of the journal.</summary>
    /// <param name="settings">The run's own settings, changed at most in ways that leave its patterns and symbols alone.</param>
    /// <param name="folder">The run.</param>
    /// <param name="job">The log, progress and cancellation.</param>
    public static RunOutcome Resume(Settings settings, RunFolder folder, JobContext job)
    {
        RequireUnfinished(folder);
        using var journal = Journal.Open(folder.Journal);
        var record = RequireUnfinished(folder);
        using var rig = Open(settings, folder, job, opened => RequireSameRun(opened, folder, record, journal.Blocks));
        if (rig.SurfaceIdentity.Identity != record.Surface.Identity)
        {
            rig.Findings.Warn($"The run began on board '{record.Surface.Identity}' and carries on with '{rig.SurfaceIdentity.Identity}'.");
        }

        record.Warnings.ToList().ForEach(rig.Findings.Warn);
        record.Doubts.ToList().ForEach(rig.Findings.Doubt);
        return Finish(rig, folder, journal, record with { Resumed = [.. record.Resumed, Stamps.Now] });
    }

    /// <summary>Opens the bench, and refuses an experiment that its receiver cannot identify before anything is sent.</summary>
    public static Rig Open(Settings settings, RunFolder? folder, JobContext job, Action<Rig>? check = null) => Rig.Open(settings, job, folder, rig =>
    {
        check?.Invoke(rig);
        Aside.Run(() => rig.Design.Require(rig.Symbols), job.Cancellation).ForEach(rig.Findings.Warn);
        rig.Design.Calibration.Doubts.ToList().ForEach(rig.Findings.Doubt);
    });

    /// <summary>The training's blocks after those already stored, each reported as progress once it is taken.</summary>
    public static IEnumerable<CapturedBlock> Blocks(Rig rig, IReadOnlyList<CapturedBlock> stored)
    {
        int total = rig.Design.Training.BlockCount, done = stored.Count;
        foreach (var block in TrainingCapture.Blocks(rig, stored))
        {
            yield return block;
            rig.Job.Progress(new JobProgress("Capturing", ++done, total));
        }
    }

    private static void RequireSameRun(Rig rig, RunFolder folder, RunRecord record, IReadOnlyList<CapturedBlock> stored)
    {
        var training = rig.Design.Training;
        if (rig.Design.Fingerprint(rig.Symbols) != record.Fingerprint)
        {
            throw new BadInputException(
                $"The patterns or symbols are no longer those that {folder.Root} was started with.",
                "Resume with the same board, calibration, schedule and payload, and set only such keys as surface.port.");
        }

        // Measured and simulated blocks in one file would pass for either.
        string? mixed = stored.Count == 0 ? null
            : rig.SurfaceIdentity.Simulated != record.Surface.Simulated ? (record.Surface.Simulated ? "an emulated board" : "a board on a port")
            : rig.Design.Radio.IsSimulated(rig.Settings) != record.Radio.Simulated ? (record.Radio.Simulated ? "a simulated radio" : "a real radio")
            : null;
        if (mixed is not null)
        {
            throw new BadInputException($"The run in {folder.Root} began with {mixed}, and these settings have none.", "Resume on the same kind of bench, or start a new run.");
        }

        if (stored.Count > training.BlockCount || stored.Where((block, k) => block.Received.Columns != training.Transmit(k, rig.Symbols).Columns).Any())
        {
            throw new BadInputException($"{folder.Journal} holds the blocks of another run.", "Move it away; the run then starts again from its first block.");
        }
    }

    private static RunRecord RequireUnfinished(RunFolder folder) => folder.ReadRecord() is { Status: not RunStatus.Done } record
        ? record
        : throw new BadInputException($"The run in {folder.Root} has finished.", "There is nothing to resume.");

    private static RunOutcome Finish(Rig rig, RunFolder folder, Journal journal, RunRecord record)
    {
        var (job, settings) = (rig.Job, rig.Settings);
        record = record with
        {
            Status = RunStatus.Running,
            Error = null,
            ProgramVersion = Stamps.ProgramVersion,
            Seed = settings.Seed,
            Surface = rig.SurfaceIdentity,
            Radio = rig.RadioIdentity,
            Calibration = rig.Design.Calibration.Identity,
            Settings = JsonOutput.ToNode(settings).AsObject(),
        };
        folder.WriteRecord(record);
        using var log = job.LogTo(folder.Log);
        try
        {
            Capture(rig, folder, journal, record);
            var outcome = RunFiles.Write(rig, folder, journal.Blocks);
            record = Noting(record, rig) with { Status = RunStatus.Done, Finished = Stamps.Now };
            RunReport.Write(folder, record, outcome, rig);
            folder.WriteRecord(record);
            job.Logger.LogInformation("Finished: residual {Residual:G3}, trusted {Trusted}", outcome.Result.Residual, outcome.Result.Trusted);
            // blocks.npz now holds all that the journal did.
            journal.Dispose();
            File.Delete(folder.Journal);
            return outcome;
        }
        catch (Exception e)
        {
            bool interrupted = e is OperationCanceledException;
            job.Logger.LogDebug(interrupted || e is TestbedException ? null : e, "The run stopped: {Reason}", e.Message);
            job.Logger.LogWarning("Stopped with {Done} of {Total} blocks kept. Carry on with: testbed resume {Folder}", journal.Blocks.Count, rig.Design.Training.BlockCount, folder.Root);
            TryRecord(folder, Noting(record, rig) with { Status = interrupted ? RunStatus.Interrupted : RunStatus.Failed, Finished = null, Error = interrupted ? null : e.Message }, job);
            throw;
        }
    }

    private static void Capture(Rig rig, RunFolder folder, Journal journal, RunRecord record)
    {
        int first = journal.Blocks.Count, total = rig.Design.Training.BlockCount;
        rig.Job.Logger.LogInformation(
            "Capturing {Blocks} blocks from block {First} on, with the {Surface} board '{Serial}' and the {Radio} radio",
            total, first, record.Surface.Driver, record.Surface.Identity, record.Radio.Driver);
        if (journal.DiscardedBytes > 0)
        {
            rig.Job.Logger.LogWarning("The last {Bytes} bytes of the journal were cut short or damaged; their blocks are captured again", journal.DiscardedBytes);
        }

        if (first > 0 && first < total)
        {
            ChannelCheck.Run(rig, journal.Blocks);
        }

        var clock = Stopwatch.StartNew();
        foreach (var block in first < total ? Blocks(rig, [.. journal.Blocks]) : [])
        {
            // A doubt is stored before the block that it concerns, so that a kill cannot part them.
            if (rig.Findings.Doubts.Count > record.Doubts.Count || rig.Findings.Warnings.Count > record.Warnings.Count)
            {
                folder.WriteRecord(record = Noting(record, rig));
            }

            journal.Append(block);
        }

        rig.Radio.StopTransmitting();
        // A run that stopped just after its last block has yet to describe its samples.
        if (first == total && rig.Radio.Find<RunRecording>() is { IsUnfinished: true } recording)
        {
            recording.Finish();
        }

        rig.Findings.Figures["captureSeconds"] = clock.Elapsed.TotalSeconds;
        rig.Findings.Figures["surfaceRetries"] = rig.Surface.Retries;
    }

    private static RunRecord Noting(RunRecord record, Rig rig) => record with { Warnings = [.. rig.Findings.Warnings], Doubts = [.. rig.Findings.Doubts] };

    // On a full disk the old record stays, and says "running", which resume also takes.
    private static void TryRecord(RunFolder folder, RunRecord record, JobContext job)
    {
        try
        {
            folder.WriteRecord(record);
        }
        catch (BadInputException e)
        {
            job.Logger.LogWarning("{Cause}", e.Cause);
        }
    }
}
