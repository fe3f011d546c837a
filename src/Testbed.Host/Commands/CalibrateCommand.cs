using Spectre.Console;

namespace Testbed.Host;

internal sealed class CalibrateCommand : ProcedureCommand
{
    private const string DefaultScript = "standard";
    private readonly Argument<string?> _script = new("SCRIPT") { Description = $"A calibration script, or the name of a ready one; by default {DefaultScript}.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string?> _experiment = new("--experiment") { Description = "An experiment whose board, antennas and model to calibrate with.", HelpName = "FILE" };
    private readonly Option<bool> _dryRun = new("--dry-run") { Description = "Check the script and count its readings, without touching a device." };
    private readonly Option<string?> _resume = new("--resume") { Description = "Carry on the interrupted calibration in this folder.", HelpName = "DIR" };
    private readonly Option<string[]> _import = new("--import") { Description = "Take the state table from one CSV table, or from a Touchstone file for each state, in order.", HelpName = "FILE", AllowMultipleArgumentsPerToken = true };
    private readonly Option<string> _parameter = new("--parameter") { Description = "The S-parameter of the imported files.", HelpName = "S", DefaultValueFactory = _ => "S11" };
    private readonly Option<string?> _serial = new("--serial") { Description = "The serial number of the board that an imported table belongs to.", HelpName = "TEXT" };
    private readonly Option<string?> _empty = new("--empty") { Description = "For an import: a sweep with nothing in the surface's place.", HelpName = "FILE" };
    private readonly Option<string?> _metal = new("--metal") { Description = "For an import: a sweep of a metal plate in the surface's place.", HelpName = "FILE" };
    private readonly Option<string[]> _column = new("--column") { Description = "What a column of an imported table holds, as in \"A=gain dB\" or A=skip. Repeatable.", HelpName = "NAME=MEANING" };
    private readonly Option<bool> _asListed = new("--as-listed") { Description = "Take the imported files or columns as the states in their order, whatever their names." };

    public CalibrateCommand()
        : base(new CalibrationJob(), takesExperiment: false)
    {
        Add(_script);
        Array.ForEach<Option>([_experiment, _dryRun, _resume, _import, _parameter, .. ImportOnly], Add);
    }

    private Option[] ImportOnly => [_serial, _empty, _metal, _column, _asListed];

    protected override Settings Layer(Settings bench, ParseResult arguments) => arguments.GetValue(_resume) is { } folder
        ? BenchKeys.From(bench, Stored(new RunFolder(folder)))
        : arguments.GetValue(_experiment) is { } experiment ? bench.WithExperiment(experiment) : bench;

    protected override Outcome Execute(Invocation invocation)
    {
        var (arguments, settings, job) = invocation;
        string[] files = arguments.GetValue(_import) ?? [];
        string? resume = arguments.GetValue(_resume), script = arguments.GetValue(_script), folder = arguments.GetValue(Out);
        bool scripted = (script ?? folder) is not null || arguments.GetValue(_dryRun);
        bool stray = files.Length == 0 && ImportOnly.Any(option => arguments.GetResult(option) is { Implicit: false });
        if (new[] { files.Length > 0, resume is not null, scripted }.Count(given => given) > 1 || folder is "" || stray)
        {
            throw new BadInputException("These options do not go together.", "Give a script (with --out DIR or --dry-run), or --resume DIR, or --import FILE with --save FILE, --serial, --empty and --metal.");
        }

        if (files.Length > 0)
        {
            var options = new ImportOptions
            {
                Parameter = arguments.GetValue(_parameter)!,
                Empty = arguments.GetValue(_empty),
                Metal = arguments.GetValue(_metal),
                Columns = arguments.GetValue(_column) ?? [],
                AsListed = arguments.GetValue(_asListed),
                FrequencyHz = settings.Radio.FrequencyHz,
            };
            var imported = CalibrationFiles.Import(settings, files, options, arguments.GetValue(_serial));
            return Outcome.Of(imported, console => console.WritePairs(
            [
                ("Table", $"{imported.States} states, {(imported.Elements is { } count ? $"{count} elements" : "common to all elements")}{(imported.Frequencies > 1 ? $", {imported.Frequencies} frequencies" : "")}"),
                ("Calibration", imported.File),
                .. imported.Warnings.Select(warning => ("Warning", (string?)warning)),
            ]));
        }

        if (resume is not null)
        {
            return Outcome.Of(Kind.Resume(settings, new RunFolder(resume), job));
        }

        if (script is not null || settings.Calibration.Script is null)
        {
            script ??= DefaultScript;
            settings = CalibrationJob.WithScript(settings, ReadyFiles.ReadJson("calibration", script).Json, script);
        }

        return arguments.GetValue(_dryRun) ? Outcome.Of(CalibrationJob.Plan(settings)) : base.Execute(invocation with { Settings = settings });
    }

    private Settings Stored(RunFolder folder) => ProcedureKind.Of(folder) is var (kind, settings) && kind.Name == Kind.Name
        ? settings
        : throw new BadInputException($"{folder.Root} holds no calibration.", $"Carry on with: testbed resume {folder.Root}");
}
