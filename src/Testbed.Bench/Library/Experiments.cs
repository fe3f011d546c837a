namespace Testbed.Bench;

/// <summary>A finished run.</summary>
/// <param name="Folder">Its run folder.</param>
/// <param name="Estimate">The receiver's result, with the bench's own warnings and doubts added.</param>
/// <param name="NmseDb">The error of the channel estimate; null where the truth is not known.</param>
public sealed record ExperimentResult(string Folder, Estimate Estimate, double? NmseDb);

/// <summary>A finished job of any kind.</summary>
public sealed class JobResult
{
    internal JobResult(object result, IReadOnlyList<string> doubts) => (Json, Doubts) = (JsonOutput.ToNode(result).AsObject(), doubts);

    /// <summary>Its folder.</summary>
    public string Folder => (string)Json["folder"]!;

    /// <summary>The reasons not to trust it; the command would exit with 4.</summary>
    public IReadOnlyList<string> Doubts { get; }

    /// <summary>The content of its result.json.</summary>
    public JsonObject Json { get; }
}

/// <summary>Does from code what the commands do, over the working folder's appsettings.json if there is one.</summary>
public static class Experiments
{
    /// <summary>Does what <c>testbed run</c> does.</summary>
    public static ExperimentResult Run(ExperimentRequest request, CancellationToken cancellation = default) =>
        Result(new RunJob().Start(SettingsOf(request), FolderOf(request), Context(request, cancellation)));

    /// <summary>Does what <c>testbed resume</c> does for a run; the request's experiment and folder are not used.</summary>
    public static ExperimentResult Resume(string folder, ExperimentRequest request, CancellationToken cancellation = default)
    {
        var run = new RunFolder(folder);
        var (kind, stored) = ProcedureKind.Of(run);
        return kind is RunJob job && run.ReadRecord().Status != RunStatus.Done
            ? Result(job.Resume(Layered(BenchKeys.From(SettingsLayers.Bench(), stored), request), run, Context(request, cancellation)))
            : throw new BadInputException($"{run.Root} holds no unfinished run.", "There is nothing to resume; for another kind of job, call ResumeJob.");
    }

    /// <summary>Does what <c>testbed resume</c> does for a job of any kind that measures.</summary>
    public static JobResult ResumeJob(string folder, ExperimentRequest request, CancellationToken cancellation = default)
    {
        var (kind, stored) = ProcedureKind.Of(new RunFolder(folder));
        return Result(kind.Resume(Layered(BenchKeys.From(SettingsLayers.Bench(), stored), request), new RunFolder(folder), Context(request, cancellation)));
    }

    /// <summary>Does what <c>testbed measure</c> does; the keys under <c>measure</c> say which patterns.</summary>
    public static JobResult Measure(ExperimentRequest request, CancellationToken cancellation = default) =>
        Result(new MeasurementJob().Start(SettingsOf(request), FolderOf(request), Context(request, cancellation)));

    /// <summary>Does what <c>testbed calibrate</c> does, with a script's file or the name of a ready one.</summary>
    public static JobResult Calibrate(string script, ExperimentRequest request, CancellationToken cancellation = default)
    {
        var settings = CalibrationJob.WithScript(SettingsOf(request), ReadyFiles.ReadJson("calibration", script).Json, script);
        return Result(new CalibrationJob().Start(settings, FolderOf(request), Context(request, cancellation)));
    }

    /// <summary>Does what <c>testbed optimize</c> does.</summary>
    public static JobResult Optimize(ExperimentRequest request, CancellationToken cancellation = default) =>
        Result(new OptimizationJob().Start(SettingsOf(request), FolderOf(request), Context(request, cancellation)));

    /// <summary>Does what <c>testbed sweep</c> does; the keys under <c>sweep</c> say what to vary. The same request carries on in its folder.</summary>
    public static JobResult Sweep(ExperimentRequest request, CancellationToken cancellation = default)
    {
        var settings = SettingsOf(request);
        var folder = FolderOf(request) ?? RunFolder.Fresh(settings.RunFolder, "sweep");
        return new(SweepRun.Run(settings, Environment.CurrentDirectory, (0, 1), folder, Context(request, cancellation)), []);
    }

    private static Settings SettingsOf(ExperimentRequest request) => Layered(SettingsLayers.Bench().WithExperiment(request.Experiment), request);

    private static RunFolder? FolderOf(ExperimentRequest request) => request.Folder is null ? null : new RunFolder(request.Folder);

    private static Settings Layered(Settings settings, ExperimentRequest request)
    {
        settings = settings.With(request.Set);
        List<Extension> added = [.. request.Extensions];
        if (request.Surface is { } surface)
        {
            // It takes the place of whatever board the settings describe.
            added.Add(Extension.Surface(Catalogue.OutsideName, () => surface));
            settings = settings with { Surface = new() { Driver = Catalogue.OutsideName, SettleTimeMs = settings.Surface.SettleTimeMs } };
        }

        if (request.Radio is { } radio)
        {
            added.Add(Extension.Radio(Catalogue.OutsideName, () => radio, radio.Find<IPowerMeter>() is not null));
            settings = settings with { Radio = settings.Radio with { Driver = Catalogue.OutsideName } };
        }

        IEntry[] drivers = [.. added.Select(extension => extension.Entry).OfType<IEntry>()];
        return settings with
        {
            Surface = settings.Surface with { Added = drivers },
            Radio = settings.Radio with { Added = drivers },
            OutsideReceivers = [.. added.Select(extension => extension.Entry).OfType<OutsideReceiver>()],
        };
    }

    private static JobContext Context(ExperimentRequest request, CancellationToken cancellation) => new() { Logger = request.Logger, Cancellation = cancellation };

    private static JobResult Result(IJobResult result) => new(result, result.Doubts);

    private static ExperimentResult Result(RunResult result)
    {
        var estimate = result.Decoded!.Estimate;
        return new(result.Folder!, estimate with { Quality = estimate.Quality with { Warnings = result.Warnings, Doubts = result.Doubts } }, result.NmseDb);
    }
}
