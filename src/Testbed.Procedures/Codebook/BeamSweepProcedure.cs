namespace Testbed.Procedures;

/// <summary>Plays every beam of a codebook, measures its power, and leaves the strongest on.</summary>
internal sealed class BeamSweepProcedure(IBench bench, CodebookSettings request) : Procedure<CodebookResult>("codebook", bench)
{
    private Codebook? _book;

    protected override void Check(Rig rig)
    {
        LinkProbe.RequireUsable(rig.Design);
        _book = new Codebook(rig.Settings, request, rig.Design.Surface, rig.Job.Cancellation);
    }

    protected override CodebookResult Run(Rig rig, RunFolder folder, RunRecord record)
    {
        var (book, probe) = (_book!, new LinkProbe(rig));
        var pilots = probe.Pilots(rig.Settings.SymbolsPerBlock);
        double[] PowersDb(int count, Func<int, SurfacePattern> pattern) =>
            [.. probe.ReadAll(count, pattern, pilots, "Sweeping").Select(reading => Decibels.FromPower(Vectors.Energy(probe.Fit(reading, pilots).Channel)))];

        int best = book.Measured(PowersDb(book.Count, book.Pattern));
        var turns = book.Turns(best);
        var (pattern, powerDb) = turns.Zip(PowersDb(turns.Length, k => turns[k])).MaxBy(turn => turn.Second);
        rig.Engine.Leave(pattern);

        var result = book.Write(folder.File("codebook.npz"));
        result = (request.File is null ? result : book.Write(request.File)) with
        {
            Folder = folder.Root,
            Best = result.Beams[best] with { MeasuredPowerDb = powerDb },
            Pattern = PatternFiles.Format(pattern, rig.Design.Surface),
            PowerUnit = probe.PowerUnit,
            Warnings = rig.Findings.Warnings,
            Doubts = rig.Findings.Doubts,
        };
        WriteReport(folder, record, result);
        return result;
    }

    private static void WriteReport(RunFolder folder, RunRecord record, CodebookResult result)
    {
        var page = new ReportPage("Beam sweep");
        page.Verdict(null, result.Doubts, result.Warnings);
        page.Pairs(result.Summary());
        var cuts = result.Beams.GroupBy(beam => (beam.ElevationDeg, beam.DistanceM)).OrderByDescending(cut => cut.Max(beam => beam.MeasuredPowerDb)).Take(Charts.MostCurves);
        page.Figure("beams", "Power of each beam", "The strongest elevations and distances.", Charts.Lines("Azimuth (degrees)", $"Power ({result.PowerUnit})", [.. cuts.Select(cut => new Curve(
            $"elevation {cut.Key.ElevationDeg:G4}{(cut.Key.DistanceM is { } metres ? $", {metres:G4} m" : "")}",
            [.. cut.Select(beam => new CurvePoint(beam.AzimuthDeg, beam.MeasuredPowerDb!.Value))]))]));
        page.Folded("Settings", JsonOutput.ToText(record.Settings));
        page.Write(folder);
    }
}
