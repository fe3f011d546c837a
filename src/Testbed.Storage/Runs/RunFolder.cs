using System.Globalization;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>The files of one run.</summary>
internal sealed class RunFolder(string path)
{
    public string Root { get; } = string.IsNullOrWhiteSpace(path) || path.Contains('\0', StringComparison.Ordinal)
        ? throw new BadInputException("A folder's name is empty or holds a NUL character.", "Give the path of a folder.")
        : Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));

    public string Record => File("run.json");

    public string Journal => File("blocks.journal");

    public string Blocks => File("blocks.npz");

    public string Sent => File("sent.npz");

    public string Estimate => File("estimate.npz");

    public string Truth => File("truth.npz");

    public string Checks => File("checks.npz");

    public string Readings => File("readings.npz");

    public IReadOnlyList<string> Arrays => [Blocks, Sent, Estimate, Truth, Checks, Readings];

    public string Result => File("result.json");

    public string Report => File("report.html");

    public string Payload => File("payload.bin");

    public string Log => File("run.log");

    /// <summary>A folder under <paramref name="parent"/>, named by the time, that no other process will choose.</summary>
    public static RunFolder Fresh(string parent, string label) => new(Path.Combine(
        parent, string.Create(CultureInfo.InvariantCulture, $"{DateTime.UtcNow:yyyyMMdd-HHmmss}-{label}-{Random.Shared.Next(1 << 24):x6}")));

    /// <summary>The path of a further file of the run.</summary>
    public string File(string name) => Path.Combine(Root, name);

    /// <summary>Refuses a folder in which a new run would overwrite something.</summary>
    public void RequireUnused()
    {
        if (System.IO.File.Exists(Root))
        {
            throw new BadInputException($"{Root} is a file, not a folder.", "Choose another --out.");
        }

        if (Array.Find([Record, .. Arrays, Result, Report, Payload], Path.Exists) is { } taken)
        {
            throw new BadInputException(
                $"{Root} already holds a run ({Path.GetFileName(taken)}), and a run is never overwritten.",
                Path.Exists(Record) ? $"Choose another --out, or carry on an unfinished run with: testbed resume {Root}" : "Choose another --out.");
        }
    }

    /// <summary>The run or optimisation of which a file is one of the <see cref="Arrays"/>, by its own name or by where it links to.</summary>
    public static RunFolder? Holding(string file)
    {
        static RunFolder? Around(string name) => Path.GetDirectoryName(name) is { } parent && new RunFolder(parent) is var folder
            && folder.Arrays.Contains(name, StringComparer.OrdinalIgnoreCase) && Array.Exists([folder.Record, folder.Result], System.IO.File.Exists) ? folder : null;
        return Around(Path.GetFullPath(file)) ?? Around(AtomicFile.Target(file));
    }

    /// <summary>Creates the folder, and returns those that did not exist, the innermost first.</summary>
    public List<string> Create()
    {
        List<string> made = [];
        for (string? folder = Root; folder is not null && !Path.Exists(folder); folder = Path.GetDirectoryName(folder))
        {
            made.Add(folder);
        }

        try
        {
            Directory.CreateDirectory(Root);
            return made;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"Cannot create the folder {Root}: {e.Message}", "Choose a place that you may write to, with --out or the setting runFolder.", e);
        }
    }

    /// <summary>Takes back the start of a job that has measured nothing.</summary>
    public void Abandon(List<string> made)
    {
        Array.ForEach([Record, Journal], System.IO.File.Delete);
        foreach (string folder in made.TakeWhile(folder => !Directory.EnumerateFileSystemEntries(folder).Any()))
        {
            Directory.Delete(folder);
        }
    }

    /// <summary>Creates the folder, and keeps other writers out of it until disposed.</summary>
    public IDisposable Lock(string cure)
    {
        Create();
        try
        {
            return new FileStream(File(".lock"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"Cannot take {Root}: {e.Message}", cure, e);
        }
    }

    public RunRecord ReadRecord()
    {
        if (!System.IO.File.Exists(Record))
        {
            throw new BadInputException($"{Root} is not a run folder: it has no run.json.", "Give the folder that the command named when it began or stopped.");
        }

        var json = JsonInput.Read(Record);
        FormatVersions.Require(Record, json, RunRecord.NewestFormat);
        return JsonBinder.Bind<RunRecord>(json, Record);
    }

    public void WriteRecord(RunRecord record) => AtomicFile.WriteText(Record, JsonOutput.ToText(record));
}
