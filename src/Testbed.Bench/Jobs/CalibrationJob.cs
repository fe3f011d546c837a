using System.Text.Json;

namespace Testbed.Bench;

/// <summary>A calibration script, or the name of a ready one, and the experiment that it runs under.</summary>
internal sealed record CalibrationRequest
{
    public required JsonNode Script { get; init; }

    public JsonObject Experiment { get; init; } = [];
}

internal sealed class CalibrationJob : ProcedureKind<CalibrationResult>
{
    public override string Name => "calibration";

    public override string Command => "calibrate";

    public override string Description => "Measure the board by a script whose limits pass or fail, or import its state table.";

    public override IReadOnlyList<Flag> Flags =>
        [new("--save", "calibration.path", "The calibration file to make, or to replace once every step has passed.", "FILE"), Flag.Frequency, Flag.Seed];

    public override Type RequestType => typeof(CalibrationRequest);

    /// <summary>The settings with a script, which is checked; <paramref name="source"/> names it in an error.</summary>
    public static Settings WithScript(Settings settings, JsonObject script, string source = "The script")
    {
        CalibrationScript.Parse(script, source);
        return settings with { Calibration = settings.Calibration with { Script = script } };
    }

    /// <summary>Checks the settings' script against the bench that they describe, without touching a device.</summary>
    public static CalibrationResult Plan(Settings settings) => new CalibrateProcedure(new Workbench(settings)).Plan();

    public override string Check(JsonObject request, RequestPolicy policy)
    {
        var settings = Admit(request, policy);
        var (script, steps) = CalibrationScript.Parse(settings.Calibration.Script ?? [], "The script");
        var surface = ExperimentDesign.Described(settings);

        // A plan leaves out the steps that this bench would skip.
        long readings = RequestPolicy.IsQuickToJudge(settings) ? Plan(settings).Steps.Max(step => step.Readings) : steps.Max(step => step.Readings(surface));
        policy.RequireReadings(settings, readings, script.Symbols);
        return script.Name;
    }

    public override Settings Admit(JsonObject request, RequestPolicy policy)
    {
        // A calibration that the command line began is asked for again by its stored settings.
        var settings = request["calibration"]?.GetValueKind() == JsonValueKind.Object ? policy.Admit(request) : Requested(request, policy);

        // A calibration that passes replaces this file, so a request may not point it at another, nor fill it from a stand-in.
        if (settings.Calibration.Path != policy.Bench.Calibration.Path)
        {
            throw new BadInputException("A calibration request may not set calibration.path.", "It is set in appsettings.json.");
        }

        if (settings.Calibration.Path is not null)
        {
            policy.RequireOwnDevices(settings);
        }

        return settings;
    }

    protected override RunRecord? OldRecord(RunFolder folder) =>
        CalibrationProgress.IsIn(folder) && !File.Exists(folder.Record) ? CalibrationProgress.Read(folder).AsRecord() : null;

    protected override Procedure<CalibrationResult> Create(Settings settings) => new CalibrateProcedure(new Workbench(settings));

    private static Settings Requested(JsonObject request, RequestPolicy policy)
    {
        var given = JsonBinder.Bind<CalibrationRequest>(request, "The request");
        string name = given.Script.ToString();
        var script = given.Script as JsonObject ?? JsonInput.Parse(
            ReadyFiles.Find($"calibration/{name}.json") ?? throw Spelling.Unknown("calibration script", name, ReadyFiles.NamesIn("calibration")), name);
        return WithScript(policy.Admit(given.Experiment), script);
    }
}
