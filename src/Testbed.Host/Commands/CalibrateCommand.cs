using System.CommandLine;
using Spectre.Console;
using Testbed.Bench;
using Testbed.Numerics;

namespace Testbed.Host;

internal sealed class CalibrateCommand : TestbedCommand
{
    private const string DefaultScript = "standard";
    private readonly Argument<string?> _script = new("SCRIPT") { Description = $"A calibration script, or the name of a ready one; by default {DefaultScript}.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string?> _experiment = new("--experiment") { Description = "An experiment whose board, antennas and model to calibrate with.", HelpName = "FILE" };
    private readonly Option<string?> _out = new("--out") { Description = "The folder for the results; by default a new one under runs.", HelpName = "DIR" };
    private readonly Option<bool> _dryRun = new("--dry-run") { Description = "Check the script and count its readings, without touching a device." };
    private readonly Option<string?> _resume = new("--resume") { Description = "Carry on the interrupted calibration in this folder.", HelpName = "DIR" };
    private readonly Option<string[]> _import = new("--import") { Description = "Take the state table from one CSV table, or from a Touchstone file for each state, in order.", HelpName = "FILE", AllowMultipleArgumentsPerToken = true };
    private readonly Option<string> _parameter = new("--parameter") { Description = "The S-parameter of the imported Touchstone files.", HelpName = "S", DefaultValueFactory = _ => "S11" };
    private readonly Option<string?> _serial = new("--serial") { Description = "The serial number of the board that an imported table belongs to.", HelpName = "TEXT" };

    public CalibrateCommand()
        : base("calibrate", "Measure the board by a script whose limits pass or fail, or import its state table.")
    {
        Add(_script);
        Array.ForEach<Option>([_experiment, _out, _dryRun, _resume, _import, _parameter, _serial], Add);
        Shorthand<string>("--save", "calibration.path", "The calibration file to make, or to replace once every step has passed.", "FILE");
        Shorthand<double>("--frequency", "radio.frequencyHz", "The carrier frequency, in hertz.", "HZ");
        Shorthand<long>("--seed", "seed", "The seed of the patterns and of everything simulated.", "N");
    }

    protected override bool ShowsProgress => true;

    protected override Settings Layer(Settings bench, ParseResult arguments) => arguments.GetValue(_resume) is { } folder
        ? CalibrationRun.SettingsOf(folder)
        : arguments.GetValue(_experiment) is { } experiment ? bench.WithExperiment(experiment) : bench;

    protected override Outcome Execute(Invocation invocation)
    {
        var (arguments, settings, job) = invocation;
        string[] files = arguments.GetValue(_import) ?? [];
        string? resume = arguments.GetValue(_resume), script = arguments.GetValue(_script), folder = arguments.GetValue(_out);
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

        script ??= DefaultScript;
        var result = resume is not null ? CalibrationRun.Resume(settings, resume, job)
            : arguments.GetValue(_dryRun) ? CalibrationRun.Plan(settings, ReadyFiles.ReadJson("calibration", script).Json, script)
            : CalibrationRun.Run(settings, ReadyFiles.ReadJson("calibration", script).Json, folder, job, script);
        return Outcome.Of(result, console => Show(console, result)) with { Problems = result.Doubts };
    }

    private static void Show(IAnsiConsole console, CalibrationResult result)
    {
        static string Figures(StepResult step) => string.Join('\n', step.Status == StepStatus.Planned
            ? step.Limits.Select(limit => $"{limit.Key}: {limit.Value}")
            : step.Figures.Select(f => $"{f.Key} {f.Value:G4}{(step.Limits.TryGetValue(f.Key, out var limit) ? $" ({limit})" : "")}"));
        console.WriteTable(
            ["Step", "Result", "Readings", "Seconds", result.Passed is null ? "Limits" : "Figures"],
            result.Steps.Select(step => (string[])[step.Name, step.Status == StepStatus.Failed ? "FAILED" : step.Status.ToString().ToLowerInvariant(), $"{step.Readings}", $"{step.Seconds:F2}", Figures(step)]));
        console.WritePairs(
        [
            .. result.Steps.SelectMany(step => step.Notes.Select(note => (step.Name, (string?)note))),
            ("Board", result.Surface is { } board ? $"{board.Driver} ({board.Identity}){(board.Simulated ? ", emulated" : "")}" : null),
            ("Radio", result.Radio is { } radio ? RunSummaryRows.Describe(radio) : null),
            ("Passed", result.Passed switch { true => "yes", false => "NO; no calibration file was changed", null => "not run; the times are the least on a real board" }),
            ("Calibration", result.File),
            ("Folder", result.Folder),
        ]);
    }
}
