using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Devices;
using Testbed.Receivers;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>A run started from code: what <c>testbed run</c> takes, and drivers of your own.</summary>
public sealed record ExperimentRequest
{
    /// <summary>An experiment file or the name of a ready one; null is the built-in one.</summary>
    public string? Experiment { get; init; }

    /// <summary>Assignments such as <c>snrDb=10</c>, as <c>--set</c> takes them.</summary>
    public IReadOnlyList<string> Set { get; init; } = [];

    /// <summary>The run folder; null makes a new one.</summary>
    public string? Folder { get; init; }

    /// <summary>A driver in place of <c>surface.driver</c>. The run opens and disposes of it.</summary>
    public ISurface? Surface { get; init; }

    /// <summary>A driver in place of <c>radio.driver</c>. The run opens and disposes of it.</summary>
    public IRadio? Radio { get; init; }

    /// <summary>Takes the log.</summary>
    public ILogger Logger { get; init; } = NullLogger.Instance;
}

/// <summary>A finished run.</summary>
/// <param name="Folder">Its run folder.</param>
/// <param name="Estimate">The receiver's result, with the bench's own warnings and doubts added.</param>
/// <param name="NmseDb">The error of the channel estimate; null where the truth is not known.</param>
public sealed record ExperimentResult(string Folder, Estimate Estimate, double? NmseDb);

/// <summary>Runs experiments from code.</summary>
public static class Experiments
{
    /// <summary>Does what <c>testbed run</c> does, over the working folder's appsettings.json if there is one.</summary>
    public static ExperimentResult Run(ExperimentRequest request, CancellationToken cancellation = default) => Result(ExperimentRun.Start(
        Layered(SettingsLayers.Bench().WithExperiment(request.Experiment), request),
        request.Folder is null ? null : new RunFolder(request.Folder),
        Context(request, cancellation)));

    /// <summary>Does what <c>testbed resume</c> does; the request's experiment and folder are not used.</summary>
    public static ExperimentResult Resume(string folder, ExperimentRequest request, CancellationToken cancellation = default)
    {
        var run = new RunFolder(folder);
        return Result(ExperimentRun.Resume(Layered(SettingsLayers.Of(run, run.ReadRecord()), request), run, Context(request, cancellation)));
    }

    private static Settings Layered(Settings settings, ExperimentRequest request) =>
        settings.With(request.Radio is null ? request.Set : [.. request.Set, $"radio.driver={OutsideRadioDriver.DriverName}"]);

    private static JobContext Context(ExperimentRequest request, CancellationToken cancellation) =>
        new() { Logger = request.Logger, Cancellation = cancellation, OutsideSurface = request.Surface, OutsideRadio = request.Radio };

    private static ExperimentResult Result(RunOutcome outcome) => new(
        outcome.Result.Folder!,
        outcome.Estimate with { Quality = outcome.Estimate.Quality with { Warnings = outcome.Result.Warnings, Doubts = outcome.Result.Doubts } },
        outcome.Result.NmseDb);
}
