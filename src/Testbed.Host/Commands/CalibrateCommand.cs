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
    private readonly Option<string> _parameter = new("--parameter") { Description = "The S-parameter of the imported Touchstone files.", HelpName = "S", DefaultValueFactory = _ => "S11" };
    private readonly Option<string?> _serial = new("--serial") { Description = "The serial number of the board that an imported table belongs to.", HelpName = "TEXT" };

    public CalibrateCommand()
        : base(new CalibrationJob(), takesExperiment: false)
    {
        Add(_script);
        Array.ForEach<Option>([_experiment, _dryRun, _resume, _import, _parameter, _serial], Add);
    }

    protected override Settings Layer(Settings bench, ParseResult arguments) => arguments.GetValue(_resume) is { } folder
        ? Stored(new RunFolder(folder))
        : arguments.GetValue(_experiment) is { } experiment ? bench.WithExperiment(experiment) : bench;

    protected override Outcome Execute(Invocation invocation)
    {
        var (arguments, settings, job) = invocation;
        string[] files = arguments.GetValue(_import) ?? [];
        string? resume = arguments.GetValue(_resume), script = arguments.GetValue(_script), folder = arguments.GetValue(Out);
        bool scripted = (script ?? folder) is not null || arguments.GetValue(_dryRun);
        if (new[] { files.Length > 0, resume is not null, scripted }.Count(given => given) > 1 || folder is "" || (files.Length == 0 && arguments.GetValue(_serial) is not null))
        {
            throw new BadInputException("These options do not go together.", "Give a script (with --out DIR or --dry-run), or --resume DIR, or --import FILE with --save FILE and --serial.");
        }

        if (files.Length > 0)
        {
            var imported = CalibrationFiles.Import(settings, files, arguments.GetValue(_parameter)!, arguments.GetValue(_serial));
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
