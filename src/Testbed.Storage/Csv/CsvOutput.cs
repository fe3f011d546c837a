using System.Globalization;
using nietras.SeparatedValues;

namespace Testbed.Storage;

/// <summary>Writes CSV that reads the same under any locale, and whose text cells a spreadsheet cannot take for formulas.</summary>
internal static class CsvOutput
{
    public static void Write(string path, IEnumerable<string> header, IEnumerable<IEnumerable<object?>> rows) => AtomicFile.WriteText(path, ToText(header, rows));

    /// <summary>Numbers keep every digit; null, NaN and infinity give an empty cell.</summary>
    public static string ToText(IEnumerable<string> header, IEnumerable<IEnumerable<object?>> rows)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture) { NewLine = "\n" };
        using (var writer = Sep.New(',').Writer(options => options with { WriteHeader = false, Escape = true }).To(text))
        {
            foreach (var cells in rows.Prepend(header))
            {
                using var row = writer.NewRow();
                int column = 0;
                foreach (object? cell in cells)
                {
                    row[column++].Set(Format(cell));
                }
            }
        }

        return text.ToString();
    }

    private static string Format(object? cell) => cell switch
    {
        null => "",
        double number when !double.IsFinite(number) => "",
        bool flag => flag ? "true" : "false",
        Enum choice => JsonShape.EnumName(choice),
        IFormattable value => value.ToString(null, CultureInfo.InvariantCulture),
        _ => Disarm(cell.ToString() ?? ""),
    };

    private static string Disarm(string text) =>
        text.TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] && !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _) ? "'" + text : text;
}
