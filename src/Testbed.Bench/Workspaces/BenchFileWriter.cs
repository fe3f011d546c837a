using System.Text.Json;

namespace Testbed.Bench;

/// <summary>Writes a short appsettings.json for a bench.</summary>
internal static class BenchFileWriter
{
    /// <summary>Replaces the board and the radio by what the assignments say, and keeps the rest. Returns the name of the earlier file's copy, if there was one.</summary>
    public static string? Write(string path, IReadOnlyList<string> assignments)
    {
        var (typed, json) = (JsonOutput.ToNode(new Settings().With(assignments)), File.Exists(path) ? JsonInput.Read(path) : []);
        json.Remove(Key(json, "surface"));
        json.Remove(Key(json, "radio"));
        foreach (string[] assignment in assignments.Select(text => text.Split('=', 2)))
        {
            Put(json, typed.AsObject(), assignment[0].Trim().Split('.'), assignment[1]);
        }

        string? copy = File.Exists(path) ? Enumerable.Range(1, int.MaxValue).Select(n => Path.ChangeExtension(path, $"old{n}.json")).First(name => !Path.Exists(name)) : null;
        if (copy is not null)
        {
            File.Copy(path, copy);
        }

        AtomicFile.WriteText(path, JsonOutput.ToText(json));
        return copy;
    }

    private static string Key(JsonObject json, string name) => json.Select(entry => entry.Key).FirstOrDefault(key => key.Equals(name, StringComparison.OrdinalIgnoreCase), name);

    // The bound settings give each value its type. Text stays as it was typed, so a relative path stays relative.
    private static void Put(JsonObject json, JsonObject typed, string[] keys, string text)
    {
        string key = Key(json, Key(typed, keys[0]));
        var value = typed[Key(typed, key)];
        if (keys.Length > 1 && value is JsonObject section)
        {
            Put((json[key] ??= new JsonObject()).AsObject(), section, keys[1..], text);
        }
        else
        {
            json[key] = text != "null" && (value is null || value.GetValueKind() == JsonValueKind.String) ? text : value?.DeepClone();
        }
    }
}
