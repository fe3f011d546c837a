namespace Testbed.Procedures;

/// <summary>Plays every beam of a codebook, measures its power, and leaves the strongest on.</summary>
internal sealed class BeamSweepProcedure(IBench bench, CodebookSettings request) : Procedure<CodebookResult>("codebook", bench)
{
    private Codebook? _book;

    protected override bool TakesStoredBeams => true;

    protected override void Check(Rig rig)
    {
        LinkProbe.RequireUsable(rig.Design);
        _book = rig.Board.Info.PicksBeams ? null : new Codebook(rig.Settings, request, rig.Design.Surface, rig.Job.Cancellation);
    }

    protected override CodebookResult Run(Rig rig, RunFolder folder, RunRecord record)
    {
        var (book, probe) = (_book, new LinkProbe(rig));
        var pilots = probe.Pilots(rig.Settings.SymbolsPerBlock);
        double[] PowersDb(int count, Func<int, SurfacePattern> pattern) =>
            [.. probe.ReadAll(count, pattern, pilots, "Sweeping").Select(reading => Decibels.FromPower(Vectors.Energy(probe.Fit(reading, pilots).Channel)))];

        if (book is null)
        {
            return Stored(rig, folder, record, PowersDb(rig.Design.Surface.Table.States, beam => new([beam])), probe.PowerUnit);
        }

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

    // Where the board's own beams point is not known, so they go by their places, from 0.
    private static CodebookResult Stored(Rig rig, RunFolder folder, RunRecord record, double[] powersDb, string unit)
    {
        int best = Array.IndexOf(powersDb, powersDb.Max());
        rig.Engine.Leave(new([best]));
        var result = new CodebookResult
        {
            Folder = folder.Root,
            BeamPowersDb = powersDb,
            BestBeam = best,
            Pattern = $"{best}",
            PowerUnit = unit,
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
        var (note, axis, curves) = result.BeamPowersDb is { } stored
            ? ("", "Stored beam", new[] { new Curve("", [.. stored.Select((powerDb, beam) => new CurvePoint(beam, powerDb))]) })
            : ("The strongest elevations and distances.", "Azimuth (degrees)", cuts.Select(cut => new Curve(
                $"elevation {cut.Key.ElevationDeg:G4}{(cut.Key.DistanceM is { } metres ? $", {metres:G4} m" : "")}",
                [.. cut.Select(beam => new CurvePoint(beam.AzimuthDeg, beam.MeasuredPowerDb!.Value))])).ToArray());
        page.Figure("beams", "Power of each beam", note, Charts.Lines(axis, $"Power ({result.PowerUnit})", curves));
        page.Settings(record.Settings);
        page.Write(folder);
    }
}
