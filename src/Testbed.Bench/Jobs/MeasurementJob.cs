namespace Testbed.Bench;

internal sealed class MeasurementJob : ProcedureKind<MeasureResult>
{
    public override string Name => "measurement";

    public override string Command => "measure";

    public override string Description => "Set patterns, and record what the radio or the meter gives under each.";

    public override IReadOnlyList<Flag> Flags =>
    [
        new("--patterns", "measure.patterns", "A file of patterns, one a line.", "FILE"),
        new("--random", "measure.random", "That many random patterns instead.", "COUNT"),
        new("--repeats", "measure.repeats", "Readings of each pattern.", "R"),
        new("--angles", "measure.angles", "The turntable's angles in degrees: a list, or first:step:last.", "LIST"),
        Flag.Frequency,
        Flag.Seed,
    ];

    public override Settings Admit(JsonObject request, RequestPolicy policy)
    {
        var settings = policy.Admit(request);
        var own = settings.Measure;
        policy.RequireReadings(settings, (double)(own.Given()?.Count ?? own.Random!.Value) * own.Repeats * Math.Max(1, own.AnglesDeg().Length), settings.SymbolsPerBlock);
        return settings;
    }

    protected override Procedure<MeasureResult> Create(Settings settings) => new MeasureProcedure(new Workbench(settings), settings.Measure);
}
