using System.Text.Json.Nodes;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Fills settings records from JSON: lenient about how a value is spelt, strict about keys and ranges.</summary>
internal static class JsonBinder
{
    /// <summary>A new record; keys that are not given keep their defaults.</summary>
    public static T Bind<T>(JsonObject json, string source) => (T)new JsonBinding(typeof(T), source).Read(json, typeof(T), current: null, key: "");

    /// <summary>A copy with the changes merged in: objects key by key, lists as a whole.</summary>
    public static T Overlay<T>(T current, JsonObject changes, string source) => (T)new JsonBinding(typeof(T), source).Read(changes, typeof(T), current, key: "");

    /// <summary>A copy with one setting changed, as by <c>--set</c>; the text is read according to the setting's type.</summary>
    public static T Set<T>(T current, string dottedKey, string value, string source)
    {
        string[] path = dottedKey.Replace('[', '.').Replace("]", "", StringComparison.Ordinal).Split('.', StringSplitOptions.TrimEntries);
        if (path.Length > FileLimits.JsonDepth || Array.IndexOf(path, "") >= 0)
        {
            throw new BadInputException($"{source}: '{TextFile.Excerpt(dottedKey)}' is not a key.", "Write key=value, with a dot between a section and its key, as in radio.path=data.");
        }

        return Overlay(current, (JsonObject)new JsonChange(value, source).Build(typeof(T), current, path, member: null)!, source);
    }
}
