using static System.FormattableString;

namespace Testbed.Procedures;

/// <summary>The report of one run.</summary>
internal static class RunReport
{
    private const double MapRangeDb = 40;

    public static void Write(RunFolder folder, RunRecord record, RunResult result, DecodedTraining outcome, Rig rig)
    {
        var (settings, estimate) = (rig.Settings, outcome.Estimate.Arrays);
        var page = new ReportPage($"Run: {(settings.Name.Length > 0 ? settings.Name : settings.Model)}");
        page.Paragraph(settings.Notes);
        page.Verdict(result.Checked ? "It predicts patterns that it has not seen, and gives no reason for doubt." : null, result.Doubts, result.Checked ? result.Warnings : [RunResult.Unchecked, .. result.Warnings]);
        page.Pairs(result.Summary());
        if (result.BestPatterns is not null)
        {
            page.Heading("Best pattern for each antenna");
            page.Table(result.Table().First(), result.Table().Skip(1));
        }

        page.Heading("Estimate");
        Symbols(page, rig.Design, estimate);
        if (outcome.Blocks.Find("frequency") is { } frequency)
        {
            OverFrequency(page, rig.Design, frequency, estimate);
        }
        else
        {
            Channel(page, rig.Design, estimate);
            page.Heading("Fit");
            Residuals(page, outcome.Residuals);
        }

        Course(page, outcome);
        page.Heading("Details");
        page.Pairs([
            .. result.BoundsDb.Select(bound => ($"Bound {bound.Key}", (string?)Invariant($"{bound.Value:F1} dB"))),
            .. result.Metrics.Concat(result.Figures).Select(figure => (figure.Key, (string?)(figure.Value == Decibels.FromPower(0) ? "none" : Invariant($"{figure.Value:G4}")))),
            ("Started", record.Started),
            ("Calibration", record.Calibration is { } used ? string.Join("; ", SettingRows.Of(used).Select(row => $"{row.Name} {row.Value}")) : "none: the nominal state table"),
            ("Program", $"Testbed {record.ProgramVersion}, seed {record.Seed}"),
        ]);
        page.Settings(record.Settings);
        page.Write(folder);
    }

    private static void Symbols(ReportPage page, Design design, ArraySet estimate)
    {
        Complex[] soft = [.. design.Training.Symbols.SelectMany(layout => estimate.Find(layout.Name) is { } found ? layout.DataOf(found) : [])];
        if (soft.Length > 0)
        {
            page.Figure("constellation", "Constellation", "Soft data symbols, scaled by the pilot.", Charts.Plane("received", soft, design.Constellation.Name, design.Constellation.Points));
        }
    }

    private static void Channel(ReportPage page, Design design, ArraySet estimate)
    {
        if (ChannelPower.Of(design.Model, estimate) is not { } power)
        {
            return;
        }

        var (rows, columns) = (power.Db.Length, power.Db[0].Length);
        double floor = power.Db.Max(row => row.Max()) - MapRangeDb;
        page.Figure("channel", $"Power of {power.Name}", "The mean over any further dimension.",
            Charts.Map(rows, columns, (m, n) => Math.Max(power.Db[m][n], floor), (power.ColumnName, "Receive antenna", "Power (dB)")));
        var surface = design.Surface;
        if (power.Name == "cascaded" && columns == surface.Elements && surface.Rows > 1)
        {
            var cells = estimate[power.Name].AsMatrix(2);
            page.Figure("elements-power", "Elements: power", "Seen from the front; the mean over the antennas.", Charts.Map(
                surface.Rows, surface.Columns, (r, c) => Math.Max(floor, Decibels.FromPower(power.Db.Average(row => Decibels.ToPower(row[(r * surface.Columns) + c])))), ("Column", "Row", "Power (dB)")));
            page.Figure("elements-phase", "Elements: phase", "Seen from the front; between the first antenna at each end.", Charts.Map(
                surface.Rows, surface.Columns, (r, c) => double.RadiansToDegrees(cells[(r * surface.Columns) + c, 0].Phase), ("Column", "Row", "Phase (degrees)"), degrees: true));
        }
    }

    private static void OverFrequency(ReportPage page, Design design, ComplexArray frequency, ArraySet estimate)
    {
        double[] hz = Array.ConvertAll(frequency.Data, value => value.Real);
        (string, ComplexMatrix)[] channels = [.. estimate.Names.Where(name => name is "cascaded" or "Hd" or "Heq").Select(name => (name, estimate[name].AsMatrix()))];
        if (channels.Length > 0)
        {
            BandFigures.Response(page, hz, channels);
            BandFigures.Delays(page, hz, channels);
        }

        page.Paragraph(Invariant($"The maps show the middle of the band, {hz[hz.Length / 2] / 1e6:0.###} MHz."));
        Channel(page, design, SweptDecoding.EstimateAt(estimate, hz.Length / 2));
    }

    private static void Residuals(ReportPage page, BlockResiduals? residuals)
    {
        if (residuals is not null)
        {
            page.Figure("residual", "Residual of each block", "A level residual is noise; a peak is a block that went wrong.",
                Charts.Lines("Block", "Power of a sample (dB)", [Series("received", residuals.ReceivedDb), Series("residual", residuals.ResidualDb)]));
        }
    }

    private static void Course(ReportPage page, DecodedTraining outcome)
    {
        if (outcome.Blocks.Find("driftBlock") is { } at && outcome.Blocks["driftDeg"].Energy + outcome.Blocks["driftDb"].Energy > 0)
        {
            foreach (var (name, what, unit) in new[] { ("driftDeg", "phase", "Phase (degrees)"), ("driftDb", "gain", "Gain (dB)") })
            {
                page.Figure($"drift-{what}", $"Drift of the {what}", "Seen in the reference blocks, and taken out before decoding.",
                    Charts.Lines("Block", unit, [new Curve("", [.. at.Data.Zip(outcome.Blocks[name].Data, (block, value) => new CurvePoint(block.Real, value.Real))])]));
            }
        }

        if (outcome.Estimate.Quality.Convergence is { Count: > 1 } course)
        {
            page.Figure("convergence", "Convergence", "What the fit leaves of the received energy.", Charts.Lines("Iteration", "Residual (dB)", [Series("", course.Select(Decibels.FromPower))]));
        }
    }

    private static Curve Series(string name, IEnumerable<double> values) => new(name, [.. values.Select((value, i) => new CurvePoint(i + 1, value))]);
}
