using System.Buffers;
using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Testbed.Storage;

/// <summary>Writes records as JSON that <see cref="JsonBinder"/> reads back: camelCase keys, kebab-case enums, null for NaN and infinity.</summary>
internal static class JsonOutput
{
    /// <summary>A fresh tree; a record or a dictionary gives a <see cref="JsonObject"/>.</summary>
    public static JsonNode ToNode<T>(T value)
        where T : notnull => Convert(value) ?? throw new ArgumentException("The value has no JSON form but null.", nameof(value));

    /// <summary>The text, with no line end after it.</summary>
    public static string ToText<T>(T value, bool indented = true)
        where T : notnull
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(bytes, new JsonWriterOptions { Indented = indented, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            ToNode(value).WriteTo(writer);
        }

        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }

    private static JsonNode? Convert(object? value) => value switch
    {
        null => null,
        string text => JsonValue.Create(text),
        bool flag => JsonValue.Create(flag),
        Enum choice => JsonValue.Create(JsonShape.EnumName(choice)),
        double number when !double.IsFinite(number) => null,
        float number when !float.IsFinite(number) => null,
        double or float or int or long or uint or ulong or short or ushort or byte or sbyte or decimal => Number((IFormattable)value),
        Complex number => new JsonArray(Convert(number.Real), Convert(number.Imaginary)),
        DateTimeOffset or DateTime => JsonValue.Create(((IFormattable)value).ToString("O", CultureInfo.InvariantCulture)),
        TimeSpan or Guid or Version or Uri or char => JsonValue.Create(value.ToString()),
        JsonValue leaf => leaf.GetValue<object>() is double or float ? Convert(leaf.GetValue<object>()) : leaf.DeepClone(),
        JsonElement element => JsonNode.Parse(element.GetRawText()),
        JsonObject members => FromNodes(members),
        IDictionary entries => FromDictionary(entries),
        IEnumerable items => FromItems(items),
        _ => FromRecord(value),
    };

    // An element, unlike a boxed number, gives itself as any numeric type.
    private static JsonValue? Number(IFormattable number) => JsonValue.Create(JsonElement.Parse(number.ToString(null, CultureInfo.InvariantCulture)));

    private static JsonObject FromNodes(JsonObject members)
    {
        var result = new JsonObject();
        foreach (var (key, node) in members)
        {
            result[key] = Convert(node);
        }

        return result;
    }

    private static JsonObject FromDictionary(IDictionary entries)
    {
        var result = new JsonObject();
        foreach (DictionaryEntry entry in entries)
        {
            result[Convert(entry.Key)!.ToString()] = Convert(entry.Value);
        }

        return result;
    }

    private static JsonArray FromItems(IEnumerable items)
    {
        var result = new JsonArray();
        foreach (object? item in items)
        {
            result.Add(Convert(item));
        }

        return result;
    }

    private static JsonObject FromRecord(object record)
    {
        var result = new JsonObject();
        foreach (var (key, property) in JsonShape.Members(record.GetType()))
        {
            object? value = property.GetValue(record);
            if (value is not null || property.GetCustomAttribute<JsonIgnoreAttribute>() is null)
            {
                result[key] = Convert(value);
            }
        }

        return result;
    }
}
