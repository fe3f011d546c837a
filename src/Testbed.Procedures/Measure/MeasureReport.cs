namespace Testbed.Procedures;

/// <summary>The report of a measurement: power over pattern, time and frequency.</summary>
internal static class MeasureReport
{
    public static void Write(RunFolder folder, RunRecord record, MeasureResult result, ReadingSummary summary, IReadOnlyList<double>? frequenciesHz, RadiationPattern? radiation)
    {
        string unit = $"Power ({result.PowerUnit})";
        var page = new ReportPage($"Measurement{((string?)record.Settings["name"] is { Length: > 0 } name ? $": {name}" : "")}");
        page.Paragraph((string?)record.Settings["notes"] ?? "");
        page.Verdict(null, result.Doubts, result.Warnings);
        page.Pairs(result.Summary());

        if (radiation is not null)
        {
            page.Figure("radiation", "Radiation pattern", "", Charts.Lines("Turntable's angle (degrees)", unit, radiation.Curves));
        }

        static string Note(int values, Thinned curve) => values > curve.Points.Count ? "Each point is the mean of its neighbours; bars reach their least and greatest." : "";
        page.Figure("patterns", "Power under each pattern", Note(result.Patterns * (result.Angles ?? 1), summary.ByPattern), Charts.Lines(radiation is null ? "Pattern" : "Pattern, angle after angle", unit, [new Curve("", summary.ByPattern.Points)]));
        page.Figure("time", "Power over time", Note(result.Readings, summary.ByTime), Charts.Lines("Time (s)", unit, [new Curve("", [.. summary.ByTime.Points.OrderBy(point => point.X)])]));
        if (frequenciesHz is { Count: > 1 })
        {
            Curve Spectrum(string label, double[] powers) => new(label, [.. frequenciesHz.Zip(powers, (hz, power) => new CurvePoint(hz / 1e9, Decibels.FromPower(power)))]);
            var (mean, strongest, weakest) = summary.Spectra;
            page.Figure("frequency", "Power over frequency", "", Charts.Lines("Frequency (GHz)", unit,
                [Spectrum("mean of all", mean), Spectrum($"strongest: pattern {result.Strongest!.Number}", strongest), Spectrum($"weakest: pattern {result.Weakest!.Number}", weakest)]));
        }

        page.Settings(record.Settings);
        page.Write(folder);
    }
}
