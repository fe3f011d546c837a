namespace Testbed.Procedures;

/// <summary>
/// Something that users do on a bench. It says what to measure next and what that means; its folder, its record, its
/// journal and its resuming are here. <see cref="Run"/> must ask for the same shots whenever it gets the same readings.
/// </summary>
internal abstract class Procedure<TResult>(string kind, IBench bench)
    where TResult : class, IJobResult
{
    protected IBench Bench => bench;

    /// <summary>The bench to open.</summary>
    protected virtual IBench Opened => bench;

    /// <summary>Whether the radio may keep raw samples in the folder.</summary>
    protected virtual bool KeepsSamples => false;

    /// <summary>Whether it works on a board that only picks among stored beams.</summary>
    protected virtual bool TakesStoredBeams => false;

    /// <summary>Starts in <paramref name="folder"/>, or in a new one under the settings' run folder.</summary>
    public TResult Start(RunFolder? folder, JobContext job)
    {
        using var input = InputWarnings.Current is null ? InputWarnings.Listen(job.Warn) : null;
        folder ??= RunFolder.Fresh(bench.Settings.RunFolder, kind == "run" ? bench.Settings.Model : kind);
        RequireUnused(folder);
        var made = folder.Create();
        using var journal = Journal.Open(folder.Journal);

        // Another process may have taken the folder meanwhile; the journal is the lock.
        RequireUnused(folder);
        if (journal.Count > 0)
        {
            throw new BadInputException($"{folder.Journal} holds the readings of another job.", "Choose another --out.");
        }

        // On disk before any device is opened, so that a kill at any later moment can be resumed.
        var record = new RunRecord { Kind = kind, Status = RunStatus.Running, Started = Stamps.Now, Settings = JsonOutput.ToNode(bench.Settings).AsObject() };
        Rig rig;
        try
        {
            folder.WriteRecord(record);
            rig = Open(folder, record, journal, job);
        }
        catch (Exception e) when (e is not OperationCanceledException)
        {
            // A job that was refused leaves nothing behind.
            journal.Dispose();
            folder.Abandon(made);
            throw;
        }

        return Finish(rig, folder, journal, record);
    }

    /// <summary>Carries on from the last whole reading. A job that had finished gives its result again.</summary>
    public TResult Resume(RunFolder folder, JobContext job)
    {
        // A script that resumes until it succeeds cannot know whether the job ended just before it was killed.
        using var journal = ReadRecord(folder).Status == RunStatus.Done ? null : Journal.Open(folder.Journal);
        var record = ReadRecord(folder);
        if (journal is null || record.Status == RunStatus.Done)
        {
            job.Logger.LogWarning("The {Kind} had already finished; this is its result", kind);
            return ReadResult(folder);
        }

        var rig = Open(folder, record, journal, job);
        if (record.Surface.Driver.Length > 0 && rig.SurfaceIdentity.Identity != record.Surface.Identity)
        {
            rig.Findings.Warn($"The {kind} began on board '{record.Surface.Identity}' and carries on with '{rig.SurfaceIdentity.Identity}'.");
        }

        record.Warnings.ToList().ForEach(rig.Findings.Warn);
        record.Doubts.ToList().ForEach(rig.Findings.Doubt);
        return Finish(rig, folder, journal, record with { Resumed = [.. record.Resumed, Stamps.Now] });
    }

    /// <summary>Refuses what cannot work, once the board has said what it is and before anything is sent.</summary>
    protected abstract void Check(Rig rig);

    /// <summary>Measures, and writes the job's own files and its report.</summary>
    protected abstract TResult Run(Rig rig, RunFolder folder, RunRecord record);

    /// <summary>What a resumed job must match, beyond the shots that it has stored.</summary>
    protected virtual string Fingerprint(Rig rig) => $"{rig.Board.Info.Elements} elements";

    protected virtual void RequireUnused(RunFolder folder) => folder.RequireUnused();

    protected virtual RunRecord ReadRecord(RunFolder folder) => folder.ReadRecord();

    protected virtual TResult ReadResult(RunFolder folder) => JsonBinder.Bind<TResult>(JsonInput.Read(folder.Result), folder.Result);

    private Rig Open(RunFolder folder, RunRecord record, Journal journal, JobContext job) => Rig.Open(Opened, job, samples: KeepsSamples ? folder : null, check: rig =>
    {
        if (record.Fingerprint.Length > 0 && Fingerprint(rig) != record.Fingerprint)
        {
            throw new BadInputException(
                $"The patterns or symbols are no longer those that {folder.Root} was started with.",
                "Resume with the same board, calibration, schedule and payload, and set only such keys as surface.port.");
        }

        if (rig.Board.Info.PicksBeams && !TakesStoredBeams)
        {
            throw new BadInputException(
                $"This board only picks among stored beams, and the {kind} needs patterns of its own.",
                "Find the best beam with `testbed codebook --sweep`, or read them with `testbed measure`.");
        }

        // Measured and simulated readings in one file would pass for either.
        string? mixed = journal.Count == 0 ? null
            : rig.Board.Simulated != record.Surface.Simulated ? (record.Surface.Simulated ? "an emulated board" : "a board on a port")
            : rig.Design.Radio.Simulated != record.Radio.Simulated ? (record.Radio.Simulated ? "a simulated radio" : "a real radio")
            : null;
        if (mixed is not null)
        {
            throw new BadInputException($"The {kind} in {folder.Root} began with {mixed}, and these settings have none.", "Resume on the same kind of bench, or start again.");
        }

        Check(rig);
    });

    private TResult Finish(Rig opened, RunFolder folder, Journal journal, RunRecord record)
    {
        using var rig = opened;
        var (job, findings) = (rig.Job, rig.Findings);
        record = record with
        {
            FormatVersion = RunRecord.NewestFormat,
            Status = RunStatus.Running,
            Error = null,
            ProgramVersion = Stamps.ProgramVersion,
            Seed = rig.Settings.Seed,
            Surface = rig.SurfaceIdentity,
            Radio = rig.RadioIdentity,
            Calibration = rig.Design.Calibration.Identity,
            Fingerprint = record.Fingerprint.Length > 0 ? record.Fingerprint : Fingerprint(rig),
            Settings = JsonOutput.ToNode(bench.Settings).AsObject(),
        };
        void Write(RunRecord state) => folder.WriteRecord(state with { Warnings = [.. findings.Warnings], Doubts = [.. findings.Doubts] });
        Write(record);
        using var log = job.LogTo(folder.Log);
        try
        {
            // A doubt is stored before the reading that it concerns, so that a kill cannot part them.
            findings.Noted = () => Write(record);
            job.Logger.LogInformation("Measuring after {Stored} stored readings, with the board {Surface} and the radio {Radio}", journal.Count, record.Surface, record.Radio);
            if (journal.DiscardedBytes > 0)
            {
                job.Logger.LogWarning("The last {Bytes} bytes of the journal were cut short or damaged; their readings are taken again", journal.DiscardedBytes);
            }

            rig.Engine.Keep(journal, Stamps.Since(record.Started));
            var result = Run(rig, folder, record);
            AtomicFile.WriteText(folder.Result, JsonOutput.ToText(result));
            Write(record with { Status = RunStatus.Done, Finished = Stamps.Now });
            job.Logger.LogInformation("Finished with {Doubts} doubts", result.Doubts.Count);

            // The job's own files now hold all that the journal did.
            journal.Dispose();
            File.Delete(folder.Journal);
            return result;
        }
        catch (Exception e)
        {
            bool interrupted = e is OperationCanceledException;
            job.Logger.LogDebug(interrupted || e is TestbedException ? null : e, "Stopped: {Reason}", e.Message);
            job.Logger.LogWarning("Stopped with {Done} readings kept. Carry on with: testbed resume {Folder}", journal.Count, folder.Root);
            try
            {
                Write(record with { Status = interrupted ? RunStatus.Interrupted : RunStatus.Failed, Error = interrupted ? null : e.Message });
            }
            catch (BadInputException full)
            {
                // The old record stays, and says "running", which resume also takes.
                job.Logger.LogWarning("{Cause}", full.Cause);
            }

            throw;
        }
        finally
        {
            findings.Noted = null;
        }
    }
}
