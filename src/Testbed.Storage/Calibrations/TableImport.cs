using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>State tables that were measured elsewhere: a CSV table, or one network file for each state.</summary>
internal static class TableImport
{
    private static readonly string[] StateNames = ["state", "state index", "code", "dac code", "level"];
    private static readonly string[] ElementNames = ["element", "element index", "cell"];
    private static readonly string[] DegreeNames = ["phase deg", "phase degrees", "phase", "angle deg", "angle"];
    private static readonly string[] RadianNames = ["phase rad", "phase radians", "angle rad"];
    private static readonly string[] GainNames = ["gain dB", "magnitude dB", "mag dB", "amplitude dB", "dB"];
    private static readonly string[] LossNames = ["loss dB", "loss"];
    private static readonly string[] MagnitudeNames = ["magnitude", "mag", "amplitude"];
    private static readonly string[] RealNames = ["real", "re"], ImaginaryNames = ["imag", "im", "imaginary"];
    private static readonly string[] BiasNames = ["bias V", "bias volts", "bias", "voltage V", "voltage", "volts"];
    private static readonly string[] UncertaintyNames = ["uncertainty"];
    private static readonly (string[] Names, double Hertz)[] FrequencyNames =
    [
        (["frequency Hz", "freq Hz", "frequency", "freq"], 1),
        (["frequency kHz", "freq kHz"], 1e3),
        (["frequency MHz", "freq MHz"], 1e6),
        (["frequency GHz", "freq GHz"], 1e9),
    ];

    private static readonly string[] AllNames =
    [
        .. StateNames, .. ElementNames, .. DegreeNames, .. RadianNames, .. GainNames, .. LossNames, .. MagnitudeNames, .. RealNames,
        .. ImaginaryNames, .. BiasNames, .. UncertaintyNames, .. FrequencyNames.SelectMany(unit => unit.Names),
    ];

    /// <summary>The parameter of each file, in the order of the states.</summary>
    public static CalibratedTable FromNetworks(IReadOnlyList<NetworkData> files, string parameter)
    {
        var frequencies = files[0].FrequenciesHz;
        if (files.FirstOrDefault(file => file.FrequenciesHz.Count != frequencies.Count || file.FrequenciesHz.Zip(frequencies).Any(f => Math.Abs(f.First - f.Second) > 1e-9 * f.Second)) is { } odd)
        {
            throw new BadInputException($"{odd.Source} and {files[0].Source} were swept over different frequencies.", "Measure every state with one sweep setting.");
        }

        Complex[][] values = [.. files.Select(file => file.Parameter(parameter))];
        var entries = values.SelectMany((sweep, state) => sweep.Select((z, f) => new Entry(frequencies[f], null, state, MeasuredGain.Of(z, null), null, null)));
        return Assemble([.. entries.Where(entry => entry.FrequencyHz >= 1)], files[0].Source);
    }

    /// <param name="text">A header, and a row for each state and, where there are such columns, element and frequency.</param>
    /// <param name="source">The file, for messages.</param>
    /// <param name="warnings">Gains what had to be assumed or was passed over.</param>
    public static CalibratedTable FromCsv(string text, string source, ICollection<string> warnings)
    {
        var table = TextTable.Parse(text, source, AllNames);
        var value = ValueReader(table);
        CheckOtherColumns(table.Header!, warnings);
        if (table.FindColumn([.. RealNames, .. GainNames, .. LossNames, .. MagnitudeNames]) is null)
        {
            warnings.Add($"{source} has no column for the gain, so every state counts as lossless.");
        }

        int? state = table.FindColumn(StateNames), element = table.FindColumn(ElementNames), bias = table.FindColumn(BiasNames), uncertainty = table.FindColumn(UncertaintyNames);
        var (frequency, hertz) = FrequencyNames.Select(unit => (Column: table.FindColumn(unit.Names), unit.Hertz)).FirstOrDefault(unit => unit.Column is not null);
        var counts = new Dictionary<(double?, int?), int>();
        List<Entry> entries = [];
        foreach (var row in table.Rows)
        {
            double? at = frequency is null ? null : row.Number(frequency.Value) * hertz;
            if (at is < 1e5 or > 1e13)
            {
                throw row.Error($"{at:G6} Hz is no radio frequency.", "Name the unit in the header, as in 'frequency (GHz)'.");
            }

            int? n = element is null ? null : Index(row, element.Value, 1 << 24);
            int place = counts[(at, n)] = counts.GetValueOrDefault((at, n), -1) + 1;
            var z = value(row) is var given && given.Magnitude <= 1e9 ? given : throw row.Error("the gain is beyond 180 dB.", "Check the value and its unit.");
            double? deviation = uncertainty is null ? null : row.Number(uncertainty.Value) is >= 0 and <= 1e9 and var known ? known : throw row.Error("the uncertainty is out of range.", "Give a standard deviation, linear.");
            entries.Add(new(at, n, state is null ? place : Index(row, state.Value, 65536), MeasuredGain.Of(z, deviation), bias is null ? null : row.Number(bias.Value), row));
        }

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

        return Assemble(entries, source);
    }

    // A misspelt column must not pass for a missing one.
    private static void CheckOtherColumns(TextRow header, ICollection<string> warnings)
    {
        string[] keys = Array.ConvertAll(AllNames, TextTable.Key);
        foreach (string name in header.Cells.Where(cell => cell.Length > 0 && !keys.Contains(TextTable.Key(cell))).Select(cell => TextFile.Excerpt(cell)))
        {
            string key = TextTable.Key(name);
            if (key.StartsWith("gain", StringComparison.Ordinal) || (key.Length > 3 && Spelling.Nearest(key, keys.Where(known => known.Length > 4 && known[0] == key[0])) is not null))
            {
                string meant = key.StartsWith("gain", StringComparison.Ordinal) ? "gain dB' or 'magnitude" : Spelling.Nearest(key, AllNames) ?? Spelling.Nearest(key, keys)!;
                throw header.Error($"the column '{name}' is not known.", $"Did you mean '{meant}'? Rename it, or remove it.");
            }

            warnings.Add($"The column '{name}' was passed over.");
        }
    }

    private static int Index(TextRow row, int column, int most) => row.Whole(column) is var index && index >= 0 && index <= most
        ? index
        : throw row.Error($"{index} is no state or element.", $"Count from 0 or 1, up to {most}.");

    private static Func<TextRow, Complex> ValueReader(TextTable table)
    {
        if (table.FindColumn(RealNames) is { } real)
        {
            int imaginary = table.Column(ImaginaryNames);
            return row => new(row.Number(real), row.Number(imaginary));
        }

        int? radians = table.FindColumn(RadianNames), gain = table.FindColumn(GainNames), loss = table.FindColumn(LossNames), magnitude = table.FindColumn(MagnitudeNames);
        int phase = radians ?? table.Column(DegreeNames);
        return row => Phases.FromDegrees(row.Number(phase) * (radians is null ? 1 : 180 / Math.PI), Amplitude(row));

        double Amplitude(TextRow row) => gain is not null ? Decibels.ToAmplitude(row.Number(gain.Value))
            : loss is not null ? Decibels.ToAmplitude(-Math.Abs(row.Number(loss.Value)))
            : magnitude is null ? 1
            : row.Number(magnitude.Value) is >= 0 and var linear ? linear
            : throw row.Error("the magnitude is negative.", "If it is in decibels, name the column 'gain dB'.");
    }

    private static CalibratedTable Assemble(List<Entry> entries, string source)
    {
        int[] states = [.. entries.Select(entry => entry.State).Distinct().Order()];
        if (states is not [0, .., <= 65535])
        {
            throw new BadInputException($"{source} does not give two states or more, from the board's first to its last.", "Give a row, or a network file, for each state; a board has at most 65,536.");
        }

        var groups = entries.GroupBy(entry => (entry.FrequencyHz, entry.Element)).ToDictionary(group => group.Key, group => group.OrderBy(entry => entry.State).ToList());
        double?[] frequencies = [.. entries.Select(entry => entry.FrequencyHz).Distinct().Order()];
        int? elements = entries.Max(entry => entry.Element);
        CalibratedTable.RequireSize(source, frequencies.Length, elements ?? 1, states.Length, states[^1] + 1);
        List<Entry> Group(double? frequency, int? element)
        {
            string where = (element is null ? "" : $" of element {element}") + (frequency is null ? "" : $" at {frequency:G9} Hz");
            var group = groups.GetValueOrDefault((frequency, element), []);
            if (group.Skip(1).Where((entry, i) => entry.State == group[i].State).FirstOrDefault() is { } twice)
            {
                throw twice.Row?.Error($"state {twice.State}{where} comes twice.", "Keep one row, or add a column 'element' or 'frequency'.")
                    ?? new BadInputException($"{source}: state {twice.State}{where} comes twice.", "Keep one sweep in each file.");
            }

            return group.Count == states.Length ? group
                : throw new BadInputException($"{source} lacks state {states.Except(group.Select(entry => entry.State)).First()}{where}.", "Give the same states for every element and frequency.");
        }

        int?[] rows = elements is null ? [null] : [.. Enumerable.Range(1, elements.Value).Select(n => (int?)n)];
        var table = new CalibratedTable
        {
            Created = DateTimeOffset.UtcNow,
            States = states,
            BiasVolts = [.. Group(frequencies[0], rows[0]).Select(entry => entry.BiasVolts).OfType<double>()],
            Rows = [.. frequencies.SelectMany(f => rows.Select(n => CalibratedRow.Of(f, n, Group(f, n).ConvertAll(entry => entry.Gain))))],
        };
        return table.Rows.All(row => row.GainDb.All(gain => gain <= 180) && row.FrequencyHz is not > 1e13)
            ? table
            : throw new BadInputException($"{source} holds a gain or a frequency that no surface has, or that is not a number.", "Check the files and the parameter.");
    }

    private sealed record Entry(double? FrequencyHz, int? Element, int State, MeasuredGain Gain, double? BiasVolts, TextRow? Row);
}
