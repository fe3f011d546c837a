using System.CommandLine;
using Testbed.Bench;
using Testbed.Storage;

namespace Testbed.Host;

internal sealed class RunCommand : TestbedCommand
{
    private readonly Argument<string?> _experiment = CommonOptions.Experiment();
    private readonly Option<DirectoryInfo?> _out = new("--out") { Description = "The run folder; by default a new one under runs.", HelpName = "DIR" };

    public RunCommand()
        : base("run", "Drive the bench, capture, decode, and write a run folder.")
    {
        Add(_experiment);
        Add(_out);
        Shorthand<long>("--seed", "seed", "The seed of the symbols and of everything simulated.", "N");
        Shorthand<string>("--receiver", "receiver", "The receiver.", "R");
        Shorthand<bool>("--static-path", "staticPath", "Design for, and fit, a path that does not pass over the surface.");
        Shorthand<bool>("--verify", "surface.verify", "Read each pattern back from the board.");
    }

    protected override bool ShowsProgress => true;

    protected override Settings Layer(Settings bench, ParseResult arguments) => bench.WithExperiment(arguments.GetValue(_experiment));

    protected override Outcome Execute(Invocation invocation) => RunSummary.Of(
        ExperimentRun.Start(invocation.Settings, invocation.Arguments.GetValue(_out) is { } folder ? new RunFolder(folder.FullName) : null, invocation.Job).Result);
}
