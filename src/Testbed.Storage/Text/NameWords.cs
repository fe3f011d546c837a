using System.Text.RegularExpressions;

namespace Testbed.Storage;

/// <summary>Cuts the name of a column or an array into words and numbers: "rxPower_dBm 2.5" is rx, power, dbm, 2.5.</summary>
internal static partial class NameWords
{
    private const int LongestName = 400;

    public static string[] Of(string name) =>
        [.. Word().Matches(name[..Math.Min(name.Length, LongestName)]).Select(word => word.Value.ToLowerInvariant())];

    [GeneratedRegex(
        """
        dB(?:m|FS)? | [kMGT]Hz | (?<!\p{L})[munpfµ][WVAFH](?!\p{L})   # units, whose capitals start no word
        | \p{Lu}+(?=dB) | \p{Lu}?\p{Ll}+?(?=dB|\P{Ll}|$) | \p{Lu}+(?!\p{Ll}) | \p{L}+
        | (?:(?<![\p{L}0-9])-)?[0-9]+(?:\.[0-9]+)? | [°%∠]
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Word();
}
