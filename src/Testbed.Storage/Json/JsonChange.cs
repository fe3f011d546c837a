using System.Collections;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Turns <c>a.b.c=text</c> into the JSON that makes the same change; the binder then judges it.</summary>
internal sealed class JsonChange(string text, string source)
{
    public JsonNode? Build(Type type, object? current, string[] path, JsonMember? member)
    {
        type = JsonShape.Plain(type);
        if (path.Length == 0)
        {
            bool isNull = text.Trim().Equals("null", StringComparison.OrdinalIgnoreCase) && (type != typeof(string) || member?.AllowsNull == true);
            return isNull ? null : Leaf(type, text);
        }

        if (JsonShape.ListItem(type) is { } item)
        {
            return WithItem(item, (IEnumerable?)current ?? Array.Empty<object>(), path, member);
        }

        if (JsonShape.DictionaryValue(type) is { } value)
        {
            // Unless a record follows, the dots belong to the entry's name.
            int length = JsonShape.IsRecord(JsonShape.Plain(value)) ? 1 : path.Length;
            string name = string.Join('.', path[..length]);
            return new JsonObject { [name] = Build(value, (current as IDictionary)?[name], path[length..], member: null) };
        }

        var next = JsonShape.IsRecord(type) ? JsonShape.Find(type, path[0]) : null;
        return new JsonObject { [path[0]] = Build(next?.Type ?? typeof(JsonNode), current is null ? null : next?.Property.GetValue(current), path[1..], next) };
    }

    private JsonArray WithItem(Type item, IEnumerable current, string[] path, JsonMember? member)
    {
        object?[] values = [.. current.Cast<object?>()];
        if (!int.TryParse(path[0], NumberStyles.None, CultureInfo.InvariantCulture, out int index) || index > values.Length)
        {
            throw new BadInputException(
                $"{source}: the list '{member?.Key}' has no item '{TextFile.Excerpt(path[0])}'.",
                $"Items count from 0, and it has {values.Length}; the index {values.Length} adds one.");
        }

        object? old = values.ElementAtOrDefault(index);
        var change = Build(item, old, path[1..], member: null);
        var items = JsonOutput.ToNode(values).AsArray();
        if (index == values.Length)
        {
            items.Add(change);
        }
        else
        {
            items[index] = JsonBinding.Merge(items[index], change);
        }

        return items;
    }

    private JsonNode? Leaf(Type type, string given)
    {
        string trimmed = given.Trim();
        if (type == typeof(string))
        {
            return given;
        }

        if (trimmed.StartsWith('{') || trimmed.StartsWith('['))
        {
            // A shell strips the quotes from ["a","b"].
            return JsonShape.ListItem(type) is { } bare && JsonShape.IsScalar(bare) && trimmed is ['[', .., ']'] && !trimmed.AsSpan(1).ContainsAny('"', '[')
                ? Leaf(type, trimmed[1..^1].TrimEnd().TrimEnd(','))
                : JsonInput.ParseValue(trimmed, source);
        }

        if (JsonShape.ListItem(type) is { } item)
        {
            return new JsonArray([.. (trimmed.Length == 0 ? [] : trimmed.Split(',', StringSplitOptions.TrimEntries)).Select(part => Leaf(JsonShape.Plain(item), part))]);
        }

        if (type.IsPrimitive && trimmed.Contains(','))
        {
            throw new BadInputException($"{source}: '{TextFile.Excerpt(trimmed)}' has a comma, but the setting takes one value.", "Give one value, with a decimal point if it needs one.");
        }

        return JsonShape.IsNode(type) ? Guess(trimmed) : trimmed;
    }

    private static JsonNode? Guess(string text)
    {
        try
        {
            return JsonNode.Parse(text) is { } node && node.GetValueKind() != JsonValueKind.String ? node : text;
        }
        catch (JsonException)
        {
            return text;
        }
    }
}
