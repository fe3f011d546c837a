using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Spectre.Console;

namespace Testbed.Host;

internal sealed class RunsCommand : TestbedCommand
{
    private const int ListedJobs = 20, MostColumns = 3, WidestCell = 32;

    // Of each kind of job, the first of these that it has goes into the list.
    private static readonly string[] Headlines = ["nmseDb", "predictedNmseDb", "measuredGainDb", "strongest.powerDb", "trials"];

    private readonly Argument<string[]> _jobs = new("JOB") { Description = "Ids or folders to compare side by side; by default all under runFolder are listed." };
    private readonly Option<string?> _kind = new("--kind") { Description = "Only jobs of this kind, such as run, optimization or sweep.", HelpName = "KIND" };
    private readonly Option<string?> _status = new("--status") { Description = "Only jobs with this status, such as done or failed.", HelpName = "STATUS" };
    private readonly Option<string[]> _where = new("--where") { Description = "A condition on a figure or a setting, such as \"nmseDb<-20\"; repeatable.", HelpName = "CONDITION" };
    private readonly Option<string?> _sort = new("--sort") { Description = "Order by a figure or a setting; after a minus, highest first.", HelpName = "KEY" };
    private readonly Option<string?> _show = new("--show") { Description = "The figures and differing settings that the list shows.", HelpName = "a,b,c" };
    private readonly Option<int?> _limit = new("--limit") { Description = $"The most jobs; by default {ListedJobs}, and all with --json.", HelpName = "N" };

    public RunsCommand()
        : base("runs", "List, filter and compare past jobs by their figures and by the settings that differ.")
    {
        Add(_jobs);
        Array.ForEach<Option>([_kind, _status, _where, _sort, _show, _limit], Add);
    }

    protected override Outcome Execute(Invocation invocation)
    {
        var (arguments, settings, _) = invocation;
        using var store = new JobStore(settings.RunFolder, shared: false);
        string[] named = arguments.GetValue(_jobs) ?? [];
        var search = new JobSearch
        {
            Kind = arguments.GetValue(_kind),
            Status = arguments.GetValue(_status),
            Where = arguments.GetValue(_where) ?? [],
            Sort = arguments.GetValue(_sort),
            Limit = arguments.GetValue(_limit) ?? (invocation.Json || named.Length > 0 ? int.MaxValue : ListedJobs),
            Compare = true,
        };
        var jobs = search.Find(named.Length > 0
            ? named.Select(name => Named(name, store))
            : store.Ids.Select(store.Find).OfType<JobRecord>().Select(job => (job, store.Folder(job.Id))));
        string[] asked = [.. arguments.GetValue(_show)?.Split(',', StringSplitOptions.TrimEntries) ?? [], .. search.Sort is { } key ? [key.TrimStart('-')] : Array.Empty<string>()];
        return Outcome.Of(new { runFolder = store.Root, runs = jobs }, console =>
        {
            if (jobs.Count == 0)
            {
                console.WritePairs(("No such job in", store.Root));
            }
            else if (named.Length > 0)
            {
                SideBySide(console, jobs);
            }
            else
            {
                List(console, jobs, asked);
                console.WritePairs(("Folder", store.Root), ("More", jobs.Count == search.Limit ? "raise --limit" : null));
            }
        });
    }

    private static (JobRecord, RunFolder) Named(string name, JobStore store)
    {
        var folder = store.Find(name) is null ? new RunFolder(name) : store.Folder(name);
        return JobFolders.Read(folder) is { } job ? (job, folder)
            : throw new BadInputException($"'{name}' is neither a job in {store.Root} nor the folder of one.", "`testbed runs` lists the ids.");
    }

    private static void List(IAnsiConsole console, IReadOnlyList<JobRecord> jobs, string[] asked)
    {
        var headlines = jobs.Select(job => Array.Find(Headlines, job.Figures!.ContainsKey)).OfType<string>();
        string[] differing = [.. Keys(jobs, job => job.Settings)], own = ["id", "kind", "status"];
        string[] keys = [.. asked.Union(headlines.Distinct().Take(MostColumns)).Union(differing.Take(MostColumns)).Except(own)];
        console.WriteTable([.. own, .. keys], jobs.Select(job => (string[])[job.Id, job.Kind, StatusOf(job), .. keys.Select(key => Cell(job, key))]));
        console.WritePairs(("Also differing", differing.Except(keys).Any() ? string.Join(", ", differing.Except(keys)) : null));
    }

    private static void SideBySide(IAnsiConsole console, IReadOnlyList<JobRecord> jobs)
    {
        string[] Row(string name, Func<JobRecord, string> cell) => [name, .. jobs.Select(cell)];
        console.WriteTable(Row("", job => job.Id),
        [
            Row("kind", job => job.Kind),
            Row("status", StatusOf),
            .. Keys(jobs, job => job.Settings).Select(key => Row($"set {key}", job => Cell(job.Settings!, key))),
            .. Keys(jobs, job => job.Figures).Select(key => Row(key, job => Cell(job.Figures!, key))),
        ]);
    }

    private static IEnumerable<string> Keys(IReadOnlyList<JobRecord> jobs, Func<JobRecord, JsonObject?> part) =>
        jobs.SelectMany(job => part(job)!.Select(entry => entry.Key)).Distinct();

    private static string StatusOf(JobRecord job) => job.Trusted == false ? "untrusted" : JsonShape.EnumName(job.Status);

    private static string Cell(JobRecord job, string key) => key == "name" ? job.Name : Cell(job.Settings!.ContainsKey(key) ? job.Settings : job.Figures!, key);

    private static string Cell(JsonObject values, string key)
    {
        string text = !values.TryGetPropertyValue(key, out var value) ? ""
            : value?.GetValueKind() == JsonValueKind.Number && value.ToString().Contains('.') ? ((double)value).ToString("G5", CultureInfo.InvariantCulture)
            : value is JsonValue ? value.ToString()
            : value?.ToJsonString() ?? "null";
        return text.Length > WidestCell ? $"…{text[^(WidestCell - 1)..]}" : text;
    }
}
