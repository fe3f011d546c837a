using static System.FormattableString;

namespace Testbed.Procedures;

/// <summary>The report of one calibration.</summary>
internal static class CalibrationReport
{
    private const int MostPoints = 2000;

    /// <param name="folder">The calibration's folder.</param>
    /// <param name="result">Its steps.</param>
    /// <param name="record">What it found.</param>
    /// <param name="settings">Its settings, with the script.</param>
    /// <param name="surface">The surface with its nominal table.</param>
    public static void Write(RunFolder folder, CalibrationResult result, CalibrationRecord record, JsonObject settings, SurfaceInfo surface)
    {
        var page = new ReportPage($"Calibration: {result.Name}");
        page.Verdict("Every step passed.", result.Doubts, result.Warnings);
        page.Pairs(
            ("Board", $"{surface.Driver} ({surface.Serial}){(result.Surface!.Simulated ? ", emulated" : "")}, {surface.Rows}×{surface.Columns} elements of {surface.Table.States} states"),
            ("Radio", $"{result.Radio}"),
            ("Frequency", record.FrequencyHz is { } hertz ? Invariant($"{hertz / 1e6:G7} MHz") : "not stated"),
            ("Date", Invariant($"{record.Created.UtcDateTime:yyyy-MM-dd HH:mm} UTC")),
            ("File", result.File ?? "none was written or changed"),
            ("Program", $"Testbed {record.ProgramVersion}"));
        int tableStep = result.Steps.ToList().FindLastIndex(step => step.Figures.ContainsKey("predictionErrorDb"));
        foreach (var (index, step) in result.Steps.Index())
        {
            page.Heading($"{step.Name}: {(step.Status == StepStatus.Failed ? "FAILED" : JsonShape.EnumName(step.Status))}");
            if (step.Figures.Count > 0)
            {
                page.Table(["Figure", "Value", "Limit"], step.Figures.Select(f => (string[])[f.Key, Invariant($"{f.Value:G4}"), step.Limits.TryGetValue(f.Key, out var limit) ? $"{limit}{(limit.Admits(f.Value) ? "" : " (FAILED)")}" : ""]));
            }

            page.Paragraph(string.Join('\n', step.Notes));
            foreach (var trace in step.Traces)
            {
                if (trace.Threshold is { } tolerance && step.Figures.TryGetValue("settleTimeMs", out double settleMs))
                {
                    Settling(page, $"{step.Step}-{index + 1}", trace, tolerance, settleMs);
                }
                else
                {
                    Trace(page, $"{step.Step}-{index + 1}", step.Step == "stuck-elements" ? surface : null, trace);
                }
            }

            if (index == tableStep && record.Table is { } table)
            {
                Table(page, table, record.FrequencyHz, surface);
            }

            if (step.Step == "receive-chains" && step.Figures.ContainsKey("gainErrorDb"))
            {
                page.Table(["Chain", "Gain (dB)", "Phase (degrees)"], record.ReceiveChains.Select((chain, m) => (string[])[$"{m + 1}", Invariant($"{chain.GainDb:F2}"), Invariant($"{chain.PhaseDeg:F1}")]));
            }
        }

        page.Settings(settings);
        page.Write(folder);
    }

    // The upright line spans the whole change, so that noise on a settled channel does not look like a transient.
    private static void Settling(ReportPage page, string name, StepTrace trace, double tolerance, double settleMs)
    {
        string note = settleMs > 0
            ? "The median switch. It has settled at the first of two readings in a row within the tolerance."
            : Invariant($"The first reading, at {trace.X[0]:G3} ms, was already within the tolerance, which counts as 0 ms.");
        page.Figure(name, "Settling", note, Charts.Lines(trace.XLabel, trace.YLabel,
        [
            new Curve("readings", [.. trace.X.Zip(trace.Y, (ms, share) => new CurvePoint(ms, share))]),
            new Curve("tolerance", [new(0, tolerance), new(trace.X[^1], tolerance)], Reference: true),
            new Curve(Invariant($"settled at {settleMs:G4} ms"), [new(settleMs, 0), new(settleMs, 1)], Reference: true),
        ]));
    }

    private static void Trace(ReportPage page, string name, SurfaceInfo? elements, StepTrace trace)
    {
        int every = 1 + (trace.X.Count / MostPoints);
        page.Figure(name, trace.YLabel, elements is null ? "" : "Against a typical element, seen from the front.", elements is null
            ? Charts.Lines(trace.XLabel, trace.YLabel, [new Curve("", [.. trace.X.Zip(trace.Y, (x, y) => new CurvePoint(x, y)).Where((_, i) => i % every == 0)])])
            : Charts.Map(elements.Rows, elements.Columns, (r, c) => trace.Y[(r * elements.Columns) + c], ("Column", "Row", trace.YLabel)));
    }

    private static void Table(ReportPage page, CalibratedTable table, double? frequencyHz, SurfaceInfo surface)
    {
        var rows = table.RowsAt(frequencyHz);
        Complex Value(CalibratedRow row, int i) => Phases.FromDegrees(row.PhaseDeg[i], Decibels.ToAmplitude(row.GainDb[i]));
        Complex[] nominal = [.. table.States.Select(state => surface.Table.Coefficient(0, state))];
        page.Figure("states", "States", "The common scale and phase are the nominal table's.",
            Charts.Plane("measured", rows.SelectMany(row => table.States.Select((_, i) => Value(row, i))), "nominal", nominal, "Real", "Imaginary"));
        if (rows is [var common])
        {
            var (title, x) = table.BiasVolts.Count > 0 ? ("Bias (V)", table.BiasVolts) : ("State", [.. table.States.Select(state => (double)state)]);
            Curve Along(IReadOnlyList<double> y, double unit) => new("", [.. x.Select((at, i) =>
                2 * unit * common.Uncertainty[i] / Math.Sqrt(2) / Value(common, i).Magnitude is var error ? new CurvePoint(at, y[i], y[i] - error, y[i] + error) : default)]);
            page.Figure("phase", "Phase", "Bars are two standard deviations of the noise.", Charts.Lines(title, "Phase (degrees)", [Along(common.UnwrappedDeg(), 180 / Math.PI)]));
            page.Figure("gain", "Gain", "Relative to the nominal table as a whole.", Charts.Lines(title, "Gain (dB)", [Along(common.GainDb, 20 / Math.Log(10))]));
        }
        else
        {
            double Worst(CalibratedRow row) => nominal.Select((z, i) => Math.Abs(double.RadiansToDegrees((Value(row, i) * Complex.Conjugate(z)).Phase))).Max();
            page.Figure("phase-errors", "Largest phase error of each element", "Seen from the front; a stuck element keeps the nominal table.",
                Charts.Map(surface.Rows, surface.Columns, (r, c) => Worst(rows[(r * surface.Columns) + c]), ("Column", "Row", "Degrees")));
        }

        if (table.Rows.Count > rows.Length)
        {
            CalibratedRow[] sweep = [.. table.Rows.Where(row => row.Element is null or 1)];
            page.Figure("over-frequency", "Phase over frequency", $"Against state 0{(table.Elements is null ? "" : ", for element 1")}.", Charts.Lines("Frequency (GHz)", "Phase (degrees)",
                [.. Enumerable.Range(1, table.States.Count - 1).Where(i => i % (1 + ((table.States.Count - 2) / Charts.MostCurves)) == 0).Select(i => new Curve(
                    $"state {table.States[i]}", [.. sweep.Select(row => row.UnwrappedDeg() is var phases ? new CurvePoint(row.FrequencyHz!.Value / 1e9, phases[i] - phases[0]) : default)]))]));
        }
    }
}
