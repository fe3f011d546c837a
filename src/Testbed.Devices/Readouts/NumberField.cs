using System.Globalization;
using System.Text.RegularExpressions;

namespace Testbed.Devices;

/// <summary>A number on a line, and the letters that follow it.</summary>
internal readonly record struct Quantity(double Value, string Unit);

/// <summary>
/// Finds one number on the lines of a device: the only one, the one in a column, or the one that has a name, as in
/// <c>rsrp=-80</c>, in JSON, or under a header line.
/// </summary>
/// <param name="column">A place from 1, or from -1 at the end; a name; or null.</param>
/// <param name="decimalComma">Whether a comma marks decimals, and so parts no columns.</param>
internal sealed partial class NumberField(string? column, bool decimalComma)
{
    private int? _place = int.TryParse(column, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int place)
        ? place
        : null;

    /// <summary>What the line offers: one number if all is well, none, or several where no column is chosen.</summary>
    public Quantity[] Read(string line)
    {
        line = Plain(line);
        if (column is null)
        {
            return [.. Number().Matches(line).Select(Parse)];
        }

        return Field(line) is { } field && Number().Match(field) is { Success: true } number && Number().Count(field) == 1
            ? [Parse(number)]
            : [];
    }

    /// <summary>The text in the column, or null if the line has none such.</summary>
    public string? Text(string line) => Field(Plain(line))?.Trim('"');

    private static Quantity Parse(Match number) => new(
        double.TryParse(number.Groups[1].Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : double.NaN,
        number.Groups[2].Value);

    // Not within a word or a time, so that CH1 and 12:30:05 are none.
    [GeneratedRegex(
        @"(?<![\w.+-]|[0-9]:)"
        + @"((?>[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?|[+-]?(?:nan|inf)\b))"
        + @"(?![.-]|:[0-9]) ?((?:dB[a-z]*|[mµμunp]?W|m?V)\b)?",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Number();

    [GeneratedRegex(@"\s*[,;|]\s*| *\t *| +")]
    private static partial Regex Gap();

    private string Plain(string line)
    {
        // Where semicolons part the columns, the comma is the decimal mark.
        bool comma = decimalComma || line.TrimEnd(';').Contains(';');
        return (comma ? line.Replace(',', '.') : line).Replace('\u2212', '-').Replace('\u00A0', ' ').Trim();
    }

    private string? Field(string line)
    {
        bool isName = !int.TryParse(column, CultureInfo.InvariantCulture, out _);
        for (int at = 0; isName && (at = line.IndexOf(column!, at, StringComparison.OrdinalIgnoreCase)) >= 0; at++)
        {
            string rest = line[(at + column!.Length)..].TrimStart('"', '\'', ' ');
            if ((at == 0 || !(char.IsLetterOrDigit(line[at - 1]) || line[at - 1] == '_'))
                && rest is [':' or '=', .. var value])
            {
                return WithUnit(Gap().Split(value.Trim().TrimEnd('}', '>')), 0);
            }
        }

        string[] fields = Gap().Split(line.TrimStart('#', ' ').TrimEnd(';', ','));
        int header = Array.FindIndex(fields, field => field.Trim('"').Equals(column, StringComparison.OrdinalIgnoreCase));
        if (isName && header >= 0)
        {
            // "RSSI -42" names its number; a line of names heads the lines to come.
            if (header + 1 < fields.Length && Number().IsMatch(fields[header + 1]))
            {
                return WithUnit(fields, header + 1);
            }

            _place = header + 1;
            return null;
        }

        int index = _place < 0 ? fields.Length + _place.Value : (_place ?? 0) - 1;
        return index >= 0 && index < fields.Length ? WithUnit(fields, index) : null;
    }

    // A unit may stand apart from its number.
    private static string WithUnit(string[] fields, int index) =>
        index + 1 < fields.Length && Number().Match($"1 {fields[index + 1]}").Groups[2].Length is > 0 and var length
            && length == fields[index + 1].Length
                ? $"{fields[index]} {fields[index + 1]}"
                : fields[index];
}
