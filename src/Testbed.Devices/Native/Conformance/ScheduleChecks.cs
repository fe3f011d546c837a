using System.Diagnostics;
using static Testbed.Devices.BoardProbe;

namespace Testbed.Devices;

/// <summary>Conformance of stored schedules.</summary>
internal static class ScheduleChecks
{
    public static void ByCommand(BoardProbe probe)
    {
        byte[][] images = Store(probe);
        uint stored = (uint)images.Length, latches = probe.Status().Latches;
        probe.Expect(probe.Session.Request(NativeCommand.Step), NativeResult.WrongState, "STEP before PLAY");
        probe.Expect(probe.Session.Request(NativeCommand.Play, [0, 0, stored, 0]), NativeResult.BadValue, "PLAY from beyond the schedule");
        Require(probe.Call(NativeCommand.Play, 0, 0, stored - 1, 5).Word(0) == ++latches && probe.Holds(images[^1]), "PLAY did not latch the pattern asked for");
        for (int step = 0; step < 4; step++)
        {
            var request = probe.Session.Request(NativeCommand.Step);
            probe.Expect(request, NativeResult.Ok, "STEP");
            probe.Expect(request, NativeResult.Ok, "a repeated STEP");
            Require(probe.Status().Latches == ++latches && probe.Holds(images[step % stored]), "STEP did not latch the next pattern exactly once");
        }

        Require(probe.Status() is { Playing: false, Steps: 5, Cause: LatchCause.Schedule }, "playback did not end after its count");
        foreach (var (what, end) in ((string, Action)[])[
            ("HALT", () => Require(probe.Call(NativeCommand.Halt).Word(0) == 1, "HALT miscounted the steps")),
            ("SAFE", () => probe.Call(NativeCommand.Safe)),
            ("OPEN", probe.Reopen),
            ("CLEAR", () => probe.Call(NativeCommand.Clear))])
        {
            probe.Call(NativeCommand.Play, 0, 0, 0, 0);
            end();
            probe.Expect(probe.Session.Request(NativeCommand.Step), NativeResult.WrongState, $"STEP after {what}");
        }

        Require(probe.Session.Transfer(NativeCommand.Store, probe.Plain(1), probe.Cancellation) == 1, "CLEAR did not empty the schedule");
        Require(probe.Holds(images[0]), "a new schedule changed the latched pattern");
    }

    public static void ByTimer(BoardProbe probe)
    {
        const int Steps = 8;
        byte[][] images = Store(probe);
        uint shortest = (uint)probe.Board.MinPeriodMicroseconds, periodUs = Math.Max(shortest, 10_000);
        var duration = TimeSpan.FromMicroseconds((Steps - 1L) * periodUs);
        probe.Expect(probe.Session.Request(NativeCommand.Play, [1, Math.Max(shortest, 1) - 1, 0, 1]), NativeResult.BadValue, "PLAY below the shortest period");

        long started = Stopwatch.GetTimestamp();
        uint latches = probe.Call(NativeCommand.Play, 1, periodUs, 0, Steps).Word(0);
        var deadline = Deadline.After((2 * duration) + probe.Wire.Link.Options.Timeout);
        for (bool overdue = false; probe.Status().Playing; overdue = deadline.HasPassed)
        {
            Require(!overdue, "the timer runs slow, or not at all");
            probe.Pause(duration / 16);
        }

        Require(Stopwatch.GetElapsedTime(started) > 0.9 * duration, "the timer runs fast");
        Require(probe.Status() is { Steps: Steps } status && status.Latches == latches + Steps - 1 && probe.Holds(images[(Steps - 1) % images.Length]), "the timer did not play each step once");
    }

    public static void ByTrigger(BoardProbe probe)
    {
        byte[][] images = Store(probe);
        probe.Call(NativeCommand.Play, 2, 0, 0, 0);
        probe.Expect(probe.Session.Request(NativeCommand.Step), NativeResult.WrongState, "STEP while the trigger steps");
        probe.Pause(TimeSpan.FromMilliseconds(20));
        Require(probe.Status() is { Playing: true, Steps: 1 } && probe.Holds(images[0]), "playback moved on by itself; the trigger line must be quiet during the check");
    }

    // As many of three patterns as the memory takes.
    private static byte[][] Store(BoardProbe probe)
    {
        long bytes = 0;
        byte[][] images = [.. new[] { probe.Plain(0), probe.Plain(1), probe.Image() }.TakeWhile(image => (bytes += image.Length + NativeProtocol.StoreOverhead) <= probe.Board.ScheduleBytes)];
        Require(images.Length > 0, "the schedule memory holds not even one pattern");
        probe.Call(NativeCommand.Clear);
        uint latches = probe.Status().Latches;
        for (int i = 0; i < images.Length; i++)
        {
            Require(probe.Session.Transfer(NativeCommand.Store, images[i], probe.Cancellation) == i + 1, "STORE miscounted the patterns");
        }

        Require(probe.Status() is var status && status.Latches == latches && status.Stored == images.Length, "STORE changed the surface, or STATUS miscounts the patterns");
        return images;
    }
}
