using System.Collections.Concurrent;
using System.Globalization;

namespace Testbed.Bench;

/// <summary>Jobs on disk, one folder each. Finished jobs live only there, so memory does not grow with them.</summary>
internal sealed class JobStore : IDisposable
{
    private const string RequestFile = "request.json", IdFormat = "yyyyMMdd-HHmmss-ffffff";
    private readonly IDisposable? _lock;

    // A private service leaves folders as the command line does, so that it can work beside any other.
    private readonly ConcurrentDictionary<string, (JobRecord Job, JsonObject? Request)>? _private;
    private long _lastTicks;

    /// <param name="root">The folder of the jobs' folders.</param>
    /// <param name="shared">Whether this is the folder's one service, whose queue outlives it.</param>
    public JobStore(string root, bool shared = true)
    {
        Root = root;
        _lock = shared ? new RunFolder(root).Lock("Stop the other service that uses it, or set another runFolder.") : null;
        _private = shared ? null : [];
    }

    public string Root { get; }

    /// <summary>The ids of all folders, newest first.</summary>
    public IEnumerable<string> Ids => (Directory.Exists(Root) ? Directory.EnumerateDirectories(Root) : [])
        .Select(folder => Path.GetFileName(folder)).Where(IsId).Union(_private?.Keys ?? []).OrderByDescending(Age, StringComparer.Ordinal);

    /// <summary>The jobs that an earlier service left, oldest first.</summary>
    public IEnumerable<JobRecord> Inherited =>
        _private is not null ? [] : Ids.Reverse().Where(id => JobFolders.IsJob(Folder(id))).Select(Find).OfType<JobRecord>();

    public RunFolder Folder(string id) => new(Path.Combine(Root, id));

    /// <summary>Stores a new job; once this returns, it survives a crash. Calls must not overlap.</summary>
    public JobRecord Add(string kind, string name, JsonObject request)
    {
        // Ids rise strictly, so their order is the order of the queue after a restart.
        _lastTicks = Math.Max(_lastTicks + TimeSpan.TicksPerMicrosecond, DateTime.UtcNow.Ticks);
        var job = new JobRecord
        {
            Id = new DateTime(_lastTicks, DateTimeKind.Utc).ToString(IdFormat, CultureInfo.InvariantCulture),
            Kind = kind,
            Name = name,
            Submitted = Stamps.Now,
        };
        if (_private is not null)
        {
            _private[job.Id] = (job, request);
            return job;
        }

        Folder(job.Id).Create();
        AtomicFile.WriteText(Folder(job.Id).File(RequestFile), JsonOutput.ToText(request));
        Save(job);
        return job;
    }

    public void Save(JobRecord job)
    {
        if (_private is null)
        {
            AtomicFile.WriteText(Folder(job.Id).File(JobFolders.RecordFile), JsonOutput.ToText(job));
        }
        else
        {
            _private[job.Id] = (job, _private.GetValueOrDefault(job.Id).Request);
        }
    }

    /// <summary>The request of a job. One that the command line made has none, so its settings stand for one.</summary>
    public JsonObject Request(string id)
    {
        var folder = Folder(id);
        if (_private?.GetValueOrDefault(id).Request is { } kept)
        {
            return kept;
        }

        if (File.Exists(folder.File(RequestFile)))
        {
            return JsonInput.Read(folder.File(RequestFile));
        }

        return JobFolders.Settings(folder) ?? throw new BadInputException($"The job {id} has lost its {RequestFile}.", "Send the request again.");
    }

    /// <summary>The job, or one that the command line made in the same folder; null for anything else.</summary>
    public JobRecord? Find(string id) => IsId(id) ? _private?.GetValueOrDefault(id).Job ?? JobFolders.Read(Folder(id)) : null;

    public JsonObject? Result(string id) => JobFolders.Result(Folder(id));

    public bool? IsChecked(string id) => JobFolders.IsChecked(Folder(id));

    /// <summary>The files of a job, with forward slashes. Links and hidden files are left out, so none leads outside the folder.</summary>
    public IReadOnlyList<string> Files(string id)
    {
        var options = new EnumerationOptions { RecurseSubdirectories = true, AttributesToSkip = FileAttributes.ReparsePoint | FileAttributes.Hidden | FileAttributes.System };
        string root = Folder(id).Root;
        var files = Directory.Exists(root) ? Directory.EnumerateFiles(root, "*", options) : [];
        return [.. files.Select(file => Path.GetRelativePath(root, file).Replace('\\', '/')).Order(StringComparer.Ordinal)];
    }

    public void Dispose() => _lock?.Dispose();

    private static bool IsId(string id) => id.Length is > 0 and <= 200 && char.IsAsciiLetterOrDigit(id[0]) && id.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.');

    // Most folders are named by their time, and need not be read to be put in order.
    private string Age(string id) =>
        id.Length > 15 && id[8] == '-' && id[..15].Count(char.IsAsciiDigit) == 14 ? id
        : DateTimeOffset.TryParse(Find(id)?.Submitted, CultureInfo.InvariantCulture, out var time) ? time.UtcDateTime.ToString(IdFormat, CultureInfo.InvariantCulture)
        : "";
}
