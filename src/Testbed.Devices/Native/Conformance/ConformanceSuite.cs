using Testbed.Numerics;

namespace Testbed.Devices;

internal enum CheckVerdict
{
    Passed,
    Failed,
    Skipped,
}

/// <summary>One rule of the protocol, and how the board fared.</summary>
internal sealed record ConformanceCheck(string Name, CheckVerdict Verdict, string Detail);

/// <summary>Checks a board against firmware-protocol/README.md. It overwrites the stored schedule, and leaves the surface safe.</summary>
internal static class ConformanceSuite
{
    private static readonly (string Name, string Rule, Action<BoardProbe> Run, Func<NativeDescriptor, bool>? Applies)[] Checks =
    [
        ("hello", "HELLO describes the board and changes nothing", LinkChecks.Hello, null),
        ("sessions", "only the offered session opens, and only the open one is served", LinkChecks.Sessions, null),
        ("repeats", "a repeated command is applied once and answered alike", LinkChecks.Repeats, null),
        ("late-frames", "old frames, even with their handshake, latch nothing", LinkChecks.LateFrames, null),
        ("sequence-wrap", "sequence numbers may jump and wrap", LinkChecks.SequenceWrap, null),
        ("noise", "damaged frames and echoes are dropped, and the next frame is read", LinkChecks.Noise, null),
        ("framing", "frames may come byte by byte, back to back, and at full length", LinkChecks.Framing, null),
        ("bad-commands", "unknown commands and wrong lengths are refused", LinkChecks.BadCommands, null),
        ("latch", "every plane latches once and reads back as sent", SurfaceChecks.Latch, null),
        ("pieces", "an image in pieces latches only with the last, and a gap is refused", SurfaceChecks.Pieces, null),
        ("bad-patterns", "a malformed image leaves the surface unchanged", SurfaceChecks.BadPatterns, null),
        ("safe", "SAFE latches one fixed pattern", SurfaceChecks.Safe, null),
        ("watchdog", "commands feed it, silence fires it, and 0 or OPEN disarms it", SurfaceChecks.Watchdog, null),
        ("sensed", "samples come whole, in each format offered", SurfaceChecks.Sensed, board => board.SensingChains > 0),
        ("schedule", "a stored schedule steps by command, wraps and ends", ScheduleChecks.ByCommand, board => board.ScheduleBytes > 0),
        ("timer", "the timer plays every step, and no faster than asked", ScheduleChecks.ByTimer, board => board.ScheduleBytes > 0 && board.Has(NativeFeatures.Timer)),
        ("trigger", "playback waits for the trigger line; no edge is given", ScheduleChecks.ByTrigger, board => board.ScheduleBytes > 0 && board.Has(NativeFeatures.Trigger)),
    ];

    /// <summary>Opens the link and runs every check; a board that does not even open a session throws <see cref="DeviceFaultException"/>.</summary>
    public static (NativeDescriptor Board, IReadOnlyList<ConformanceCheck> Checks) Run(Link link, CancellationToken cancellation)
    {
        link.Open();
        var wire = new NativeWire(link);
        var board = link.Exchange(_ => NativeSession.Open(wire, cancellation), cancellation).Board;
        try
        {
            return (board, [.. Checks.Select(check => check.Applies?.Invoke(board) == false
                ? new(check.Name, CheckVerdict.Skipped, "the board does not offer it")
                : Judge(check.Name, check.Rule, () => check.Run(new BoardProbe(wire, cancellation))))]);
        }
        finally
        {
            // A board too broken for this has failed its checks already, and that report matters more.
            Judge("", "", () => new BoardProbe(wire, CancellationToken.None).Call(NativeCommand.Safe));
        }
    }

    private static ConformanceCheck Judge(string name, string rule, Action check)
    {
        try
        {
            check();
            return new(name, CheckVerdict.Passed, rule);
        }
        catch (Exception error) when (error is BadAnswerException or DeviceFaultException or IOException)
        {
            return new(name, CheckVerdict.Failed, (error as DeviceFaultException)?.Cause.TrimEnd('.') ?? error.Message);
        }
    }
}
