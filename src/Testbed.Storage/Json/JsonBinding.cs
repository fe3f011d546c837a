using System.Collections;
using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>One walk over a JSON tree and the record that it fills.</summary>
internal sealed class JsonBinding(Type root, string source)
{
    private static readonly MethodInfo Clone = typeof(object).GetMethod(nameof(MemberwiseClone), BindingFlags.NonPublic | BindingFlags.Instance)!;

    /// <summary>A fresh tree: objects merge key by key, and anything else is replaced.</summary>
    public static JsonNode? Merge(JsonNode? current, JsonNode? change)
    {
        if (current is not JsonObject || change is not JsonObject changes)
        {
            return change?.DeepClone();
        }

        var merged = current.DeepClone().AsObject();
        foreach (var (key, value) in changes)
        {
            string name = merged.ContainsKey(key) ? key : merged.Select(entry => entry.Key).FirstOrDefault(known => known.Equals(key, StringComparison.OrdinalIgnoreCase), key);
            merged[name] = Merge(merged[name], value);
        }

        return merged;
    }

    public object Read(JsonNode node, Type type, object? current, string key)
    {
        type = JsonShape.Plain(type);
        if (JsonShape.IsScalar(type))
        {
            return JsonScalars.Read(node, type) ?? throw Wrong(node, key, JsonScalars.Cure(node, type));
        }

        if (JsonShape.IsNode(type))
        {
            return type.IsInstanceOfType(node) ? Merge(current as JsonNode, node)! : throw Wrong(node, key, type == typeof(JsonArray) ? "Give a list in [ ]." : "Give keys and values in { }.");
        }

        if (JsonShape.ListItem(type) is { } item)
        {
            return ReadList(node, type, item, key);
        }

        if (JsonShape.DictionaryValue(type) is { } value)
        {
            return ReadDictionary(node as JsonObject ?? throw Wrong(node, key, "Give keys and values in { }."), value, current as IDictionary, key);
        }

        return node is JsonObject members
            ? ReadRecord(members, type, current, key)
            : throw Wrong(node, key, $"It is a section: set its keys, which are {string.Join(", ", JsonShape.Members(type).Select(member => Join(key, member.Key)))}.");
    }

    private static string Join(string section, string key) => section.Length == 0 ? key : $"{section}.{key}";

    private object ReadList(JsonNode node, Type type, Type item, string key)
    {
        // One value stands for a list of one.
        var nodes = node as JsonArray ?? new JsonArray(node.DeepClone());
        var items = Array.CreateInstance(item, nodes.Count);
        for (int i = 0; i < nodes.Count; i++)
        {
            items.SetValue(ReadItem(nodes[i], item, current: null, $"{key}[{i}]"), i);
        }

        return type.IsInstanceOfType(items) ? items : Activator.CreateInstance(type, [items])!;
    }

    private IDictionary ReadDictionary(JsonObject members, Type value, IDictionary? current, string key)
    {
        var entries = (IDictionary)Activator.CreateInstance(typeof(Dictionary<,>).MakeGenericType(typeof(string), value), StringComparer.OrdinalIgnoreCase)!;
        foreach (string name in current?.Keys ?? Array.Empty<string>())
        {
            entries[name] = current![name];
        }

        HashSet<string> seen = new(StringComparer.OrdinalIgnoreCase);
        foreach (var (name, node) in members)
        {
            entries[name] = seen.Add(name) ? ReadItem(node, value, entries[name], Join(key, name)) : throw Twice(Join(key, name));
        }

        return entries;
    }

    private object? ReadItem(JsonNode? node, Type type, object? current, string key) => node is not null ? Read(node, type, current, key)
        : JsonShape.IsNode(type) || Nullable.GetUnderlyingType(type) is not null ? null
        : throw Wrong(node, key, "Give it a value, or leave it out.");

    private object ReadRecord(JsonObject members, Type type, object? current, string section)
    {
        object record = current is null ? Create(type) : Clone.Invoke(current, null)!;
        HashSet<string> seen = new(StringComparer.OrdinalIgnoreCase);
        foreach (var (name, given) in members)
        {
            if (name.Equals("$schema", StringComparison.OrdinalIgnoreCase))
            {
                continue;
            }

            // "radio.path": x stands for "radio": { "path": x }.
            string[] parts = name.Split('.', 2, StringSplitOptions.TrimEntries);
            var member = JsonShape.Find(type, parts[0]) ?? throw Unknown(type, section, parts[0]);
            var node = parts.Length == 1 ? given : new JsonObject { [parts[1]] = given?.DeepClone() };
            string key = Join(section, member.Key);
            if (!seen.Add(name.Trim()))
            {
                throw Twice(Join(section, name));
            }

            if (member.Property.CanWrite)
            {
                object? value = node is not null ? Read(node, member.Type, member.Property.GetValue(record), key)
                    : member.AllowsNull ? null
                    : throw Wrong(node, key, "Give it a value, or leave the key out.");
                Validate(member, value, key);
                member.Property.SetValue(record, value);
            }
        }

        if (current is null)
        {
            RequireKeys(type, seen, section);
        }

        return record;
    }

    private static object Create(Type type)
    {
        if (type.IsValueType || type.GetConstructor(Type.EmptyTypes) is not null)
        {
            return Activator.CreateInstance(type)!;
        }

        var constructor = type.GetConstructors()[0];
        return constructor.Invoke(Array.ConvertAll(constructor.GetParameters(), parameter => parameter.HasDefaultValue ? parameter.DefaultValue : null));
    }

    private void RequireKeys(Type type, HashSet<string> seen, string section)
    {
        var parameters = type.GetConstructor(Type.EmptyTypes) is null ? type.GetConstructors().FirstOrDefault()?.GetParameters() ?? [] : [];
        foreach (var member in JsonShape.Members(type))
        {
            if (!seen.Contains(member.Key)
                && (member.Property.IsDefined(typeof(RequiredMemberAttribute))
                    || (Array.Exists(parameters, parameter => parameter.Name == member.Property.Name && !parameter.HasDefaultValue) && !member.AllowsNull)))
            {
                throw new BadInputException($"{source}: the key '{Join(section, member.Key)}' is missing.", "Add it; it has no default.");
            }
        }
    }

    private void Validate(JsonMember member, object? value, string key)
    {
        foreach (var rule in member.Property.GetCustomAttributes<ValidationAttribute>())
        {
            if (rule is RangeAttribute range)
            {
                RequireRange(range, value, key);
            }
            else if (!rule.IsValid(value))
            {
                throw new BadInputException($"{source}: '{key}' is not allowed as given.", rule.FormatErrorMessage(key));
            }
        }
    }

    // The attribute's own test would round to its bounds' type, and knows no lists.
    private void RequireRange(RangeAttribute range, object? value, string key)
    {
        if (value is IList items)
        {
            for (int i = 0; i < items.Count; i++)
            {
                RequireRange(range, items[i], $"{key}[{i}]");
            }
        }
        else if (value is IConvertible given)
        {
            var culture = CultureInfo.InvariantCulture;
            double number = given.ToDouble(culture), least = Convert.ToDouble(range.Minimum, culture), most = Convert.ToDouble(range.Maximum, culture);
            if (number < least || number > most || (range.MinimumIsExclusive && number == least) || (range.MaximumIsExclusive && number == most))
            {
                throw new BadInputException(
                    string.Create(culture, $"{source}: '{key}' is {number}, which is out of range."),
                    string.Create(culture, $"Give a value {(range.MinimumIsExclusive ? "above" : "from")} {least} to {(range.MaximumIsExclusive ? "below " : "")}{most}."));
            }
        }
    }

    private BadInputException Wrong(JsonNode? node, string key, string cure) =>
        new($"{source}: '{key}' cannot be {(node is null ? "null" : TextFile.Excerpt(JsonOutput.ToText(node, indented: false)))}.", cure);

    private BadInputException Twice(string key) => new($"{source}: the key '{TextFile.Excerpt(key)}' is given twice; letter case does not count.", "Keep one of the two.");

    private BadInputException Unknown(Type type, string section, string name)
    {
        string[] here = [.. JsonShape.Members(type).Select(member => member.Key)];
        var anywhere = JsonShape.DottedKeys(root).ToLookup(key => key[(key.LastIndexOf('.') + 1)..], StringComparer.OrdinalIgnoreCase);
        string[] meant = anywhere.Contains(name) ? [.. anywhere[name]]
            : Spelling.Nearest(name, here) is { } near ? [Join(section, near)]
            : Spelling.Nearest(name, anywhere.Select(group => group.Key)) is { } far ? [.. anywhere[far]]
            : [];
        string guess = meant.Length == 0 ? "" : $"Did you mean '{string.Join("' or '", meant.Take(3))}'? ";
        return new(
            $"{source}: unknown key '{Join(section, TextFile.Excerpt(name))}'.",
            guess + (here.Length == 0 ? $"'{section}' has no keys." : $"The keys{(section.Length > 0 ? $" of '{section}'" : "")} are {string.Join(", ", here)}."));
    }
}
