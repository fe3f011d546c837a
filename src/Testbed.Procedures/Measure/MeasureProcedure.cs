namespace Testbed.Procedures;

/// <summary>Takes a reading under each pattern, with any radio or meter and with no model. Memory does not grow with their number.</summary>
internal sealed class MeasureProcedure(IBench bench, MeasureSettings request) : Procedure<MeasureResult>("measurement", bench)
{
    // Drift is fitted over a batch, which must fit in memory.
    private const int LargestBatch = 1024, BatchSamples = 1 << 20;

    private Func<int, SurfacePattern>? _pattern;
    private int _patterns;
    private double[] _anglesDeg = [];

    protected override bool TakesStoredBeams => true;

    private int Stops => Math.Max(1, _anglesDeg.Length);

    protected override string Fingerprint(Rig rig) => $"{base.Fingerprint(rig)}, {request.Repeats} repeats{(request.Angles is null ? "" : $", angles {request.Angles}")}";

    protected override void Check(Rig rig)
    {
        var (design, random) = (rig.Design, new SeededRandom(rig.Settings.Seed));
        var given = request.Given()?.Patterns(design.Surface, rig.Board.Order);
        bool stored = design.Radio.StoredPatterns is not null;
        if (!stored || given?.All(StoredPatterns.Admits) == false)
        {
            LinkProbe.RequireUsable(design);
        }

        _patterns = given?.Count ?? request.Random!.Value;
        _pattern = given is not null ? k => given[k] : k => RandomPattern(design.Surface, stored, random.Fork("measure", k));
        _anglesDeg = Array.ConvertAll(request.AnglesDeg(), angleDeg => (rig.Board.Turntable ?? throw new BadInputException(
            "Angles need a turntable.", "Set turntable.address to its port, or to emulated.")).Check(angleDeg));
        if ((long)_patterns * request.Repeats * Stops > MeasureSettings.MostReadings)
        {
            throw new BadInputException($"{_patterns:N0} patterns, {(long)request.Repeats * Stops:N0} times each, are beyond the limit of {MeasureSettings.MostReadings:N0} readings.", "Take fewer, or split the list.");
        }
    }

    protected override MeasureResult Run(Rig rig, RunFolder folder, RunRecord record)
    {
        var (probe, count) = (new LinkProbe(rig), _patterns * request.Repeats);
        var pilots = probe.Pilots(rig.Settings.SymbolsPerBlock);
        var frequencies = rig.Engine.ReadsPhase ? rig.Engine.FrequenciesHz ?? [rig.Settings.FrequencyHz ?? 0] : null;
        double samples = (double)(frequencies?.Count ?? 1) * rig.Settings.ReceiveAntennas * pilots.Columns;
        SurfacePattern Pattern(int k) => _pattern!(k / request.Repeats % _patterns);

        using var files = new ReadingFiles(folder, frequencies, probe.PowerUnit);
        var summary = new ReadingSummary(_patterns * Stops, request.Repeats);
        var radiation = _anglesDeg.Length > 0 ? new RadiationPattern(_anglesDeg, _patterns, request.Repeats) : null;
        IEnumerable<Batch> At(int stop)
        {
            string stage = "Measuring";
            if (AngleAt(stop) is { } angleDeg)
            {
                rig.Engine.Turn(angleDeg);
                stage = FormattableString.Invariant($"Measuring at {angleDeg}°");
            }

            return rig.Engine.Stream(count, Pattern, pilots, stage, (int)Math.Clamp(BatchSamples / samples, 16, LargestBatch));
        }

        foreach (var batch in Enumerable.Range(0, Stops).SelectMany(At))
        {
            foreach (var (i, reading) in probe.Reviewed(batch).Readings.Index())
            {
                var (pattern, response) = (Pattern(files.Count), probe.Response(reading, pilots));
                double powerDb = reading.PowerDbm ?? Decibels.FromPower(response!.Energy / reading.Frequencies);
                Complex? drift = batch.LogGains.Count > 0 ? batch.LogGains[i] : null;
                files.Add(pattern.States, PatternFiles.Format(pattern, rig.Design.Surface), response, powerDb, reading.Seconds, drift, AngleAt(files.Count / count));
                radiation?.Add(powerDb);
                summary.Add(powerDb, reading.Seconds, response, drift);
            }
        }

        if (rig.Engine.Changes > 0)
        {
            rig.Findings.Doubt("The references show that the channel changed for good during the measurement, so early and late readings differ. Keep the room still, and measure again; to record the change itself, set tracking.enabled=false.");
        }

        rig.Engine.Rest();
        files.Finish();
        PatternPower Named((int Pattern, double Power) one) => new(
            (one.Pattern % _patterns) + 1,
            Decibels.FromPower(one.Power),
            PatternFiles.Format(_pattern!(one.Pattern % _patterns), rig.Design.Surface),
            AngleAt(one.Pattern / _patterns));
        var result = new MeasureResult
        {
            Folder = folder.Root,
            Surface = rig.SurfaceIdentity,
            Radio = rig.RadioIdentity,
            Trusted = rig.Findings.Doubts.Count == 0,
            Patterns = _patterns,
            Readings = files.Count,
            Angles = _anglesDeg.Length > 0 ? _anglesDeg.Length : null,
            Frequencies = frequencies?.Count,
            Seconds = summary.Seconds,
            PowerUnit = probe.PowerUnit,
            MeanPowerDb = Decibels.FromPower(summary.MeanPower),
            Strongest = Named(summary.Strongest),
            Weakest = Named(summary.Weakest),
            DriftSpanDb = summary.DriftSpanDb,
            Warnings = rig.Findings.Warnings,
            Doubts = rig.Findings.Doubts,
        };
        MeasureReport.Write(folder, record, result, summary, frequencies, radiation);
        return result;
    }

    private double? AngleAt(int stop) => _anglesDeg.Length > 0 ? _anglesDeg[stop] : null;

    // A radio that knows only stored patterns gets one of those.
    private static SurfacePattern RandomPattern(SurfaceInfo surface, bool stored, SeededRandom random)
    {
        int on = stored ? random.Next(surface.Elements) : 0;
        int[] states = new int[surface.Elements];
        for (int n = 0; n < states.Length; n++)
        {
            states[n] = !stored ? random.Next(surface.Table.States) : n == on ? 0 : SurfacePattern.Off;
        }

        return new(states);
    }
}
