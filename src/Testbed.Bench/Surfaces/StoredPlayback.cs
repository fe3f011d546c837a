using System.Diagnostics;

namespace Testbed.Bench;

/// <summary>Plays patterns from a board's own memory.</summary>
internal static class StoredPlayback
{
    private static readonly TimeSpan PollTime = TimeSpan.FromMilliseconds(20);

    /// <summary>Uploads the patterns, waits until all are played, and leaves the last on. The time leaves out the upload.</summary>
    /// <param name="rig">The open surface.</param>
    /// <param name="patterns">The schedule.</param>
    /// <param name="source">What steps it.</param>
    /// <param name="dwell">The timer's period, or the pause between commands.</param>
    /// <param name="job">The progress and the cancellation, which also stops the board.</param>
    public static Playback Play(SurfaceRig rig, IReadOnlyList<SurfacePattern> patterns, StepSource source, TimeSpan dwell, JobContext job)
    {
        var surface = rig.Surface;
        if (surface.Find<IStoredSchedule>() is not { } board || surface.Find<IScheduleProgress>() is not { } progress)
        {
            throw new BadInputException($"This {rig.Info.Driver} surface stores no schedule.", "Leave out --step; tiled, turned and grouped surfaces take their patterns one by one.");
        }

        if (source == StepSource.Trigger && rig.Emulated is not null)
        {
            throw new BadInputException("Nothing drives the trigger line of an emulated board.", "Give the port of a real one, or step by command or timer.");
        }

        int retriesToOpen = surface.Retries;
        board.Upload(patterns, job.Cancellation);
        long start = Stopwatch.GetTimestamp();
        board.Play(source, dwell, job.Cancellation);
        try
        {
            for (int steps; (steps = progress.Steps(job.Cancellation)) < patterns.Count;)
            {
                job.Progress(new JobProgress("Playing", steps, patterns.Count));
                job.Cancellation.WaitHandle.WaitOne((int)Math.Ceiling((source == StepSource.Command ? dwell : PollTime).TotalMilliseconds));
                job.Cancellation.ThrowIfCancellationRequested();
                if (source == StepSource.Command)
                {
                    board.Advance(job.Cancellation);
                }
            }
        }
        catch (OperationCanceledException)
        {
            board.Halt(CancellationToken.None);
            throw;
        }

        var elapsed = Stopwatch.GetElapsedTime(start);
        return new Playback(board.Halt(job.Cancellation), elapsed.TotalSeconds, surface.Retries - retriesToOpen, rig.Emulated is not null);
    }
}
