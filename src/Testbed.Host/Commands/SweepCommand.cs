using System.Globalization;

namespace Testbed.Host;

internal sealed class SweepCommand : TestbedCommand
{
    private readonly Argument<string?> _experiment = CommonOptions.Experiment();
    private readonly Option<string[]> _vary = new("--vary") { Description = "A setting and its values, or a range first:step:last; repeatable.", HelpName = "key=a,b,c" };
    private readonly Option<DirectoryInfo?> _out = new("--out") { Description = "The folder; the same sweep carries on from its checkpoint there.", HelpName = "DIR" };
    private readonly Option<string> _shard = new("--shard") { Description = "Run only part I of N of the trials; I counts from 0.", HelpName = "I/N", DefaultValueFactory = _ => "0/1" };
    private readonly Option<int?> _slurm = new("--slurm") { Description = "Submit N shards as a Slurm job array, with a merge that waits for them.", HelpName = "N" };
    private readonly Option<bool> _dryRun = new("--dry-run") { Description = "With --slurm: write the job scripts, and submit nothing." };
    private readonly Option<bool> _export = new("--export") { Description = "Also write the trials themselves, with their truth, in the sweep's format." };
    private readonly Option<string[]> _own = new("--receiver-at")
    {
        Description = "A receiver that another program on this machine serves, as the Python package does; repeatable.",
        HelpName = "NAME=ADDRESS",
    };

    public SweepCommand()
        : base("sweep", "Monte Carlo trials over settings and receivers.")
    {
        Add(_experiment);
        Add(_vary);
        Shorthand<int>("--trials", "sweep.trials", "Trials at each point.", "N");
        Shorthand<string>("--receivers", "sweep.receivers", "The receivers, which all see the same trials.", "a,b,c");
        Shorthand<long>("--seed", "seed", "The seed from which each trial's follows.", "N");
        Shorthand<bool>("--bounds", "sweep.bounds", "Add the model's bounds and the fit that is told the symbols.");
        Shorthand<bool>("--bench", "sweep.bench", "Send every trial through the bench's drivers.");
        Shorthand<int>("--threads", "sweep.threads", "Threads; results do not depend on them.", "N");
        Shorthand<string>("--format", "sweep.format", "The array file beside sweep.csv.", "npz|mat");
        Add(_own);
        Add(_export);
        Add(_out);
        Add(_shard);
        Add(_slurm);
        Add(_dryRun);
    }

    protected override bool ShowsProgress => true;

    // Under `dotnet testbed.dll` the process is the runtime, and the assembly is its first argument.
    private static string[] Program => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, Environment.GetCommandLineArgs()[0]]
        : [Environment.ProcessPath!];

    protected override Settings Layer(Settings bench, ParseResult arguments) => bench.WithExperiment(arguments.GetValue(_experiment));

    protected override Outcome Execute(Invocation invocation)
    {
        var (arguments, given, _) = invocation;
        string[] varied = arguments.GetValue(_vary) ?? [];
        var settings = varied.Aggregate(given, SweepPoint.Varying);
        if (varied.CountBy(text => text.Split('=')[0].Trim(), StringComparer.OrdinalIgnoreCase).FirstOrDefault(key => key.Value > 1).Key is { } twice)
        {
            throw new BadInputException($"--vary names {twice} twice.", "List all of its values in one --vary.");
        }

        string home = arguments.GetValue(_experiment) is { } file && File.Exists(file) ? Path.GetDirectoryName(Path.GetFullPath(file))! : Environment.CurrentDirectory;
        var folder = arguments.GetValue(_out) is { } chosen ? new RunFolder(chosen.FullName) : RunFolder.Fresh(settings.RunFolder, "sweep");
        var part = Part(arguments.GetRequiredValue(_shard));
        if (arguments.GetValue(_slurm) is not { } shards)
        {
            return arguments.GetValue(_dryRun)
                ? throw new BadInputException("--dry-run goes with --slurm.", "To judge an experiment without running it, use testbed plan.")
                : SweepSummary.Of(RunHere(settings, home, part, folder, invocation));
        }

        if (part != (0, 1))
        {
            throw new BadInputException("--slurm makes its own shards.", "Leave --shard out.");
        }

        if (arguments.GetValue(_export) || arguments.GetValue(_own) is [_, ..])
        {
            throw new BadInputException("--export and --receiver-at do not go with --slurm.", "Run such a sweep here, whole or with --shard.");
        }

        var jobs = SlurmSubmission.Prepare(settings, home, shards, folder, Program);
        jobs = arguments.GetValue(_dryRun) ? jobs : jobs.Submit(settings.Sweep.SlurmOptions);
        return Outcome.Of(jobs, console => console.WritePairs(("Shards", $"{jobs.Shards}"), ("Array job", jobs.ArrayJob ?? "not submitted"), ("Merge job", jobs.MergeJob), ("Folder", jobs.Folder)));
    }

    private SweepResult RunHere(Settings settings, string home, (int Shard, int Shards) part, RunFolder folder, Invocation invocation)
    {
        var (arguments, _, job) = invocation;
        Dictionary<System.Net.IPEndPoint, ReceiverLink> links = [];
        try
        {
            settings = ReceiverLink.Added(settings, arguments.GetValue(_own) ?? [], links, job.Cancellation);
            if (!arguments.GetValue(_export))
            {
                return SweepRun.Run(settings, home, part, folder, job);
            }

            TrialExport.RequireSimulated(settings, home);
            var result = SweepRun.Run(settings, home, part, folder, job);
            TrialExport.Write(settings, folder, job);
            return result;
        }
        finally
        {
            links.Values.ToList().ForEach(link => link.Dispose());
        }
    }

    private static (int Shard, int Shards) Part(string text) =>
        text.Split('/') is [var i, var n] && int.TryParse(i, CultureInfo.InvariantCulture, out int shard) && int.TryParse(n, CultureInfo.InvariantCulture, out int shards) && shard >= 0 && shard < shards
            ? (shard, shards)
            : throw new BadInputException($"'--shard {text}' is not of the form I/N with I from 0 to N - 1.", "The parts of three are 0/3, 1/3 and 2/3.");
}
