using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Testbed.Bench;

/// <summary>Chooses and orders past jobs, and finds what tells them apart. The command and the API both list through it.</summary>
internal sealed partial record JobSearch
{
    public const int DefaultLimit = 1000;

    public string? Kind { get; init; }

    public string? Status { get; init; }

    /// <summary>Conditions such as <c>nmseDb&lt;-20</c> on a figure, a setting or a job's own field; all must hold.</summary>
    public IReadOnlyList<string> Where { get; init; } = [];

    /// <summary>A key, lowest first; after a minus, highest first. Null keeps the order given.</summary>
    public string? Sort { get; init; }

    public int Limit { get; init; } = DefaultLimit;

    public int Offset { get; init; }

    /// <summary>Whether each job comes with its figures, and with those settings that differ among the jobs found.</summary>
    public bool Compare { get; init; }

    public IReadOnlyList<JobRecord> Find(IEnumerable<(JobRecord Job, RunFolder Folder)> jobs)
    {
        if (Limit < 0 || Offset < 0)
        {
            throw new BadInputException("limit or offset is negative.", "Count from 0.");
        }

        RequireKnown("status", Status, [.. Enum.GetValues<RunStatus>().Select(value => JsonShape.EnumName(value))]);
        RequireKnown("kind of job", Kind, [.. JobKind.All.Select(kind => kind.Name), "unknown"]);
        var found = jobs.Where(one => (Kind ?? one.Job.Kind) == one.Job.Kind && (Status is null || JsonShape.EnumName(one.Job.Status) == Status))
            .Select(one => Compare || Where.Count > 0 || Sort is not null ? JobFacts.Added(one.Job, one.Folder) : one.Job);
        JobRecord[] page = [.. (Where.Count > 0 || Sort is not null ? Chosen([.. found]) : found).Skip(Offset).Take(Limit)];
        return Compare ? Contrasted(page) : Array.ConvertAll(page, job => job with { Figures = null, Settings = null });
    }

    private static void RequireKnown(string what, string? given, string[] names)
    {
        if (given is not null && !names.Contains(given))
        {
            throw Spelling.Unknown(what, given, names);
        }
    }

    // A key that an older release did not have is no difference.
    private static JobRecord[] Contrasted(JobRecord[] jobs)
    {
        var differing = jobs.SelectMany(job => job.Settings!).GroupBy(entry => entry.Key, entry => Text(entry.Value))
            .Where(values => values.Distinct().Skip(1).Any()).Select(values => values.Key).ToHashSet();
        return Array.ConvertAll(jobs, job => job with
        {
            Settings = new(job.Settings!.Where(entry => differing.Contains(entry.Key)).Select(entry => KeyValuePair.Create(entry.Key, entry.Value?.DeepClone()))),
        });
    }

    private static string Text(JsonNode? value) => value?.GetValueKind() == JsonValueKind.String ? value.ToString() : value?.ToJsonString() ?? "null";

    private static double? Number(string? text) => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;

    private static int Order(string? a, string? b) =>
        (Number(a), Number(b)) is ({ } x, { } y) ? x.CompareTo(y) : string.Compare(a, b, StringComparison.OrdinalIgnoreCase);

    // What a job was asked for goes before what it found, where both have the name.
    private static Dictionary<string, string> Facts(JobRecord job)
    {
        var own = JsonOutput.ToNode(job with { Figures = null, Settings = null }).AsObject().Where(entry => entry.Value is not null);
        Dictionary<string, string> facts = new(StringComparer.OrdinalIgnoreCase);
        foreach (var (key, value) in job.Figures!.Concat(job.Settings!).Concat(own))
        {
            facts[key] = value is null ? facts.GetValueOrDefault(key, "null") : Text(value);
        }

        return facts;
    }

    private static bool Holds(string? value, string relation, string wanted) => value is not null && relation switch
    {
        "=" or "==" => Order(value, wanted) == 0,
        "!=" => Order(value, wanted) != 0,
        "~" => value.Contains(wanted, StringComparison.OrdinalIgnoreCase),
        _ when value == "null" || Number(value) is null != Number(wanted) is null => false,
        _ => Order(value, wanted) is var order && (order == 0 ? relation.EndsWith('=') : order < 0 == relation.StartsWith('<')),
    };

    [GeneratedRegex(@"^\s*([^<>=!~]+?)\s*(<=|>=|==|!=|<|>|=|~)\s*(.*?)\s*$")]
    private static partial Regex Condition();

    private IEnumerable<JobRecord> Chosen(JobRecord[] jobs)
    {
        var all = Array.ConvertAll(jobs, job => (Job: job, Facts: Facts(job)));
        string Known(string key) => all.Length == 0 || all.Any(one => one.Facts.ContainsKey(key)) ? key : throw new BadInputException(
            $"None of these jobs has a figure or a setting '{key}'.",
            Spelling.Nearest(key, all.SelectMany(one => one.Facts.Keys).Distinct()) is { } meant ? $"Did you mean '{meant}'?" : "`testbed runs ID` lists a job's figures.");

        var chosen = all.AsEnumerable();
        foreach (string condition in Where)
        {
            var parts = Condition().Match(condition) is { Success: true } match ? match.Groups
                : throw new BadInputException($"'{condition}' is no condition.", "Write a key, one of = != < <= > >= ~, and a value, as in nmseDb<-20.");
            string key = Known(parts[1].Value);
            chosen = chosen.Where(one => Holds(one.Facts.GetValueOrDefault(key), parts[2].Value, parts[3].Value));
        }

        if (Sort is null)
        {
            return chosen.Select(one => one.Job);
        }

        var (by, sign) = (Known(Sort.TrimStart('-')), Sort.StartsWith('-') ? -1 : 1);
        return chosen.Select(one => (one.Job, Value: one.Facts.GetValueOrDefault(by, "null")))
            .OrderBy(one => one.Value == "null").ThenBy(one => Number(one.Value) is null)
            .ThenBy(one => one.Value, Comparer<string>.Create((a, b) => sign * Order(a, b))).Select(one => one.Job);
    }
}
