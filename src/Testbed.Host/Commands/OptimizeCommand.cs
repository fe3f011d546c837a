using System.CommandLine;
using Spectre.Console;
using Testbed.Bench;
using Testbed.Numerics;

namespace Testbed.Host;

internal sealed class OptimizeCommand : TestbedCommand
{
    private const int MostRoundsShown = 20;
    private readonly Argument<string?> _experiment = CommonOptions.Experiment();
    private readonly Option<string?> _estimate = new("--estimate") { Description = "Offline: choose from this estimate (.npz, .mat or a run folder).", HelpName = "FILE" };
    private readonly Option<string?> _log = new("--power-log") { Description = "Offline: choose from this list of patterns, each with a power in dBm.", HelpName = "FILE" };
    private readonly Option<string?> _phases = new("--phases") { Description = "Offline: the phase of each state in degrees, such as 0,180.", HelpName = "LIST" };
    private readonly Option<string?> _gains = new("--gains") { Description = "Offline: the gain of each state in dB.", HelpName = "LIST" };
    private readonly Option<string?> _out = new("--out") { Description = "The folder for the results; offline, the file for the states (.npz, .mat or .txt).", HelpName = "PATH" };

    public OptimizeCommand()
        : base("optimize", "Choose the best pattern, apply it and measure its gain; or choose one offline from a file.")
    {
        Add(_experiment);
        Array.ForEach<Option>([_estimate, _log, _phases, _gains, _out], Add);
        Shorthand<string>("--goal", "optimize.goal", "power, rate or nulling.", "GOAL");
        Shorthand<string>("--method", "optimize.method", "estimate, power (a fit to power readings) or greedy.", "METHOD");
        Shorthand<int>("--readings", "optimize.readings", "The readings that the methods power and greedy may take.", "N");
        Shorthand<bool>("--track", "optimize.track", "Keep watching the link, and optimise again when it has moved.");
        Shorthand<int>("--rounds", "optimize.rounds", "Stop tracking after this many rounds.", "N");
        Shorthand<long>("--seed", "seed", "The seed of the patterns and of everything simulated.", "N");
    }

    protected override bool ShowsProgress => true;

    protected override Settings Layer(Settings bench, ParseResult arguments) => bench.WithExperiment(arguments.GetValue(_experiment));

    protected override Outcome Execute(Invocation invocation)
    {
        var (arguments, settings, job) = invocation;
        var findings = new Findings(job.Logger);
        var table = OfflineOptimization.Table(arguments.GetValue(_phases), arguments.GetValue(_gains), findings.Warn);
        string? output = arguments.GetValue(_out);
        var result = (arguments.GetValue(_estimate), arguments.GetValue(_log)) switch
        {
            ({ } estimate, null) => OfflineOptimization.FromEstimate(settings, estimate, table, output, job),
            (null, { } log) => OfflineOptimization.FromLog(settings, log, table, output, job),
            (null, null) when table is null && output is not "" => LinkOptimization.Run(settings, output, job),
            _ => throw new BadInputException(
                "These options do not go together.",
                "Give --estimate or --power-log, with --phases; or neither, and describe the board with surface.phasesDeg. --out must not be empty."),
        };
        result = result with { Warnings = [.. findings.Warnings, .. result.Warnings] };
        return Outcome.Of(result, console => Show(console, result)) with { Problems = result.Doubts };
    }

    private static void Show(IAnsiConsole console, OptimizeResult result)
    {
        if (result.Rounds.Count > 0)
        {
            console.WriteTable(
                ["Round", "Seconds", $"Held ({result.PowerUnit})", "New pattern", $"Power ({result.PowerUnit})"],
                result.Rounds.TakeLast(MostRoundsShown).Select(r => (string[])[$"{r.Round}", $"{r.Seconds:F1}", $"{r.HeldPowerDb:F2}", r.Retrained ? "yes" : "no", $"{r.PowerDb:F2}"]));
        }

        console.WritePairs([.. OptimizeReport.Rows(result), ("Folder", result.Folder), ("File", result.File)]);
    }
}
