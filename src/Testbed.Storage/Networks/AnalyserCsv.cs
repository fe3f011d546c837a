using System.Text.RegularExpressions;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>
/// A network analyser's CSV: a frequency column, and two columns a parameter, named as by Keysight
/// (<c>S21(DB)</c>, <c>S21(DEG)</c>) or by Rohde &amp; Schwarz (<c>re:Trc1_S21</c>, <c>im:Trc1_S21</c>).
/// </summary>
internal static partial class AnalyserCsv
{
    private const string Expected = "Save complex data, with columns such as Freq(Hz), S21(DB), S21(DEG) or S21(REAL), S21(IMAG); or save a Touchstone file.";

    private enum Part
    {
        Real,
        Imaginary,
        Decibels,
        Magnitude,
        Degrees,
        Radians,
    }

    public static NetworkData Parse(string text, string source)
    {
        var table = TextTable.Parse(text, source, cell => FrequencyUnit(cell) is not null || ParseColumn(cell) is not null);
        var header = table.Header ?? throw new BadInputException($"{source} is neither a Touchstone file nor an analyser's CSV: no row names a frequency and S-parameters.", Expected);
        int frequency = header.Cells.ToList().FindIndex(cell => FrequencyUnit(cell) is not null);
        var traces = FindTraces(header);
        if (frequency < 0 || traces.Count == 0)
        {
            throw header.Error($"the header names no {(frequency < 0 ? "frequency" : "S-parameter with its format")}.", Expected);
        }

        var rows = DataRows(table);
        List<int> ports = [.. traces.SelectMany(trace => (int[])[trace.To, trace.From]).Distinct().Order()];
        var s = new ArrayBudget(source, text.Length).Allocate("S", [rows.Count, ports.Count, ports.Count], NumberKind.Complex);
        Array.Fill(s.Data, Complex.NaN);
        double[] frequencies = new double[rows.Count];
        double unit = FrequencyUnit(header[frequency])!.Value;
        for (int f = 0; f < rows.Count; f++)
        {
            frequencies[f] = rows[f].Number(frequency) * unit;
            if (frequencies[f] is < 0 or double.PositiveInfinity)
            {
                throw rows[f].Error("the frequency is negative or too large.", "Save a sweep over frequency.");
            }

            foreach (var trace in traces)
            {
                var value = trace.Format.ToComplex(rows[f].Number(trace.First), rows[f].Number(trace.Second) * trace.Scale);
                s[f, ports.IndexOf(trace.To), ports.IndexOf(trace.From)] = Complex.IsFinite(value)
                    ? value
                    : throw rows[f].Error($"{NetworkData.Name(trace.To, trace.From)} is too large.", "Check that the header names the right format.");
            }
        }

        // No RF analyser stops below 100 kHz, so such a column is in some larger unit.
        return TextTable.Key(header[frequency]).EndsWith("hz", StringComparison.Ordinal) || frequencies.Max() >= 1e5
            ? new NetworkData(source, frequencies, s, ports)
            : throw header.Error("the frequency column names no unit, and its values are too small for hertz.", "Name it Freq(Hz), Freq(MHz) or Freq(GHz).");
    }

    private static List<TextRow> DataRows(TextTable table)
    {
        List<TextRow> all = [.. table.Rows.Where(row => !row[0].StartsWith('!'))];
        int end = all.FindIndex(row => row.Cells[^1].Equals("end", StringComparison.OrdinalIgnoreCase));
        if (end >= 0 && end + 1 < all.Count && all.Skip(end + 1).FirstOrDefault(row => IsBegin(row) || row.TryNumber(0, out _)) is { } more)
        {
            throw more.Error("a second block of data starts here.", "Save one channel a file.");
        }

        if (end < 0 && all.Count > 0 && table.Preamble.Any(IsBegin))
        {
            throw all[^1].Error("the data end without the END that closes BEGIN, so the file was cut short.", "Save or copy it again; if it was shortened on purpose, add a line END.");
        }

        var rows = end < 0 ? all : all[..end];
        return rows.Count > 0 ? rows : throw table.Header!.Error("no data follow the header.", "Save the trace again after a sweep.");

        static bool IsBegin(TextRow row) => row[0].StartsWith("begin", StringComparison.OrdinalIgnoreCase);
    }

    private static List<Trace> FindTraces(TextRow header)
    {
        Dictionary<(int To, int From, Part Part), int> columns = [];
        for (int c = 0; c < header.Cells.Count; c++)
        {
            if (ParseColumn(header[c]) is { } column && !columns.TryAdd(column, c))
            {
                throw header.Error($"'{TextFile.Excerpt(header[columns[column]])}' and '{TextFile.Excerpt(header[c])}' are the same parameter.", "Keep one trace of each parameter.");
            }
        }

        List<Trace> traces = [];
        foreach (var (to, from) in columns.Keys.Select(key => (key.To, key.From)).Distinct())
        {
            Trace? Pair(Part first, Part second, PairFormat format) => columns.TryGetValue((to, from, first), out int a) && columns.TryGetValue((to, from, second), out int b)
                ? new Trace(to, from, a, b, format, second == Part.Radians ? 180 / Math.PI : 1)
                : null;
            var angle = columns.ContainsKey((to, from, Part.Degrees)) ? Part.Degrees : Part.Radians;
            traces.Add(Pair(Part.Real, Part.Imaginary, PairFormat.RealImaginary)
                ?? Pair(Part.Decibels, angle, PairFormat.DecibelAngle)
                ?? Pair(Part.Magnitude, angle, PairFormat.MagnitudeAngle)
                ?? throw header.Error($"{NetworkData.Name(to, from)} has only half of a complex value, such as a magnitude with no phase.", Expected));
        }

        return traces;
    }

    private static double? FrequencyUnit(string cell)
    {
        string key = TextTable.Key(cell);
        string? unit = Array.Find(["frequency", "freq", "stimulus", "f"], name => key.StartsWith(name, StringComparison.Ordinal)) is { } name ? key[name.Length..] : null;
        return unit is null ? null : unit.Length == 0 ? 1 : NetworkUnits.Hertz(unit);
    }

    private static (int To, int From, Part Part)? ParseColumn(string cell)
    {
        var match = ParameterName().Match(cell);
        if (!match.Success || NetworkData.ParseName(match.Value) is not var (to, from))
        {
            return null;
        }

        string[] words = [.. Word().Matches(cell.Remove(match.Index, match.Length).Insert(match.Index, " ")).Select(word => word.Value.ToLowerInvariant())];
        bool Has(params string[] names) => words.Intersect(names).Any();
        Part? part = Has("re", "real") ? Part.Real
            : Has("im", "imag", "imaginary") ? Part.Imaginary
            : Has("db", "log", "logmag") ? Part.Decibels
            : Has("rad", "radians") ? Part.Radians
            : Has("deg", "degrees", "ang", "angle", "phase", "°") ? Part.Degrees
            : Has("mag", "magnitude", "lin", "linmag", "abs") ? Part.Magnitude
            : null;
        return part is null ? null : (to, from, part.Value);
    }

    [GeneratedRegex(@"(?<![A-Za-z])[Ss](\([0-9]{1,3},[0-9]{1,3}\)|[0-9]{1,3}_[0-9]{1,3}|[0-9]{2,4})(?![0-9])")]
    private static partial Regex ParameterName();

    [GeneratedRegex("[A-Za-z]+|°")]
    private static partial Regex Word();

    private sealed record Trace(int To, int From, int First, int Second, PairFormat Format, double Scale);
}
