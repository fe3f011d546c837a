namespace Testbed.Procedures;

/// <summary>The report of an optimisation.</summary>
internal static class OptimizeReport
{
    /// <param name="folder">The optimisation's folder.</param>
    /// <param name="result">Its latest round.</param>
    /// <param name="design">The settings and the surface.</param>
    /// <param name="randomDb">The power of each random pattern.</param>
    public static void Write(RunFolder folder, OptimizeResult result, Design design, IReadOnlyList<double> randomDb)
    {
        var (settings, surface, unit) = (design.Settings, design.Surface, $"Power ({result.PowerUnit})");
        var page = new ReportPage($"Optimisation: {(settings.Name.Length > 0 ? settings.Name : settings.Model)}");
        page.Verdict("The measurement bears the choice out.", result.Doubts, result.Warnings);
        page.Pairs(result.Summary().Where(row => row.Name != "Pattern"));
        Curve Level(string name, double? power, bool dashed) => new(name, power is { } y ? [new(1, y), new(randomDb.Count, y)] : [], dashed);
        page.Figure("power", "The chosen pattern against random ones", "Each random pattern was read once.", Charts.Lines("Random patterns, from the weakest", unit,
            [new Curve("random", [.. randomDb.Order().Select((y, i) => new CurvePoint(i + 1, y))]), Level("measured", result.MeasuredPowerDb, false), Level("predicted", result.PredictedPowerDb, true)]));
        double Phase(int n) => result.States[n] == SurfacePattern.Off ? double.NaN : double.RadiansToDegrees(surface.Table.Coefficient(n, result.States[n]).Phase);
        page.Figure("pattern", "The chosen states", surface.GroupSize > 1 ? "Seen from the front; the scattering matrix is in pattern.npz." : "Seen from the front.", surface.Table.States <= 16
            ? Charts.Map(surface.Rows, surface.Columns, (r, c) => result.States[(r * surface.Columns) + c], ("Column", "Row", "State"))
            : Charts.Map(surface.Rows, surface.Columns, (r, c) => Phase((r * surface.Columns) + c), ("Column", "Row", "Phase (degrees)"), degrees: true));
        if (result.Rounds.Count > 1)
        {
            Curve Course(string name, Func<TrackingRound, double?> power) => new(name, [.. result.Rounds.Select(round => new CurvePoint(round.Round, power(round) ?? double.NaN))]);
            page.Figure("tracking", "Tracking", "The power at the start and at the end of each round.", Charts.Lines("Round", unit, [Course("end", r => r.PowerDb), Course("start", r => r.HeldPowerDb)]));
        }

        page.Folded("Settings", JsonOutput.ToText(settings));
        page.Write(folder);
    }
}
