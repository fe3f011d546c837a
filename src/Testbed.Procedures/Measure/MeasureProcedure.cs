namespace Testbed.Procedures;

/// <summary>Takes a reading under each pattern, with any radio or meter and with no model. Memory does not grow with their number.</summary>
internal sealed class MeasureProcedure(IBench bench, MeasureSettings request) : Procedure<MeasureResult>("measurement", bench)
{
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
        _pattern = given is not null ? k => given[k]
            : stored ? k => RandomStored(design.Surface, random.Fork("measure", k))
            : k => new(design.Surface.RandomStates(random.Fork("measure", k)));
        _anglesDeg = Array.ConvertAll(request.AnglesDeg(), angleDeg => (rig.Board.Turntable ?? throw new BadInputException(
            "Angles need a turntable.", "Set turntable.address to its port, or to emulated.")).Check(angleDeg));
        if ((long)_patterns * request.Repeats * Stops > MeasureSettings.MostReadings)
        {
            throw new BadInputException($"{_patterns:N0} patterns, {(long)request.Repeats * Stops:N0} times each, are beyond the limit of {MeasureSettings.MostReadings:N0} readings.", "Take fewer, or split the list.");
        }
    }

    protected override MeasureResult Run(Rig rig, RunFolder folder, RunRecord record)
    {
        using var recorder = new ReadingRecorder(rig, folder, request.Repeats);
        var radiation = _anglesDeg.Length > 0 ? new RadiationPattern(_anglesDeg, _patterns, request.Repeats) : null;
        for (int stop = 0; stop < Stops; stop++)
        {
            if (radiation is not null)
            {
                recorder.Turn(_anglesDeg[stop]);
            }

            foreach (var reading in recorder.Take(_patterns * request.Repeats, k => _pattern!(k / request.Repeats)))
            {
                radiation?.Add(reading.PowerDb);
            }
        }

        return recorder.Finish(record, radiation);
    }

    // A radio that knows only stored patterns gets one of those.
    private static SurfacePattern RandomStored(SurfaceInfo surface, SeededRandom random)
    {
        int on = random.Next(surface.Elements);
        return new([.. Enumerable.Range(0, surface.Elements).Select(n => n == on ? 0 : SurfacePattern.Off)]);
    }
}
