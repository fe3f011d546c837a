namespace Testbed.Procedures;

/// <summary>Settings as rows of a table, under the dotted keys that --set takes.</summary>
internal static class SettingRows
{
    /// <summary>What is not set has no row.</summary>
    public static IEnumerable<(string Name, string? Value)> Of(JsonNode? node, string key = "")
    {
        string Inner(object name) => key.Length == 0 ? $"{name}" : $"{key}.{name}";
        return node switch
        {
            JsonObject section => section.SelectMany(entry => Of(entry.Value, Inner(entry.Key))),
            JsonArray list when list.Any(item => item is JsonObject or JsonArray) => list.SelectMany((item, i) => Of(item, Inner(i))),
            JsonArray { Count: > 0 } list => [(key, string.Join(", ", list.Select(item => item?.ToString() ?? "none")))],
            JsonValue value when value.ToString() is { Length: > 0 } text => [(key, text)],
            _ => [],
        };
    }
}
