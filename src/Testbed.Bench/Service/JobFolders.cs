namespace Testbed.Bench;

/// <summary>Reads the folder of a job of any kind and format version, whoever made it.</summary>
internal static class JobFolders
{
    public const string RecordFile = "job.json";

    /// <summary>Whether a service made this folder, or has resumed it.</summary>
    public static bool IsJob(RunFolder folder) => File.Exists(folder.File(RecordFile));

    /// <summary>Null for a folder that holds no job.</summary>
    public static JobRecord? Read(RunFolder folder)
    {
        string id = Path.GetFileName(folder.Root);
        try
        {
            var job = IsJob(folder) ? Stored(folder)
                : SweepState.IsIn(folder) ? OfSweep(folder)
                : Record(folder) is { } run ? OfRun(run, folder)
                : OfResult(folder);
            return job is null ? null : job with { Id = id };
        }
        catch (BadInputException e)
        {
            // One damaged folder must not hide the others.
            return new JobRecord { Id = id, Kind = "unknown", Status = RunStatus.Failed, Error = e.Message };
        }
    }

    public static JsonObject? Result(RunFolder folder) => File.Exists(folder.Result) ? JsonInput.Read(folder.Result) : null;

    public static bool? IsChecked(RunFolder folder) => Result(folder)?["checked"] is JsonValue value && value.TryGetValue(out bool tested) ? tested : null;

    /// <summary>The settings that it ran with, but for those that belong to a service; null where none are stored.</summary>
    public static JsonObject? Settings(RunFolder folder)
    {
        var settings = SweepState.IsIn(folder) ? SweepState.Read(folder).Settings : Record(folder)?.Settings;
        Array.ForEach(["service", "logging", "runFolder"], key => settings?.Remove(key));
        return settings;
    }

    private static RunRecord? Record(RunFolder folder) =>
        File.Exists(folder.Record) ? folder.ReadRecord()
        : CalibrationProgress.IsIn(folder) ? CalibrationProgress.Read(folder).AsRecord() with { Started = Written(folder.Root) }
        : null;

    private static JobRecord Stored(RunFolder folder)
    {
        var json = JsonInput.Read(folder.File(RecordFile));
        FormatVersions.Require(folder.File(RecordFile), json, JobRecord.NewestFormat);
        return JsonBinder.Bind<JobRecord>(json, RecordFile);
    }

    private static JobRecord OfRun(RunRecord run, RunFolder folder) => new()
    {
        Kind = run.Kind,
        Name = run.Settings["name"]?.ToString() ?? "",
        // A run that was killed had no time to say so.
        Status = run.Status == RunStatus.Running && !Journal.IsHeld(folder.Journal) ? RunStatus.Interrupted : run.Status,
        Submitted = run.Started,
        Started = run.Started,
        Finished = run.Finished,
        Attempts = 1 + run.Resumed.Count,
        Trusted = run.Status == RunStatus.Done && Result(folder)?["doubts"] is JsonArray doubts ? doubts.Count == 0 : null,
        Checked = run.Status == RunStatus.Done ? IsChecked(folder) : null,
        Error = run.Error,
    };

    // A sweep stores no times, so those of its files stand in.
    private static JobRecord OfSweep(RunFolder folder)
    {
        bool done = File.Exists(folder.Result);
        return new()
        {
            Kind = "sweep",
            Name = SweepState.Read(folder).Settings["name"]?.ToString() ?? "",
            Status = done ? RunStatus.Done : Journal.IsHeld(folder.File(".lock")) ? RunStatus.Running : RunStatus.Interrupted,
            Submitted = Written(File.Exists(folder.File(".lock")) ? folder.File(".lock") : folder.Root),
            Finished = done ? Written(folder.Result) : null,
            Attempts = 1,
            Trusted = done ? true : null,
        };
    }

    // A checkup has no record, and in format version 1 nor had an optimisation or a beam sweep.
    private static JobRecord? OfResult(RunFolder folder)
    {
        var result = Result(folder) ?? [];
        string? kind = result.ContainsKey("healthy") ? "checkup" : result.ContainsKey("goal") ? "optimization" : result.ContainsKey("beams") ? "codebook" : null;
        return kind is null ? null : new()
        {
            Kind = kind,
            Status = RunStatus.Done,
            Submitted = Written(folder.Result),
            Finished = Written(folder.Result),
            Attempts = 1,
            Trusted = result["healthy"]?.ToString() != "false" && result["doubts"] is not JsonArray { Count: > 0 },
        };
    }

    private static string Written(string path) => Stamps.Of(File.GetLastWriteTimeUtc(path));
}
