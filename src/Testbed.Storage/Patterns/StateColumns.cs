using System.Globalization;

namespace Testbed.Storage;

/// <summary>In rows of numbers, tells the states from the index, the time and the power beside them.</summary>
internal static class StateColumns
{
    /// <summary>The rows, with the states of those that have no hex word moved from their items.</summary>
    public static List<PatternRow> Separate(List<PatternRow> rows, TextRow? header, char? decimalMark, string source)
    {
        var plain = rows.FindAll(IsPlain);
        if (plain.Count == 0)
        {
            return rows;
        }

        bool IsState(string text) => PatternRow.State(text, decimalMark) is not null;
        bool[] named = header is null ? [] : NamedOthers(header, plain);
        bool Free((int Column, string Text) item) => item.Column >= named.Length || !named[item.Column];

        // What no name sets apart is known by its values, and only at the ends, so that a mistyped state is reported.
        int width = plain.Max(row => row.Items.Count(Free));
        bool powerNamed = header is not null
            && header.Cells.Where((_, column) => named[column]).Any(name => !LogNames.IsCircumstance(name));
        bool endsInPower = !powerNamed
            && plain.Exists(row => row.Items.LastOrDefault(Free).Text is { } last && !IsState(last));
        int leading = 0;
        while (plain.Count > 1 && leading < Math.Min(3, width - 2)
            && 2 * plain.Count(row => row.Items.Where(Free).ElementAtOrDefault(leading).Text is { } text
                && !IsState(text)) > plain.Count)
        {
            leading++;
        }

        int[] order = header is null ? [] : ElementOrder([.. header.Cells.Where((_, column) => !named[column])], source);
        return rows.ConvertAll(row =>
        {
            if (!IsPlain(row))
            {
                return row;
            }

            // A shorter line has lost its power, and ends in a state.
            List<string> states = [];
            List<(int Column, string Text)> others = [];
            int place = 0;
            foreach (var item in row.Items)
            {
                if (Free(item) && ++place > leading && !(endsInPower && place == width))
                {
                    states.Add(item.Text);
                }
                else
                {
                    others.Add(item);
                }
            }

            return row with
            {
                States = order.Length == states.Count ? Array.ConvertAll(order, n => states[n]) : states,
                Items = others
            };
        });
    }

    /// <summary>Whether the first state rises from row to row, and beyond all other states.</summary>
    public static bool StartWithCounter(IReadOnlyList<PatternRow> rows, char? decimalMark)
    {
        if (rows.Any(row => row.States.Count < 2)
            || !Rises(rows.Select(row => $"{PatternRow.State(row.States[0], decimalMark)}")))
        {
            return false;
        }

        int? last = PatternRow.State(rows[^1].States[0], decimalMark);
        return rows.All(row => row.States.Skip(1).All(text => !(PatternRow.State(text, decimalMark) >= last)));
    }

    /// <summary>Whether these are three or more whole numbers, each above the one before.</summary>
    public static bool Rises(IEnumerable<string> cells)
    {
        long count = 0, previous = -1;
        foreach (string cell in cells)
        {
            if (!long.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out long number) || number <= previous)
            {
                return false;
            }

            (count, previous) = (count + 1, number);
        }

        return count >= 3;
    }

    // A pivot sorts e10 before e2. Falling numbers are left as they stand, since bits are named so from the top one down.
    private static int[] ElementOrder(string[] names, string source)
    {
        string[] Numbers(string name) =>
            [.. NameWords.Of(name).Where(word => word.All(char.IsAsciiDigit) && word.Length < 9)];
        int[] numbers = [.. names.Select(Numbers).Where(found => found.Length == 1)
            .Select(found => int.Parse(found[0], CultureInfo.InvariantCulture))];
        if (names.Length < 2 || numbers.Distinct().Count() != names.Length
            || numbers.Max() - numbers.Min() != names.Length - 1 || numbers.SequenceEqual(numbers.Order()))
        {
            return [];
        }

        int[] order = [.. Enumerable.Range(0, names.Length).OrderBy(n => numbers[n])];
        bool falling = numbers.SequenceEqual(numbers.OrderDescending());
        InputWarnings.Tell(falling
            ? $"The columns of {source} count down; the first, '{TextFile.Excerpt(names[0])}', was taken as element 1."
            : $"The columns of {source} are not in the order of their numbers; the numbers were taken as the order of the elements.");
        return falling ? [] : order;
    }

    private static bool IsPlain(PatternRow row) => row.Words.Count == 0 && row.Run is null;

    // Elements have names such as e7 or 7, or share one column that is named for the pattern. A title may have as many
    // words as a row has states, so other names set a column of single digits apart only if they leave no doubt.
    private static bool[] NamedOthers(TextRow header, List<PatternRow> rows)
    {
        static string? Stem(string name) =>
            name.Any(char.IsAsciiDigit) && !LogNames.IsIndex(name) ? string.Concat(name.Where(char.IsLetter)) : null;
        bool IsLong(int column) => rows.Exists(row => row.Source[column].Length > 1);
        string[] names = [.. header.Cells];
        var families = names.Select(Stem).OfType<string>().CountBy(stem => stem)
            .Where(family => family.Value > 1).ToDictionary();
        if (2 * families.Values.Sum() > names.Length)
        {
            return Array.ConvertAll(names, name => Stem(name) is not { } stem || !families.ContainsKey(stem));
        }

        return names.Count(LogNames.IsPattern) == 1 && IsLong(Array.FindIndex(names, LogNames.IsPattern))
            ? Array.ConvertAll(names, name => !LogNames.IsPattern(name))
            : [.. names.Select((name, column) => LogNames.IsIndex(name) || LogNames.PowerRank(name) > 1
                || (name.Length > 1 && (LogNames.PowerRank(name) > 0 || LogNames.IsCircumstance(name)) && IsLong(column)))];
    }
}
