using System.Globalization;

namespace Testbed.Bench;

/// <summary>Jobs on disk, one folder each. Finished jobs live only there, so memory does not grow with them.</summary>
internal sealed class JobStore : IDisposable
{
    private const string RecordFile = "job.json", RequestFile = "request.json";
    private readonly IDisposable _lock;
    private long _lastTicks;

    public JobStore(string root)
    {
        Root = root;
        _lock = new RunFolder(root).Lock("Stop the other service that uses it, or set another runFolder.");
    }

    public string Root { get; }

    /// <summary>The ids of all folders, newest first.</summary>
    public IEnumerable<string> Ids => Directory.EnumerateDirectories(Root).Select(folder => Path.GetFileName(folder)).Where(IsId).OrderDescending(StringComparer.Ordinal);

    public RunFolder Folder(string id) => new(Path.Combine(Root, id));

    /// <summary>Stores a new job; once this returns, it survives a crash. Calls must not overlap.</summary>
    public JobRecord Add(string kind, string name, JsonObject request)
    {
        // Ids rise strictly, so their order is the order of the queue after a restart.
        _lastTicks = Math.Max(_lastTicks + TimeSpan.TicksPerMicrosecond, DateTime.UtcNow.Ticks);
        var job = new JobRecord
        {
            Id = new DateTime(_lastTicks, DateTimeKind.Utc).ToString("yyyyMMdd-HHmmss-ffffff", CultureInfo.InvariantCulture),
            Kind = kind,
            Name = name,
            Submitted = Stamps.Now,
        };
        Folder(job.Id).Create();
        AtomicFile.WriteText(Folder(job.Id).File(RequestFile), JsonOutput.ToText(request));
        Save(job);
        return job;
    }

    /// <summary>Whether the service made this folder, or has resumed it.</summary>
    public bool IsJob(string id) => File.Exists(Folder(id).File(RecordFile));

    public void Save(JobRecord job) => AtomicFile.WriteText(Folder(job.Id).File(RecordFile), JsonOutput.ToText(job));

    /// <summary>The request of a job. One that the command line made has none, so its settings stand for one.</summary>
    public JsonObject Request(string id)
    {
        var folder = Folder(id);
        if (File.Exists(folder.File(RequestFile)))
        {
            return JsonInput.Read(folder.File(RequestFile));
        }

        var settings = File.Exists(folder.Record) ? folder.ReadRecord().Settings : throw new BadInputException($"The job {id} has lost its {RequestFile}.", "Send the request again.");
        Array.ForEach(["service", "logging", "runFolder"], key => settings.Remove(key));
        return settings;
    }

    /// <summary>The job, or one that the command line made in the same folder; null for anything else.</summary>
    public JobRecord? Find(string id)
    {
        if (!IsId(id))
        {
            return null;
        }

        var folder = Folder(id);
        try
        {
            if (IsJob(id))
            {
                var json = JsonInput.Read(folder.File(RecordFile));
                FormatVersions.Require(folder.File(RecordFile), json, JobRecord.NewestFormat);
                return JsonBinder.Bind<JobRecord>(json, RecordFile) with { Id = id };
            }

            return File.Exists(folder.Record) ? FromRun(id, folder) : null;
        }
        catch (BadInputException e)
        {
            // One damaged folder must not hide the others.
            return new JobRecord { Id = id, Kind = "unknown", Status = RunStatus.Failed, Error = e.Message };
        }
    }

    public JsonObject? Result(string id) => File.Exists(Folder(id).Result) ? JsonInput.Read(Folder(id).Result) : null;

    public bool? IsChecked(string id) => Result(id)?["checked"] is JsonValue value && value.TryGetValue(out bool tested) ? tested : null;

    /// <summary>The files of a job, with forward slashes. Links and hidden files are left out, so none leads outside the folder.</summary>
    public IReadOnlyList<string> Files(string id)
    {
        var options = new EnumerationOptions { RecurseSubdirectories = true, AttributesToSkip = FileAttributes.ReparsePoint | FileAttributes.Hidden | FileAttributes.System };
        string root = Folder(id).Root;
        return [.. Directory.EnumerateFiles(root, "*", options).Select(file => Path.GetRelativePath(root, file).Replace('\\', '/')).Order(StringComparer.Ordinal)];
    }

    public void Dispose() => _lock.Dispose();

    private static bool IsId(string id) => id.Length is > 0 and <= 200 && char.IsAsciiLetterOrDigit(id[0]) && id.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.');

    private JobRecord FromRun(string id, RunFolder folder)
    {
        var run = folder.ReadRecord();
        return new JobRecord
        {
            Id = id,
            Kind = run.Kind,
            Name = run.Settings["name"]?.ToString() ?? "",
            // A run that was killed had no time to say so.
            Status = run.Status == RunStatus.Running && !Journal.IsHeld(folder.Journal) ? RunStatus.Interrupted : run.Status,
            Submitted = run.Started,
            Started = run.Started,
            Finished = run.Finished,
            Attempts = 1 + run.Resumed.Count,
            Trusted = run.Status == RunStatus.Done && Result(id)?["doubts"] is JsonArray doubts ? doubts.Count == 0 : null,
            Checked = run.Status == RunStatus.Done ? IsChecked(id) : null,
            Error = run.Error,
        };
    }
}
