using System.Text.RegularExpressions;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>State tables that were measured elsewhere: a table in text, or one network file for each state.</summary>
internal static partial class TableImport
{
    /// <param name="given">One table, or a network file for each state.</param>
    /// <param name="options">The references, and what settles an ambiguity.</param>
    /// <param name="warnings">Gains what had to be assumed or was passed over.</param>
    public static CalibratedTable Read(IReadOnlyList<string> given, ImportOptions options, ICollection<string> warnings)
    {
        if (options.Empty is null != options.Metal is null)
        {
            throw new BadInputException(
                "--empty and --metal go together.",
                "Give a sweep with nothing in the surface's place, and one with a metal plate there.");
        }

        var files = StateFiles.Check(given, options, warnings);
        string source = files.Count > 0
            ? files[0]
            : throw new BadInputException("All the files are references.", "Give a file for each state too.");
        var entries = files.Count == 1 && !TouchstoneName().IsMatch(source)
            ? TableRows.Read(TextFile.Read(source), source, options, warnings)
            : Entries([.. files.Select(NetworkFile.Read)], options.Parameter);
        var table = Assemble(options.Empty is null ? entries : Referred(entries, options, source), source);
        WarnIfImplausible(table, options, warnings);
        return table;
    }

    private static List<TableEntry> Entries(IReadOnlyList<NetworkData> files, string parameter)
    {
        var frequencies = files[0].FrequenciesHz;
        bool Differs(NetworkData file) =>
            file.FrequenciesHz.Count != frequencies.Count || !file.FrequenciesHz.Zip(frequencies, IsSame).All(same => same);
        if (files.FirstOrDefault(Differs) is { } odd)
        {
            throw new BadInputException(
                $"{odd.Source} and {files[0].Source} were swept over different frequencies.",
                "Measure every state with one sweep setting.");
        }

        var entries = files.SelectMany((file, state) => file.Parameter(parameter)
            .Select((z, f) => new TableEntry(frequencies[f], null, state, z)));
        return [.. entries.Where(entry => entry.FrequencyHz >= 1)];
    }

    private static bool IsSame(double hertz, double otherHertz) => Math.Abs(hertz - otherHertz) <= 1e-9 * otherHertz;

    /// <summary>
    /// Γ = (S − empty)/(empty − metal): the empty sweep is what the antennas and the room add, and metal reflects −1.
    /// </summary>
    private static List<TableEntry> Referred(List<TableEntry> entries, ImportOptions options, string source)
    {
        NetworkData[] files = [NetworkFile.Read(options.Empty!), NetworkFile.Read(options.Metal!)];
        var sweeps = Array.ConvertAll(files, file => file.FrequenciesHz.Zip(file.Parameter(options.Parameter))
            .OrderBy(point => point.First).ToArray());
        double[][] frequencies = Array.ConvertAll(sweeps, sweep => Array.ConvertAll(sweep, point => point.First));
        Complex At(int file, double hertz) => Array.BinarySearch(frequencies[file], hertz * (1 - 1e-9)) is var found
            && (found < 0 ? ~found : found) is var f && f < sweeps[file].Length && IsSame(frequencies[file][f], hertz)
            ? sweeps[file][f].Second
            : throw new BadInputException(
                $"{files[file].Source} has no point at {hertz:G9} Hz, which {source} has.",
                "Measure the references and the states with one sweep setting.");
        return entries.ConvertAll(entry =>
        {
            double hertz = entry.FrequencyHz
                ?? throw new BadInputException(
                    $"{source} has no frequencies at which to read the references.",
                    "Add a column 'frequency'.");
            Complex empty = At(0, hertz), span = empty - At(1, hertz);
            return span.Magnitude > 1e-6 * empty.Magnitude
                ? entry with { Value = (entry.Value - empty) / span, Uncertainty = entry.Uncertainty / span.Magnitude }
                : throw new BadInputException(
                    $"{options.Empty} and {options.Metal} are the same at {hertz:G9} Hz.",
                    "Check the two files, and that the plate stood in the beam.");
        });
    }

    private static void WarnIfImplausible(CalibratedTable table, ImportOptions options, ICollection<string> warnings)
    {
        // About 17 degrees, or 2.5 dB, either way.
        const double LeastSpread = 0.3, MostGainDb = 3;
        static double Spread(CalibratedRow row)
        {
            Complex[] states =
                [.. row.PhaseDeg.Zip(row.GainDb, (phase, gain) => Phases.FromDegrees(phase, Decibels.ToAmplitude(gain)))];
            var mean = states.Aggregate(Complex.Add) / states.Length;
            return states.Max(state => (state - mean).Magnitude) / Math.Max(mean.Magnitude, double.Epsilon);
        }

        var rows = options.FrequencyHz is null ? table.Rows : table.RowsAt(options.FrequencyHz);
        if (rows.Max(Spread) is < LeastSpread and var spread)
        {
            string cure = options.Empty is null
                ? "Through the air, the antenna's own reflection hides them: give the references with --empty and --metal."
                : "Check that the board switched between the sweeps.";
            warnings.Add($"The states barely differ: all lie within {100 * spread:F0}% of their mean. {cure}");
        }

        if (options.Empty is not null
            && rows.Select(row => row.GainDb.Max()).Order().ElementAt(rows.Count / 2) is > MostGainDb and var gainDb)
        {
            warnings.Add($"A state reflects {gainDb:F1} dB more than the metal plate. Check that --empty and --metal are not swapped, and that the plate is as large as the surface.");
        }
    }

    public static CalibratedTable Assemble(List<TableEntry> entries, string source)
    {
        int[] states = [.. entries.Select(entry => entry.State).Distinct().Order()];
        if (states is not [0, .., <= 65535])
        {
            throw new BadInputException(
                $"{source} does not give two states or more, from the board's first to its last.",
                "Give a row, or a network file, for each state; a board has at most 65,536.");
        }

        var groups = entries.GroupBy(entry => (entry.FrequencyHz, entry.Element))
            .ToDictionary(group => group.Key, group => group.OrderBy(entry => entry.State).ToList());
        double?[] frequencies = [.. entries.Select(entry => entry.FrequencyHz).Distinct().Order()];
        int? elements = entries.Max(entry => entry.Element);
        CalibratedTable.RequireSize(source, frequencies.Length, elements ?? 1, states.Length, states[^1] + 1);
        List<TableEntry> Group(double? frequency, int? element)
        {
            string where =
                (element is null ? "" : $" of element {element}") + (frequency is null ? "" : $" at {frequency:G9} Hz");
            var group = groups.GetValueOrDefault((frequency, element), []);
            if (group.Skip(1).Where((entry, i) => entry.State == group[i].State).FirstOrDefault() is { } twice)
            {
                throw twice.Row?.Error(
                    $"state {twice.State}{where} comes twice.",
                    "Keep one row, or add a column 'element' or 'frequency'.")
                    ?? new BadInputException(
                        $"{source}: state {twice.State}{where} comes twice.",
                        "Keep one sweep in each file.");
            }

            return group.Count == states.Length ? group
                : throw new BadInputException(
                    $"{source} lacks state {states.Except(group.Select(entry => entry.State)).First()}{where}.",
                    "Give the same states for every element and frequency.");
        }

        List<MeasuredGain> Gains(double? frequency, int? element) =>
            Group(frequency, element).ConvertAll(entry => MeasuredGain.Of(entry.Value, entry.Uncertainty));
        int?[] rows = elements is null ? [null] : [.. Enumerable.Range(1, elements.Value).Select(n => (int?)n)];
        var table = new CalibratedTable
        {
            Created = DateTimeOffset.UtcNow,
            States = states,
            BiasVolts = [.. Group(frequencies[0], rows[0]).Select(entry => entry.BiasVolts).OfType<double>()],
            Rows = [.. frequencies.SelectMany(f => rows.Select(n => CalibratedRow.Of(f, n, Gains(f, n))))],
        };
        return table.Rows.All(row => row.GainDb.All(gain => gain <= 180) && row.FrequencyHz is not > 1e13)
            ? table
            : throw new BadInputException(
                $"{source} holds a gain or a frequency that no surface has, or that is not a number.",
                "Check the files and the parameter.");
    }

    [GeneratedRegex(@"\.([sS][0-9]+[pP]|[tT][sS])$")]
    private static partial Regex TouchstoneName();
}
