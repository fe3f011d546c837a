using Spectre.Console;

namespace Testbed.Host;

internal sealed class PlanCommand : TestbedCommand
{
    private readonly Argument<string?> _experiment = CommonOptions.Experiment();

    public PlanCommand()
        : base("plan", "Say whether an experiment can work and how long it takes, without touching a device.")
    {
        Add(_experiment);
        Shorthand<string>("--receiver", "receiver", "The receiver to judge the experiment by.", "R");
    }

    protected override Settings Layer(Settings bench, ParseResult arguments) => bench.WithExperiment(arguments.GetValue(_experiment));

    protected override Outcome Execute(Invocation invocation)
    {
        var plan = Aside.Run(() => ExperimentPlan.Of(new ExperimentDesign(invocation.Settings)), invocation.Job.Cancellation);
        return Outcome.Of(plan, console => Show(console, plan)) with { Problems = [.. plan.Refusals()], Failure = ExitCode.BadInput };
    }

    private static void Show(IAnsiConsole console, ExperimentPlan plan)
    {
        console.WritePairs(
        [
            ("Model", $"{plan.Model}, receiver {plan.Receiver}: {(plan.Works ? "can work" : "CANNOT work")}"),
            ("Elements", $"{plan.Elements}"),
            ("Captures", $"{plan.Blocks}"),
            ("Least K", plan.LeastBlocks is { } least ? $"{least}" : null),
            ("Schedule", plan.Rank is { } rank ? $"rank {rank} of {plan.FullRank}{(plan.ConditionNumber is { } condition ? $", condition number {condition:G4}" : "")}" : null),
            ("Overhead", $"{plan.PilotSymbols} pilots and {plan.DataSymbols} data symbols in {plan.SymbolPeriods} symbol periods"),
            ("Duration", $"{plan.DurationSeconds:G3} s or more on a real board"),
            .. plan.Warnings.Select(warning => ("Warning", (string?)warning)),
        ]);
        console.WriteTable(
            ["Receiver", "Works", "Least K", "Conditions (of the other receivers, those that fail; --json has all)"],
            plan.Receivers.Select(r => (string[])[r.Receiver, r.Works ? "yes" : "no", $"{r.LeastBlocks}", string.Join('\n', r.Conditions.Where(c => r.Receiver == plan.Receiver || !c.Holds).Select(c => $"{(c.Holds ? "" : "FAILS: ")}{c.Statement}"))]));
    }
}
