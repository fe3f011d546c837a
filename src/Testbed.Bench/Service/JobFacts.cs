using System.Text.Json;

namespace Testbed.Bench;

/// <summary>A job's figures and settings, each under one dotted key.</summary>
internal static class JobFacts
{
    private static readonly string[] OfSweepRows = ["nmseDb", "ser"];

    /// <summary>The job with all its figures and settings; a folder that cannot be read has none.</summary>
    public static JobRecord Added(JobRecord job, RunFolder folder)
    {
        try
        {
            var (result, settings) = (JobFolders.Result(folder) ?? [], JobFolders.Settings(folder) ?? []);
            var figures = Leaves(result, "").Concat(Steps(result)).Concat(Rows(result)).Where(leaf => leaf.Value?.GetValueKind() == JsonValueKind.Number);
            return job with { Figures = Copied(figures), Settings = Copied(Leaves(settings, "").Where(leaf => leaf.Key is not ("name" or "notes"))) };
        }
        catch (BadInputException e)
        {
            return job with { Figures = [], Settings = [], Error = job.Error ?? e.Message };
        }
    }

    private static JsonObject Copied(IEnumerable<(string Key, JsonNode? Value)> leaves) =>
        new(leaves.DistinctBy(leaf => leaf.Key).Select(leaf => KeyValuePair.Create(leaf.Key, leaf.Value?.DeepClone())));

    private static IEnumerable<(string Key, JsonNode? Value)> Leaves(JsonObject section, string prefix) => section.SelectMany(
        entry => entry.Value is JsonObject inner ? Leaves(inner, $"{prefix}{entry.Key}.") : [(prefix + entry.Key, entry.Value)]);

    private static IEnumerable<JsonObject> Items(JsonObject result, string key) => (result[key] as JsonArray ?? []).OfType<JsonObject>();

    private static IEnumerable<(string Key, JsonNode? Value)> Steps(JsonObject result) =>
        Items(result, "steps").SelectMany(step => Leaves(step["figures"] as JsonObject ?? [], $"{step["name"]}."));

    // A sweep's row is named by its labels, as in 10.auto.nmseDb.
    private static IEnumerable<(string Key, JsonNode? Value)> Rows(JsonObject result) => Items(result, "rows").SelectMany(row =>
    {
        string labels = string.Join('.', row.TakeWhile(cell => cell.Key != "trials").Select(cell => cell.Value));
        return OfSweepRows.Select(figure => ($"{labels}.{figure}", row[figure]));
    });
}
