using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Reads single values, in quotes or not.</summary>
internal static class JsonScalars
{
    /// <summary>The value, or null when the node is not one of that type.</summary>
    public static object? Read(JsonNode node, Type type)
    {
        if (type == typeof(Complex))
        {
            return node is JsonArray and [{ } re, { } im]
                ? Read(re, typeof(double)) is double x && Read(im, typeof(double)) is double y ? new Complex(x, y) : null
                : Read(node, typeof(double)) is double real ? new Complex(real, 0) : null;
        }

        if (TextOf(node) is not { } given)
        {
            return null;
        }

        string text = given.Trim();
        var culture = CultureInfo.InvariantCulture;
        return type == typeof(string) ? given
            : type.IsEnum ? Choices(type).Find(choice => Letters(JsonShape.EnumName(choice)) == Letters(text))
            : type == typeof(bool) ? text.ToLowerInvariant() switch { "true" or "yes" or "on" or "1" => true, "false" or "no" or "off" or "0" => false, _ => null }
            : type == typeof(double) ? NumberText.TryParse(text, out double number) ? number : null
            : type == typeof(float) ? NumberText.TryParse(text, out number) && float.IsFinite((float)number) ? (float)number : null
            : type == typeof(TimeSpan) ? text.Contains(':') && TimeSpan.TryParse(text, culture, out var span) ? span : null
            : type == typeof(DateTimeOffset) ? DateTimeOffset.TryParse(text, culture, DateTimeStyles.AssumeUniversal, out var moment) ? moment : null
            : type == typeof(DateTime) ? DateTime.TryParse(text, culture, DateTimeStyles.RoundtripKind, out var time) ? time : null
            : Whole(text, type);
    }

    /// <summary>What to write in place of a node that <see cref="Read"/> refused.</summary>
    public static string Cure(JsonNode node, Type type) =>
        type == typeof(string) ? "Give one text, in double quotes."
        : type.IsEnum ? Spelling.Suggest(TextOf(node) ?? "", Choices(type).ConvertAll(JsonShape.EnumName))
        : type == typeof(bool) ? "Give true or false."
        : type == typeof(Complex) ? "Give [real, imaginary]."
        : type == typeof(TimeSpan) ? "Give a duration as hh:mm:ss.fff."
        : type == typeof(DateTimeOffset) || type == typeof(DateTime) ? "Give a time as 2025-01-31T12:00:00Z."
        : NumberText.IsAmbiguous(TextOf(node), decimalMark: null) ? "The comma may mark decimals or thousands: write a decimal point, or no mark."
        : type == typeof(double) || type == typeof(float) ? "Give a finite number with no unit, such as 2.5 or 3.5e9."
        : FormattableString.Invariant($"Give a whole number, no larger than {type.GetField("MaxValue")?.GetValue(null)}.");

    private static string? TextOf(JsonNode node) => node is not JsonValue ? null : node.GetValue<object>() switch
    {
        JsonElement { ValueKind: JsonValueKind.String } element => element.GetString(),
        JsonElement element => element.GetRawText(),
        bool flag => flag ? "true" : "false",
        var value => Convert.ToString(value, CultureInfo.InvariantCulture),
    };

    private static List<Enum> Choices(Type type) => [.. Enum.GetValues(type).Cast<Enum>()];

    private static string Letters(string name) => name.Replace("-", "", StringComparison.Ordinal).Replace("_", "", StringComparison.Ordinal).ToLowerInvariant();

    private static object? Whole(string text, Type type)
    {
        var culture = CultureInfo.InvariantCulture;
        try
        {
            // A decimal holds every 64-bit seed exactly, which a double does not.
            return long.TryParse(text, NumberStyles.AllowLeadingSign, culture, out long whole) ? Convert.ChangeType(whole, type, culture)
                : text.StartsWith("0x", StringComparison.OrdinalIgnoreCase) && ulong.TryParse(text.AsSpan(2), NumberStyles.AllowHexSpecifier, culture, out ulong hex) ? Convert.ChangeType(hex, type, culture)
                : decimal.TryParse(text, NumberStyles.Float, culture, out decimal exact) ? decimal.IsInteger(exact) ? Convert.ChangeType(exact, type, culture) : null
                : NumberText.TryParse(text, out double number) && double.IsInteger(number) ? Convert.ChangeType(number, type, culture)
                : null;
        }
        catch (OverflowException)
        {
            return null;
        }
    }
}
