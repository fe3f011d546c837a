using System.Text.RegularExpressions;
using static System.FormattableString;

namespace Testbed.Bench;

/// <summary>The report of a sweep: a plot for each figure over the first varied key, and the table.</summary>
internal static partial class SweepReport
{
    private const int MaxCurves = 24, MaxTableRows = 500;

    // An error below this is none at all, as of symbols that a receiver was told, and would flatten the other curves.
    private const double ExactDb = -390;

    private static readonly string[] Tabled =
        ["nmseDb", "nmseLowDb", "nmseHighDb", "predictedNmseDb", "knownSymbolNmseDb", "ser", "iterations", "untrusted"];

    private static readonly Dictionary<string, string> Titles = new()
    {
        ["nmseUpToPhaseDb"] = "NMSE up to a common phase (dB)",
        ["nmseLowDb"] = "95% from (dB)",
        ["nmseHighDb"] = "95% to (dB)",
        ["ser"] = "Symbol error rate",
        ["decodeMicroseconds"] = "Decode time (µs)",
        ["untrusted"] = "Share of trials in doubt",
    };

    private static readonly Dictionary<string, string> Units = new() { ["Db"] = "dB", ["Dbm"] = "dBm", ["Deg"] = "degrees", ["Hz"] = "Hz", ["Ms"] = "ms", ["Ppm"] = "ppm" };

    public static void Write(RunFolder folder, Settings settings, SweepTable table, SweepResult result, bool onBench)
    {
        var page = new ReportPage($"Sweep: {(settings.Name.Length > 0 ? settings.Name : settings.Model)}");
        page.Paragraph(settings.Notes);
        page.Verdict(null, [], result.Warnings);
        bool simulated = table.Rows.All(row => RadioDriver.TraitsOf(row.Point.Settings).Simulated);
        page.Pairs(
            ("Trials", $"{result.Trials} at each of {result.Points} points{(result.Shards > 1 ? $"; shard {result.Shard} of {result.Shards}" : "")}"),
            ("Source", !simulated ? "measured on the bench" : onBench ? "simulated, through the drivers" : "simulated, without the wire"),
            ("Program", $"Testbed {Stamps.ProgramVersion}, seed {settings.Seed}"));
        page.Heading("Curves");
        foreach (string column in table.Columns.Where(column => !IsBound(column) && !IsInterval(table, column)))
        {
            Plot(page, table, column);
        }

        page.Heading("Table");
        page.Paragraph(table.Rows.Count > MaxTableRows ? $"The first {MaxTableRows} rows; sweep.csv has them all, with every column." : "sweep.csv has every column.");
        string[] shown = [.. Tabled.Intersect(table.Columns)];
        page.Table([.. table.LabelHeader.Select(Title), "Trials", .. shown.Select(Title)], table.Rows.Take(MaxTableRows).Select(row =>
            (string[])[.. SweepTable.Labels(row), $"{row.Trials}", .. shown.Select(column => SweepTable.Cell(column, row[column]))]));
        page.Settings(settings);
        page.Write(folder);
    }

    private static bool IsBound(string column) => column == "knownSymbolNmseDb" || column.StartsWith(PointTrials.BoundPrefix, StringComparison.Ordinal);

    private static string BoundName(string column) => column[..^2] switch
    {
        "knownSymbolNmse" => "known-symbol fit",
        "boundKnownSymbols" => "bound with known symbols",
        var name => Title(name[PointTrials.BoundPrefix.Length..]).Replace("Crb", "CRB", StringComparison.Ordinal).Replace("Pilot ls", "expected pilot-ls", StringComparison.Ordinal),
    };

    private static bool IsInterval(SweepTable table, string column) => table.Columns.Any(other => column == Part(other, "Low") || column == Part(other, "High"));

    private static string Part(string column, string part) => column.EndsWith("Db", StringComparison.Ordinal) ? $"{column[..^2]}{part}Db" : column + part;

    /// <summary>The factor that a column is about: G for alignedGNmseDb or boundCrbGDb, and none for the model's channel.</summary>
    private static string Subject(string column) => Factor().Match(column[..^2]).Value;

    private static void Plot(ReportPage page, SweepTable table, string column)
    {
        // With nothing varied, the cases or else the receivers lie along the axis.
        string Across(SweepRow row) => row.Point.Values is [var first, ..] ? first : row.Point.Case ?? row.Receiver;
        string Group(SweepRow row) => table.Keys.Count == 0 ? "" : string.Join(", ", table.Keys.Zip(row.Point.Values, (key, value) => $"{key} {value}").Skip(1).Prepend(row.Point.Case).OfType<string>());
        string[] places = [.. table.Rows.Select(Across).Distinct()];
        bool numeric = table.Keys.Count > 0 && places.All(place => double.IsFinite(SweepTable.Number(place)));
        IEnumerable<Curve> Curves(string of, Func<SweepRow, string> who, bool reference) => table.Rows.Where(row => double.IsFinite(row[of]))
            .GroupBy(row => string.Join(", ", new[] { who(row), Group(row) }.Where(part => part.Length > 0)))
            .Select(curve => new Curve(curve.Key, [.. curve.DistinctBy(Across).Select(row => new CurvePoint(
                numeric ? SweepTable.Number(Across(row)) : Array.IndexOf(places, Across(row)), row[of], row[Part(of, "Low")], row[Part(of, "High")])).OrderBy(point => point.X)], reference));

        List<Curve> curves = [.. Curves(column, row => table.Keys.Count == 0 && !table.HasCases ? "" : row.Receiver, false)];
        bool logarithmic = column == "decodeMicroseconds" || column.EndsWith("ser", StringComparison.OrdinalIgnoreCase);
        curves.RemoveAll(curve => logarithmic && curve.Points.All(point => point.Y == 0));
        curves.RemoveAll(curve => column.EndsWith("Db", StringComparison.Ordinal) && curve.Points.All(point => point.Y < ExactDb));
        if (curves.All(curve => curve.Points.All(point => point.Y == 0)))
        {
            return;
        }

        if (column == "nmseDb" || (column.Contains("nmse", StringComparison.OrdinalIgnoreCase) && Subject(column) != ""))
        {
            curves.AddRange(table.Columns.Where(other => IsBound(other) && Subject(other) == Subject(column))
                .SelectMany(bound => Curves(bound, _ => BoundName(bound), true)));
        }

        string title = Title(column) + (column.Contains("rate", StringComparison.OrdinalIgnoreCase) ? " (bit/s/Hz)" : ""), across = table.Keys is [var key, ..] ? Title(key) : table.HasCases ? "Case" : "Receiver";
        string note = (table.Columns.Contains(Part(column, "Low")) ? "Means, with 95% intervals." : "Means.") + (logarithmic && column != "decodeMicroseconds" ? " Points without errors are left out." : "")
            + (curves.Count > MaxCurves ? Invariant($" The first {MaxCurves} of {curves.Count} curves.") : "");
        page.Figure(column, title, note, Charts.Lines(across, title, [.. curves.Take(MaxCurves)], logarithmic, numeric ? null : places));
    }

    [GeneratedRegex("(?<=[a-z])(Hd|HS|H|G)(?=[A-Z]|$)")]
    private static partial Regex Factor();

    [GeneratedRegex("[A-Z]{2,}(?![a-z])|[A-Z]?[a-z0-9]+|[A-Z]")]
    private static partial Regex Word();

    /// <summary>A key or a column in words, with its unit: hris.transmitPowerDbm is "Transmit power (dBm)".</summary>
    private static string Title(string name)
    {
        string[] words = [.. Word().Matches(name[(name.LastIndexOf('.') + 1)..]).Select(match => match.Value)];
        string? unit = words.Length > 1 ? Units.GetValueOrDefault(words[^1]) : null;
        string text = string.Join(' ', words.SkipLast(unit is null ? 0 : 1).Select(word => word.ToLowerInvariant() switch
        {
            "nmse" or "mse" or "rmse" or "ser" or "snr" or "sinr" => word.ToUpperInvariant(),
            "g" or "h" or "hs" or "hd" or "x" => word,
            var plain => plain,
        }));
        return Titles.GetValueOrDefault(name) ?? (text.Length == 0 ? name : $"{char.ToUpperInvariant(text[0])}{text[1..]}{(unit is null ? "" : $" ({unit})")}");
    }
}
