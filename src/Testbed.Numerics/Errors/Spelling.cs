namespace Testbed.Numerics;

/// <summary>Messages for names that are not known, with the nearest one that is.</summary>
internal static class Spelling
{
    /// <summary>"Unknown receiver 'tasl'. Did you mean 'tals'? The choices are …"</summary>
    public static BadInputException Unknown(string what, string given, IEnumerable<string> known) =>
        new($"Unknown {what} '{given}'.", Suggest(given, [.. known]));

    public static string Suggest(string given, IReadOnlyCollection<string> known)
    {
        string choices = $"The choices are {string.Join(", ", known)}.";
        return Nearest(given, known) is { } nearest ? $"Did you mean '{nearest}'? {choices}" : choices;
    }

    /// <summary>The known name fewest edits away, or null when none is close.</summary>
    public static string? Nearest(string given, IEnumerable<string> known)
    {
        string typed = given[..Math.Min(given.Length, 100)].ToLowerInvariant();
        return known
            .Select(name => (Name: name, Lower: name.ToLowerInvariant()))
            .Select(c => (c.Name, Edits: Distance(typed, c.Lower), Prefix: typed.Length > 2 && c.Lower.StartsWith(typed, StringComparison.Ordinal)))
            .Where(c => c.Prefix || c.Edits <= Math.Max(2, typed.Length / 3))
            .OrderBy(c => c.Prefix ? Math.Min(c.Edits, 1) : c.Edits)
            .Select(c => c.Name)
            .FirstOrDefault();
    }

    private static int Distance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        for (int i = 1; i <= a.Length; i++)
        {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                int replace = diagonal + (a[i - 1] == b[j - 1] ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(replace, Math.Min(row[j], row[j - 1]) + 1);
            }
        }

        return row[b.Length];
    }
}
