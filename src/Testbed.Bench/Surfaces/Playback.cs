using System.Diagnostics;

namespace Testbed.Bench;

/// <summary>Patterns that were applied in order.</summary>
/// <param name="Patterns">How many.</param>
/// <param name="Seconds">From the first command to the last acknowledgement.</param>
/// <param name="Retries">Commands that had to be sent again.</param>
/// <param name="Emulated">Whether the board was an emulator inside this process.</param>
internal sealed record Playback(int Patterns, double Seconds, int Retries, bool Emulated)
{
    private const int MostRestores = 10;

    /// <summary>Holds each pattern for <paramref name="dwell"/>, and leaves the last on.</summary>
    public static Playback Play(SurfaceRig rig, IReadOnlyList<SurfacePattern> patterns, TimeSpan dwell, JobContext job)
    {
        var surface = rig.Surface;
        int retriesToOpen = surface.Retries;
        long start = Stopwatch.GetTimestamp();
        for (int i = 0; i < patterns.Count; i++)
        {
            if (i > 0 && dwell > TimeSpan.Zero)
            {
                job.Cancellation.WaitHandle.WaitOne((int)Math.Ceiling(dwell.TotalMilliseconds));
            }

            surface.Apply(patterns[i], job.Cancellation);
            job.Progress(new JobProgress("Playing", i + 1, patterns.Count));
        }

        var elapsed = Stopwatch.GetElapsedTime(start);
        for (int restores = 0; !surface.Confirm(job.Cancellation); restores++)
        {
            if (restores == MostRestores)
            {
                throw new DeviceFaultException("The board keeps losing its pattern.", "Check its power supply and its cable.");
            }

            surface.Apply(patterns[^1], job.Cancellation);
        }

        return new Playback(patterns.Count, elapsed.TotalSeconds, surface.Retries - retriesToOpen, rig.Emulated is not null);
    }
}
