using System.Globalization;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>One coefficient of an imported table; its row, if it has one, names the line in messages.</summary>
internal sealed record TableEntry(double? FrequencyHz, int? Element, int State, Complex Value)
{
    public double? Uncertainty { get; init; }

    public double? BiasVolts { get; init; }

    public TextRow? Row { get; init; }
}

/// <summary>Reads a state table from text that has a row for each state, or columns for each.</summary>
internal static class TableRows
{
    public static List<TableEntry> Read(string text, string source, ImportOptions options, ICollection<string> warnings)
    {
        var columns = new TableColumns(text, source, options, warnings);
        ColumnName? state = columns.Take(ColumnRole.State), element = columns.Take(ColumnRole.Element),
            bias = columns.Take(ColumnRole.Bias);
        ColumnName? frequency = columns.Take(ColumnRole.Frequency), uncertainty = columns.Take(ColumnRole.Uncertainty);
        var firsts = columns.All(name => name.Role == ColumnRole.Real) is [_, ..] reals
            ? reals
            : columns.All(name => name.Role == ColumnRole.Phase);
        firsts = firsts.Exists(name => name.IsSure) ? firsts.FindAll(name => name.IsSure) : firsts;
        bool wide = (state ?? bias) is null && !firsts.TrueForAll(name => name.Label.SequenceEqual(firsts[0].Label))
            && !firsts.Exists(name => name is { IsPlain: true, Parameter: null })
            && ((frequency ?? element) is not null || columns.Table.Rows.Count == 1);
        var states = wide ? Wide(columns, firsts, options, warnings) : [Tall(columns, firsts)];
        columns.PassOverTheRest(states.TrueForAll(one => one.HasGain));

        var counts = new Dictionary<(double?, int?), int>();
        List<TableEntry> entries = [];
        CalibratedTable.RequireSize(source, columns.Table.Rows.Count, 1, states.Count, states.Count);
        foreach (var row in columns.Table.Rows)
        {
            double? at = frequency is null ? null : row.Number(frequency.Column) * frequency.Scale;
            if (at is < 1e5 or > 1e13)
            {
                throw row.Error(
                    $"{at:G6} Hz is no radio frequency.",
                    "Name the unit in the header, as in 'frequency (GHz)'.");
            }

            int? n = element is null ? null : Index(row, element.Column, 1 << 24);
            int place = counts[(at, n)] = counts.GetValueOrDefault((at, n), -1) + 1;
            foreach (var one in states)
            {
                var z = one.Read(row) is { Magnitude: <= 1e9 } given
                    ? given
                    : throw row.Error("the gain is beyond 180 dB.", "Check the value and its unit.");
                entries.Add(new(at, n, one.Number ?? (state is null ? place : Index(row, state.Column, 65536)), z)
                {
                    Uncertainty = uncertainty is null ? null : Deviation(row, uncertainty.Column),
                    BiasVolts = bias is null ? null : row.Number(bias.Column),
                    Row = row,
                });
            }
        }

        return Renumbered(entries, source, warnings);
    }

    private static StateReader Tall(TableColumns columns, List<ColumnName> firsts)
    {
        var (read, hasGain) = columns.TakeCoefficient(columns.TakeOne(firsts) ?? throw columns.NoPhase(), _ => true);
        return new(null, read, hasGain);
    }

    private static List<StateReader> Wide(TableColumns columns, List<ColumnName> firsts, ImportOptions options,
        ICollection<string> warnings)
    {
        firsts = [.. firsts.GroupBy(name => string.Join(' ', name.Label)).Select(same => columns.TakeOne([.. same])!)];
        int[] numbers = StateNumbers(firsts, options, warnings);
        var states = firsts.Select((first, i) =>
        {
            // "mag_s0" goes with "phase_state0".
            string[] digits = [.. first.Label.Where(ColumnName.IsNumber)];
            var (read, hasGain) = columns.TakeCoefficient(first, other =>
                other.Label.SequenceEqual(first.Label)
                    || (digits.Length > 0 && other.Label.Where(ColumnName.IsNumber).SequenceEqual(digits)));
            return new StateReader(numbers[i], read, hasGain);
        }).ToList();
        return states.FindIndex(one => one.HasGain != states[0].HasGain) is > 0 and var odd
            ? throw columns.Table.Header!.Error(
                $"only one of {firsts[0]} and {firsts[odd]} has a gain.",
                "Give each state a gain column with the same label as its phase.")
            : states;
    }

    // The one number in which the labels differ is the state, if it counts the columns or is called so; else their order is.
    private static int[] StateNumbers(List<ColumnName> firsts, ImportOptions options, ICollection<string> warnings)
    {
        int[] order = [.. Enumerable.Range(0, firsts.Count)];
        string[] first = firsts[0].Label;
        int[] varying = firsts.TrueForAll(name => name.Label.Length == first.Length)
            ? [.. Enumerable.Range(0, first.Length).Where(i => firsts.Exists(name => name.Label[i] != first[i]))]
            : [];
        if (!options.AsListed && varying is [var at]
            && firsts.TrueForAll(name => name.Label[at].Length <= 5 && name.Label[at].All(char.IsAsciiDigit)))
        {
            bool binary = firsts.Count > 2
                && firsts.TrueForAll(name => name.Label[at].Length == first[at].Length
                    && name.Label[at].All(digit => digit <= '1'));
            int[] numbers = [.. firsts.Select(name =>
                int.Parse(name.Label[at], binary ? NumberStyles.BinaryNumber : NumberStyles.None,
                    CultureInfo.InvariantCulture))];
            if (numbers.Min() <= 1
                && (numbers.Max() - numbers.Min() == firsts.Count - 1 || (at > 0 && first[at - 1] is "code" or "dac")))
            {
                return numbers;
            }
        }

        if (!options.AsListed && TextOrder.Fault([.. firsts.Select(name => name.Text)]) is { } fault)
        {
            throw new BadInputException(
                $"The columns {fault}.",
                "Put them in the order of the states; if they are, add --as-listed.");
        }

        warnings.Add($"The states are the columns in their order: state 0 is {firsts[0]}, and state {firsts.Count - 1} is {firsts[^1]}.");
        return order;
    }

    private static List<TableEntry> Renumbered(List<TableEntry> entries, string source, ICollection<string> warnings)
    {
        if (entries.Count > 0 && entries.Min(entry => entry.State) == 1)
        {
            warnings.Add($"{source} counts its states from 1; its state 1 is the board's state 0.");
            entries = entries.ConvertAll(entry => entry with { State = entry.State - 1 });
        }

        if (entries.Exists(entry => entry.Element == 0))
        {
            warnings.Add($"{source} counts its elements from 0; its element 0 is the board's element 1.");
            entries = entries.ConvertAll(entry => entry with { Element = entry.Element + 1 });
        }

        return entries;
    }

    private static int Index(TextRow row, int column, int most) => row.Whole(column) is var index && index >= 0
        && index <= most
        ? index
        : throw row.Error($"{index} is no state or element.", $"Count from 0 or 1, up to {most}.");

    private static double Deviation(TextRow row, int column) => row.Number(column) is >= 0 and <= 1e9 and var known
        ? known
        : throw row.Error("the uncertainty is out of range.", "Give a standard deviation, linear.");

    /// <summary>Reads one state from each row: the one of that number, or else the row's own.</summary>
    private sealed record StateReader(int? Number, Func<TextRow, Complex> Read, bool HasGain);
}
