using System.Globalization;
using System.Text.RegularExpressions;

namespace Testbed.Storage;

/// <summary>
/// Notices names that were sorted as text, which puts 10 before 2. A table would be scrambled, and no fit could tell.
/// </summary>
internal static partial class TextOrder
{
    // Shells, locales and file managers differ on letter case and on punctuation.
    private static readonly Func<string, string>[] Collations =
    [
        name => name,
        name => name.ToUpperInvariant(),
        name => TextTable.Key(name),
        name => Path.ChangeExtension(name, null).ToUpperInvariant(),
        name => TextTable.Key(Path.ChangeExtension(name, null)),
        name => new string([.. name.ToUpperInvariant().Select(c => char.IsLetterOrDigit(c) ? c : ' ')]),
    ];

    /// <summary>"are sorted as text, with 10 before 2", or null.</summary>
    public static string? Fault(IReadOnlyList<string> names) =>
        Steps(names).ToList() is var steps && steps.IndexOf(-1) is >= 0 and var at && IsSorted(names)
            ? $"are sorted as text, with {names[at]} before {names[at + 1]}"
        : steps.Count(step => step < 0) > 1 && steps.IndexOf(1) is >= 0 and var rise && IsSorted([.. names.Reverse()])
            ? $"are sorted backwards as text, with {names[rise]} before {names[rise + 1]}"
        : null;

    public static bool IsSorted(IReadOnlyList<string> names) =>
        Array.Exists(Collations, key => names.Zip(names.Skip(1))
            .All(pair => string.CompareOrdinal(key(pair.First), key(pair.Second)) <= 0));

    /// <summary>
    /// For each name but the last, whether the first number in which the next differs rises (1), falls (-1), or there
    /// is none (0).
    /// </summary>
    public static IEnumerable<int> Steps(IReadOnlyList<string> names)
    {
        Match[][] found = [.. names.Select(name => Number().Matches(Stem(name)).ToArray())];

        // A hyphen that every name has is no minus.
        bool[] signed = [.. Enumerable.Range(0, found.Max(numbers => numbers.Length))
            .Select(i => found.Any(numbers => i < numbers.Length && numbers[i].Value[0] != '-'))];
        double Value(Match number, int i) => (signed[i]
            && number.Value[0] == '-' ? -1 : 1) * (number.Groups["milli"].Success ? 1e-3 : 1)
            * double.Parse($"{number.Groups["whole"]}.{number.Groups["part"]}0", CultureInfo.InvariantCulture);
        double[][] values = [.. found.Select(numbers => numbers.Select(Value).ToArray())];
        return values.Zip(values.Skip(1), (first, next) => first.Zip(next, (a, b) => b.CompareTo(a))
            .FirstOrDefault(step => step != 0));
    }

    /// <summary>What is left of a name without its numbers.</summary>
    public static string Skeleton(string name) => Number().Replace(Stem(name), "#").ToUpperInvariant();

    public static string Stem(string name) => Extension().Replace(name, "");

    [GeneratedRegex("-?(?<whole>[0-9]+)(?:[.,p](?<part>[0-9]+))?(?<milli>m(?=[Vv]))?")]
    private static partial Regex Number();

    [GeneratedRegex(@"\.[A-Za-z][A-Za-z0-9]{1,4}$")]
    private static partial Regex Extension();
}
