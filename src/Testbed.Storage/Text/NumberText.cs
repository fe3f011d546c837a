using System.Buffers;
using System.Globalization;

namespace Testbed.Storage;

/// <summary>Reads numbers as people and spreadsheets write them, whatever this machine's locale.</summary>
internal static class NumberText
{
    private static readonly SearchValues<char> NumberCharacters = SearchValues.Create("0123456789+-.,eE\u2212\u2013 '\u2019\u00A0\u202F\u2009");

    /// <summary>
    /// Reads a finite number. <paramref name="decimalMark"/> is the mark that the rest of the file uses, if known;
    /// it settles 1,234, which is otherwise refused.
    /// </summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value, char? decimalMark = null)
    {
        value = 0;
        text = text.Trim();
        if (IsAmbiguous(text, decimalMark))
        {
            return false;
        }

        if (!text.Contains(',') && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            return double.IsFinite(value);
        }

        if (text.Length > 100)
        {
            return false;
        }

        string plain = text.ToString().Replace('\u2212', '-').Replace('\u2013', '-');
        char mark = MarkOf(plain) ?? decimalMark ?? '.';
        int end = plain.AsSpan().IndexOfAny(mark, 'e', 'E') is >= 0 and var at ? at : plain.Length;
        string[] groups = plain[..end].Split('.', ',', ' ', '\'', '\u2019', '\u00A0', '\u202F', '\u2009');
        bool grouped = groups.Length == 1 || (groups[0].TrimStart('+', '-').Length is >= 1 and <= 3 && groups.Skip(1).All(group => group.Length == 3));
        return grouped
            && double.TryParse(string.Concat(groups) + plain[end..].Replace(mark, '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            && double.IsFinite(value);
    }

    /// <summary>Whether the one mark in the text may as well group thousands as start the decimals.</summary>
    public static bool IsAmbiguous(ReadOnlySpan<char> text, char? decimalMark) =>
        decimalMark != '.' && CouldGroup(text, decimalMark is null ? ',' : '.');

    /// <summary>The decimal mark that this number proves its writer to use, if it proves one.</summary>
    public static char? MarkOf(ReadOnlySpan<char> text)
    {
        int last = text.LastIndexOfAny('.', ',');
        if (last < 0 || text.ContainsAnyExcept(NumberCharacters) || CouldGroup(text, text[last]))
        {
            return null;
        }

        // A mark that comes twice groups thousands, unless this is a date or a version.
        char mark = text[last];
        return text.Count(mark) == 1 ? mark : text.Length - last != 4 ? null : mark == '.' ? ',' : '.';
    }

    private static bool CouldGroup(ReadOnlySpan<char> text, char mark)
    {
        text = text.TrimStart("+-\u2212\u2013");
        return text.Length is >= 5 and <= 7 && text[^4] == mark && text[0] != '0'
            && !text[..^4].ContainsAnyExceptInRange('0', '9') && !text[^3..].ContainsAnyExceptInRange('0', '9');
    }
}
