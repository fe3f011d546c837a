using System.Collections.Concurrent;
using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Reflection;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Testbed.Bench;

/// <summary>JSON Schemas for editors, made from the settings records and their doc comments so that they cannot drift.</summary>
internal static partial class SettingsSchema
{
    private static readonly ConcurrentDictionary<Assembly, Dictionary<string, string>> Summaries = new();

    public static JsonObject Of(Type type, string title)
    {
        var schema = Describe(type);
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        schema.Insert(1, "title", title);
        schema["properties"]!["$schema"] = new JsonObject { ["type"] = "string" };
        return schema;
    }

    private static JsonObject Describe(Type type) => type switch
    {
        { IsEnum: true } => new() { ["type"] = "string", ["enum"] = JsonOutput.ToNode(Enum.GetValues(type)) },
        _ when type == typeof(string) => new() { ["type"] = "string" },
        _ when type == typeof(bool) => new() { ["type"] = "boolean" },
        _ when type == typeof(double) => new() { ["type"] = "number" },
        { IsPrimitive: true } => new() { ["type"] = "integer" },
        _ when JsonShape.IsNode(type) || JsonShape.IsScalar(type) => [],
        _ when JsonShape.DictionaryValue(type) is { } value => new() { ["type"] = "object", ["additionalProperties"] = Describe(JsonShape.Plain(value)) },
        _ when JsonShape.ListItem(type) is { } item => new() { ["type"] = "array", ["items"] = Describe(JsonShape.Plain(item)) },
        _ => Record(type),
    };

    private static JsonObject Record(Type type)
    {
        object defaults = Activator.CreateInstance(type, nonPublic: true)!;
        var properties = new JsonObject();
        foreach (var member in JsonShape.Members(type))
        {
            var plain = JsonShape.Plain(member.Type);
            var schema = Describe(plain);
            if (Summary(member.Property) is { } summary)
            {
                schema.Insert(0, "description", summary);
            }

            if (member.AllowsNull && schema["type"] is { } kind)
            {
                schema["type"] = new JsonArray(kind.DeepClone(), "null");
                schema["enum"]?.AsArray().Add(null);
            }

            if (member.Property.GetCustomAttribute<RangeAttribute>() is { } range)
            {
                schema["minimum"] = Convert.ToDouble(range.Minimum, CultureInfo.InvariantCulture);
                schema["maximum"] = Convert.ToDouble(range.Maximum, CultureInfo.InvariantCulture);
            }

            if (!JsonShape.IsRecord(plain) && member.Property.GetValue(defaults) is { } value)
            {
                schema["default"] = JsonOutput.ToNode(value);
            }

            properties[member.Key] = schema;
        }

        return new() { ["type"] = "object", ["additionalProperties"] = false, ["properties"] = properties };
    }

    private static string? Summary(PropertyInfo property) =>
        Summaries.GetOrAdd(property.DeclaringType!.Assembly, ReadSummaries).GetValueOrDefault($"P:{property.DeclaringType.FullName!.Replace('+', '.')}.{property.Name}");

    private static Dictionary<string, string> ReadSummaries(Assembly assembly)
    {
        string path = Path.Combine(AppContext.BaseDirectory, $"{assembly.GetName().Name}.xml");
        return !File.Exists(path) ? [] : XDocument.Load(path).Descendants("member").Where(member => member.Element("summary") is not null)
            .DistinctBy(member => (string)member.Attribute("name")!)
            .ToDictionary(member => (string)member.Attribute("name")!, member => Spaces().Replace(member.Element("summary")!.Value, " ").Trim());
    }

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
