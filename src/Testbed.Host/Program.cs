using System.CommandLine.Invocation;
using Testbed.Host;

Console.SetError(new ErrorWriter(Console.Error));
// Every procedure of the catalogue is a command. These three can also work from files alone.
ProcedureCommand[] twofold = [new CalibrateCommand(), new OptimizeCommand(), new CodebookCommand()];
var procedures = Catalogue.All<ProcedureKind>().Where(kind => kind.Command.Length > 0)
    .Select(kind => Array.Find(twofold, command => command.Name == kind.Command) ?? new ProcedureCommand(kind));

var root = new RootCommand("A hardware-in-the-loop controller for reconfigurable intelligent surfaces.")
{
    new ResumeCommand(),
    new PlanCommand(),
    new DecodeCommand(),
    new FitCommand(),
    new PredictCommand(),
    new SurfaceCommand(),
    new EmulateCommand(),
    new ConformanceCommand(),
    new SweepCommand(),
    new MergeCommand(),
    new RunsCommand(),
    new WaveformCommand(),
    new ConvertCommand(),
    new ServeCommand(),
    new InitCommand(),
    new SetupCommand(),
    CommonOptions.Json,
    CommonOptions.Set,
    CommonOptions.BenchFile,
};

procedures.Index().ToList().ForEach(command => root.Subcommands.Insert(command.Index, command.Item));

// A value that starts with @ is a value, not a file of further arguments.
var parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
if (parsed.Action is ParseErrorAction || UsageErrors.TookOptionForFile(parsed))
{
    return Endings.Fail(UsageErrors.Of(parsed), json: args.Contains(CommonOptions.Json.Name));
}

return parsed.Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });

// Declared so that the web SDK does not make it public.
internal sealed partial class Program;
