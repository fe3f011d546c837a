using Microsoft.Extensions.Logging.Abstractions;

namespace Testbed.Measuring;

/// <summary>How far a job has come in its present stage.</summary>
internal readonly record struct JobProgress(string Stage, long Done, long Total);

/// <summary>What ties a run, calibration, optimisation or sweep to the command or service that started it.</summary>
internal sealed record JobContext
{
    public ILogger Logger { get; init; } = NullLogger.Instance;

    public CancellationToken Cancellation { get; init; }

    /// <summary>Called from the working thread, so it must return at once.</summary>
    public Action<JobProgress> Progress { get; init; } = _ => { };

    /// <summary>Called from the working thread with a search's readings so far, and the gain in dB that it expects of them.</summary>
    public Action<long, double> GainExpected { get; init; } = (_, _) => { };

    /// <summary>Called from the working thread with each pattern that the surface has latched.</summary>
    public Action<SurfaceInfo, SurfacePattern> PatternApplied { get; init; } = (_, _) => { };

    /// <summary>May refuse a job once its board has said how large it is, before anything is designed.</summary>
    public Action<SurfaceInfo> AdmitBoard { get; init; } = _ => { };

    /// <summary>Copies the log to a file until the result is disposed.</summary>
    public Func<string, IDisposable?> LogTo { get; init; } = _ => null;

    public void Warn(string warning) => Logger.LogWarning("{Warning}", warning);
}
