using System.Text.Json;

namespace Testbed.Bench;

internal sealed class OptimizationJob : ProcedureKind<OptimizeResult>
{
    public override string Name => "optimization";

    public override string Command => "optimize";

    public override string Description => "Choose the best pattern, apply it and measure its gain; or choose one offline from a file.";

    public override IReadOnlyList<Flag> Flags =>
    [
        new("--goal", "optimize.goal", "power, rate or nulling.", "GOAL"),
        new("--method", "optimize.method", "fit (to the channel), power (a fit to powers), estimate (by the experiment's training) or greedy.", "METHOD"),
        new("--readings", "optimize.readings", "The most readings for choosing the pattern; checking it is extra.", "N"),
        new("--track", "optimize.track", "Keep watching the link, and follow it when it moves."),
        new("--rounds", "optimize.rounds", "Stop tracking after this many rounds.", "N"),
        Flag.Seed,
    ];

    public override Settings Admit(JsonObject request, RequestPolicy policy)
    {
        var settings = policy.Admit(request);
        var aim = settings.Optimize;
        double readings = (double)(aim.RandomPatterns ?? 64) + (aim.Repeats ?? 16) + (aim.Readings ?? 0) + (aim.Track ? aim.RoundReadings : 0);
        policy.RequireReadings(settings, readings, BenchLink.SymbolsPerMeasurement(settings));
        return settings;
    }

    // A job of format version 1 has no journal. One that has its result was cut off just after it, or was tracking.
    public override bool Run(JsonObject request, RequestPolicy policy, RunFolder folder, JobContext job) =>
        File.Exists(folder.Record) || !File.Exists(folder.Result) ? base.Run(request, policy, folder, job)
        : Admit(request, policy).Optimize.Track ? throw new BadInputException("Tracking cannot carry on without overwriting the rounds that it stored.", "They are kept; send the request again for a new job.")
        : JsonInput.Read(folder.Result)["trusted"]?.GetValueKind() == JsonValueKind.True;

    // The best pattern depends on the path beside the surface, so it is estimated wherever the design is ours to choose.
    protected override Procedure<OptimizeResult> Create(Settings settings)
    {
        bool ours = settings is { Receiver: "auto" or "pilot-ls", Blocks: null, Schedule: { Path: null, Kind: not ScheduleKind.Identity } };
        var model = MeasurementModel.Named(settings.Model);
        bool open = ours && settings.Schedule.Kind == ScheduleKind.Auto && model.IsPlainLink(settings);
        settings = ours && model.TakesStaticPath(settings) ? settings with { StaticPath = true } : settings;
        return new OptimizeProcedure(new Workbench(settings), settings.Optimize with { TrainingIsOpen = open });
    }
}
