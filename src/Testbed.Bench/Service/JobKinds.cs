using System.Text.Json;
using System.Text.Json.Nodes;
using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Bench;

internal sealed class RunJob : JobKind
{
    public override string Name => "run";

    public override string Check(JsonObject request, RequestPolicy policy) => NameOf(Workable(policy.Admit(request)));

    // A resumed run takes the ports and limits that the bench has now, not those that it stored.
    public override bool Run(JsonObject request, RequestPolicy policy, RunFolder folder, JobContext job) =>
        !File.Exists(folder.Record) ? ExperimentRun.Start(policy.Admit(request), folder, job).Result.Trusted
        : folder.ReadRecord().Status == RunStatus.Done ? RunResult.Read(folder).Trusted
        : ExperimentRun.Resume(policy.Admit(request), folder, job).Result.Trusted;
}

internal sealed class SweepJob : JobKind
{
    public override string Name => "sweep";

    public override string Check(JsonObject request, RequestPolicy policy) => NameOf(Admit(request, policy));

    public override bool Run(JsonObject request, RequestPolicy policy, RunFolder folder, JobContext job)
    {
        SweepRun.Run(Admit(request, policy), policy.Folder, (0, 1), folder, job);
        return true;
    }

    // Cases and varied values are settings too, so each point passes the policy.
    private static Settings Admit(JsonObject request, RequestPolicy policy)
    {
        var settings = policy.Admit(request);
        var points = SweepPoint.All(settings, policy.Folder, policy.Admit);
        RequestPolicy.Limit("trials", (double)points.Count * settings.Sweep.Trials, policy.Bench.Service.MaxTrials, "maxTrials");
        SweepRun.OnBench(settings, points);
        return settings with { Sweep = settings.Sweep with { Threads = Math.Min(settings.Sweep.Threads ?? int.MaxValue, policy.Bench.Sweep.Threads ?? Environment.ProcessorCount) } };
    }
}

internal sealed class OptimizationJob : JobKind
{
    public override string Name => "optimization";

    public override string Check(JsonObject request, RequestPolicy policy) => NameOf(Admit(request, policy));

    // An optimisation is short and the channel has moved since, so a resumed one starts afresh.
    public override bool Run(JsonObject request, RequestPolicy policy, RunFolder folder, JobContext job)
    {
        var settings = Admit(request, policy);
        return !File.Exists(folder.Result) ? LinkOptimization.Run(settings, folder.Root, job).Trusted
            : settings.Optimize.Track ? throw new BadInputException("Tracking cannot carry on without overwriting the rounds that it stored.", "They are kept; send the request again for a new job.")
            : JsonInput.Read(folder.Result)["trusted"]?.GetValueKind() == JsonValueKind.True;
    }

    private static Settings Admit(JsonObject request, RequestPolicy policy)
    {
        var settings = policy.Admit(request);
        var aim = settings.Optimize;
        policy.RequireReadings(settings, (double)aim.RandomPatterns + aim.Repeats + (aim.Readings ?? 0), LinkOptimization.SymbolsPerReading(settings));
        return settings;
    }
}

/// <summary>A calibration script, or the name of a ready one, and the experiment that it runs under.</summary>
internal sealed record CalibrationRequest
{
    public required JsonNode Script { get; init; }

    public JsonObject Experiment { get; init; } = [];
}

internal sealed class CalibrationJob : JobKind
{
    public override string Name => "calibration";

    public override Type RequestType => typeof(CalibrationRequest);

    public override string Check(JsonObject request, RequestPolicy policy)
    {
        var (settings, script) = Admit(request, policy);
        var (parsed, steps) = CalibrationScript.Parse(script, "The script");
        var surface = RequestPolicy.Surface(settings);
        // A plan leaves out the steps that this bench would skip.
        long readings = RequestPolicy.IsQuickToJudge(settings) ? CalibrationRun.Plan(settings, script).Steps.Max(step => step.Readings) : steps.Max(step => step.Readings(surface));
        policy.RequireReadings(settings, readings, parsed.Symbols);
        return parsed.Name;
    }

    public override bool Run(JsonObject request, RequestPolicy policy, RunFolder folder, JobContext job)
    {
        var (settings, script) = Admit(request, policy);
        return (CalibrationProgress.IsIn(folder.Root) ? CalibrationRun.Resume(settings, folder.Root, job) : CalibrationRun.Run(settings, script, folder.Root, job)).Doubts.Count == 0;
    }

    private static (Settings Settings, JsonObject Script) Admit(JsonObject request, RequestPolicy policy)
    {
        var given = JsonBinder.Bind<CalibrationRequest>(request, "The request");
        string name = given.Script.ToString();
        var script = given.Script as JsonObject ?? JsonInput.Parse(
            ReadyFiles.Find($"calibration/{name}.json") ?? throw Spelling.Unknown("calibration script", name, ReadyFiles.NamesIn("calibration")), name);
        var settings = policy.Admit(given.Experiment);
        // A calibration that passes replaces this file, so a request may not point it at another, nor fill it from a stand-in.
        if (settings.Calibration.Path != policy.Bench.Calibration.Path)
        {
            throw new BadInputException("A calibration request may not set calibration.path.", "It is set in appsettings.json.");
        }

        if (settings.Calibration.Path is not null)
        {
            policy.RequireOwnDevices(settings);
        }

        return (settings, script);
    }
}
