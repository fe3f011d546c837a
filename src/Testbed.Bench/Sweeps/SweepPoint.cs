using System.Globalization;

namespace Testbed.Bench;

/// <summary>One combination of a case and varied values.</summary>
/// <param name="Case">The name of its case; null when the sweep has none.</param>
/// <param name="Values">The value of each varied key, as text.</param>
/// <param name="Settings">The experiment at this point.</param>
/// <param name="Receivers">The receivers that are tried on it.</param>
internal sealed record SweepPoint(string? Case, IReadOnlyList<string> Values, Settings Settings, IReadOnlyList<string> Receivers)
{
    public const int MaxPoints = 10_000;
    private const string ReceiverKey = "receiver";

    /// <summary>The varied keys. Receivers are rows of a point, however they were listed.</summary>
    public static IReadOnlyList<string> Keys(Settings settings) => [.. settings.Sweep.Vary.Keys.Where(key => !IsReceiver(key))];

    /// <summary>Every point, the last key running fastest. A wrong key, value or name is refused here, before any trial.</summary>
    /// <param name="settings">The experiment, with its sweep section.</param>
    /// <param name="folder">Where relative paths in cases and varied values start from.</param>
    /// <param name="resolve">Checks each point's settings before anything reads a file that they name.</param>
    public static IReadOnlyList<SweepPoint> All(Settings settings, string folder, Func<Settings, Settings>? resolve = null)
    {
        var (sweep, keys) = (settings.Sweep, Keys(settings));
        List<string[]> lists = [];
        long count = Math.Max(1, sweep.Cases.Count);
        foreach (string key in keys.TakeWhile(_ => count <= MaxPoints))
        {
            lists.Add(ValuesOf(key, sweep.Vary[key]));
            count *= lists[^1].Length;
        }

        if (count > MaxPoints)
        {
            throw new BadInputException($"The sweep has more than {MaxPoints:N0} points.", "Vary fewer values.");
        }

        string[]? listed = sweep.Vary.Where(entry => IsReceiver(entry.Key)).Select(entry => ValuesOf(entry.Key, entry.Value)).LastOrDefault();
        IEnumerable<(string? Name, Settings Settings)> cases = sweep.Cases.Count == 0
            ? [(null, settings)]
            : sweep.Cases.Select(entry => ((string?)entry.Key, settings.With(entry.Value, $"The case '{entry.Key}'", folder)));
        var combinations = lists.Aggregate((IEnumerable<string[]>)[[]], (heads, list) => heads.SelectMany(head => list.Select(value => (string[])[.. head, value]))).ToList();
        return [.. cases.SelectMany(one => combinations.Select(values =>
        {
            var point = keys.Zip(values).Aggregate(one.Settings, (before, pair) => SettingsLayers.Anchored(JsonBinder.Set(before, pair.First, pair.Second, "--vary"), folder));
            BenchKeys.Kept(one.Settings, point, "A sweep");
            string[] receivers = [.. (listed ?? (point.Sweep.Receivers.Count > 0 ? point.Sweep.Receivers : [point.Receiver])).Select(Decoding.Receivers(point).Resolve).Distinct()];
            return new SweepPoint(one.Name, values, (resolve ?? ExperimentDesign.Resolve)(point with { Receiver = receivers[0] }), receivers);
        }))];
    }

    /// <summary>The settings with one <c>--vary key=a,b,c</c>, which replaces that key's values in the experiment.</summary>
    public static Settings Varying(Settings settings, string assignment)
    {
        if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, { Length: > 0 } values])
        {
            throw new BadInputException($"'--vary {assignment}' is not of the form key=a,b,c.", "Write, for instance, --vary snrDb=0,10,20 or --vary snrDb=0:5:30.");
        }

        var vary = new Dictionary<string, JsonNode>(settings.Sweep.Vary, StringComparer.OrdinalIgnoreCase) { [key] = values };
        return settings with { Sweep = settings.Sweep with { Vary = vary } };
    }

    private static bool IsReceiver(string key) => key.Equals(ReceiverKey, StringComparison.OrdinalIgnoreCase);

    private static string[] ValuesOf(string key, JsonNode given)
    {
        static string Text(JsonNode? value) => value is JsonValue ? value.ToString() : value?.ToJsonString() ?? "null";
        string[] values = given is JsonArray list ? [.. list.Select(Text)] : [.. Text(given).Split(',', StringSplitOptions.TrimEntries).SelectMany(part => Range(key, part)).Take(MaxPoints + 1)];
        if (key.StartsWith("sweep.", StringComparison.OrdinalIgnoreCase) || values.Length == 0 || values.Contains("") || values.Distinct().Count() < values.Length)
        {
            throw new BadInputException($"The sweep cannot vary '{key}' over [{string.Join(", ", values)}].", "Give a setting of the experiment or the bench, and each of its values once.");
        }

        return values;
    }

    /// <summary>first:step:last, as in MATLAB; decimals keep 0:0.1:1 exact.</summary>
    private static IEnumerable<string> Range(string key, string text)
    {
        decimal?[] parts = [.. text.Split(':').Select(part => decimal.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number) && Math.Abs(number) < 1e18m ? number : (decimal?)null)];
        if (parts is not [{ } first, { } step, { } last])
        {
            return [text];
        }

        NumberList.RefuseStepLast((double)first, (double)step, (double)last, $"The range {text} of '{key}'");
        double steps = (double)(last - first) / (double)step;
        return steps is >= 0 and < MaxPoints
            ? Enumerable.Range(0, (int)((last - first) / step) + 1).Select(i => ((double)(first + (i * step)) + 0.0).ToString(CultureInfo.InvariantCulture))
            : throw new BadInputException($"The range {text} of '{key}' has no values, or more than {MaxPoints:N0}.", "Write it as first:step:last.");
    }
}
