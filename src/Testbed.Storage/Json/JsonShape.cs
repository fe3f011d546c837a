using System.Collections.Concurrent;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Testbed.Storage;

/// <summary>A property and its JSON key.</summary>
internal sealed record JsonMember(string Key, PropertyInfo Property)
{
    public Type Type => Property.PropertyType;

    public bool AllowsNull => new NullabilityInfoContext().Create(Property).ReadState != NullabilityState.NotNull;
}

/// <summary>How .NET types look in JSON. Plain reflection starts several times faster than the serializer does.</summary>
internal static class JsonShape
{
    private static readonly ConcurrentDictionary<Type, JsonMember[]> Known = new();

    /// <summary>
    /// The keys of a record. What a settings record (one with a parameterless constructor) computes from its
    /// other properties is no setting, and is left out unless marked <see cref="JsonIncludeAttribute"/>.
    /// </summary>
    public static JsonMember[] Members(Type type) => Known.GetOrAdd(type, FindMembers);

    public static JsonMember? Find(Type type, string key) => Array.Find(Members(type), member => member.Key.Equals(key, StringComparison.OrdinalIgnoreCase));

    public static Type Plain(Type type) => Nullable.GetUnderlyingType(type) ?? type;

    public static bool IsNode(Type type) => typeof(JsonNode).IsAssignableFrom(type);

    public static bool IsScalar(Type type) => type.IsPrimitive || type.IsEnum || type == typeof(string) || type == typeof(TimeSpan)
        || type == typeof(DateTimeOffset) || type == typeof(DateTime) || type == typeof(Complex);

    public static bool IsRecord(Type type) => !IsScalar(type) && !IsNode(type) && ListItem(type) is null && DictionaryValue(type) is null;

    /// <summary>The type of a list's items, or null when this is no list.</summary>
    public static Type? ListItem(Type type) => type.IsArray ? type.GetElementType()
        : type.GenericTypeArguments is [var item] && typeof(System.Collections.IEnumerable).IsAssignableFrom(type) ? item : null;

    /// <summary>The type of a string-keyed dictionary's values, or null when this is no such dictionary.</summary>
    public static Type? DictionaryValue(Type type) =>
        type.GenericTypeArguments is [var key, var value] && key == typeof(string) && typeof(System.Collections.IEnumerable).IsAssignableFrom(type) ? value : null;

    public static string EnumName(Enum value) => value.GetType().GetField(value.ToString())?.GetCustomAttribute<JsonStringEnumMemberNameAttribute>()?.Name
        ?? JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>Every dotted key under a record, sections included.</summary>
    public static IEnumerable<string> DottedKeys(Type type, int depth = 5) => depth == 0 || !IsRecord(type)
        ? []
        : Members(type).SelectMany(member => DottedKeys(Plain(member.Type), depth - 1).Select(key => $"{member.Key}.{key}").Prepend(member.Key));

    private static JsonMember[] FindMembers(Type type)
    {
        bool settings = type.GetConstructor(Type.EmptyTypes) is not null;
        List<JsonMember> members = [];
        // Inherited keys come first.
        foreach (var property in type.GetProperties(BindingFlags.Public | BindingFlags.Instance).OrderBy(p => p.DeclaringType == type))
        {
            if (property.GetIndexParameters().Length == 0
                && (property.CanWrite || !settings || property.IsDefined(typeof(JsonIncludeAttribute)))
                && property.GetCustomAttribute<JsonIgnoreAttribute>() is not { Condition: JsonIgnoreCondition.Always })
            {
                members.Add(new(property.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name ?? JsonNamingPolicy.CamelCase.ConvertName(property.Name), property));
            }
        }

        return [.. members];
    }
}
