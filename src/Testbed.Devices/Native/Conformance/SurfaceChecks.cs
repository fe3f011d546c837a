using System.Diagnostics;
using static Testbed.Devices.BoardProbe;

namespace Testbed.Devices;

/// <summary>Conformance of latching, the safe state and sensing.</summary>
internal static class SurfaceChecks
{
    private const uint SilenceMs = 200;

    public static void Latch(BoardProbe probe)
    {
        uint latches = probe.Status().Latches;
        foreach (byte[] image in (byte[][])[probe.Plain(0), probe.Plain(probe.Board.States - 1), .. Enumerable.Range(0, 6).Select(_ => probe.Image())])
        {
            Require(probe.Latch(image) == ++latches, "LATCH did not raise the latch count by one");
            Require(probe.Holds(image), "READ differs from the image that was latched");
            Require(probe.Status() is { Cause: LatchCause.Command } status && status.Latches == latches, "STATUS does not report the LATCH");
        }
    }

    public static void Pieces(BoardProbe probe)
    {
        byte[] old = probe.Plain(0), image = probe.Plain(1);
        uint latches = probe.Latch(old);
        probe.Expect(probe.Session.Request(NativeCommand.Write, [0], image.AsSpan(0, 3)), NativeResult.Ok, "WRITE");
        probe.Expect(probe.Session.Request(NativeCommand.Latch, [4], image.AsSpan(4, 2)), NativeResult.WrongState, "LATCH after a gap");
        probe.Expect(probe.Session.Request(NativeCommand.Write, [0], image.AsSpan(0, 3)), NativeResult.Ok, "WRITE");
        probe.Reopen();
        probe.Expect(probe.Session.Request(NativeCommand.Write, [3], image.AsSpan(3, 1)), NativeResult.WrongState, "WRITE to an image of the previous session");

        int piece = Math.Clamp(image.Length / 5, 1, probe.Board.MaxPayload - 4);
        for (int offset = 0; offset < image.Length; offset += piece)
        {
            probe.Expect(probe.Session.Request(NativeCommand.Write, [(uint)offset], image.AsSpan(offset, Math.Min(piece, image.Length - offset))), NativeResult.Ok, "WRITE");
        }

        Require(probe.Status().Latches == latches && probe.Holds(old), "the surface changed before LATCH");
        Require(probe.Call(NativeCommand.Latch, (uint)image.Length).Word(0) == latches + 1 && probe.Holds(image), "the pieces did not make the image");
    }

    public static void BadPatterns(BoardProbe probe)
    {
        byte[] good = probe.Plain(1), other = probe.Plain(0);
        uint latches = probe.Latch(good);
        List<(string What, byte[] Image)> images =
        [
            ("an empty image", []),
            ("an image cut short", other[..^1]),
            ("a states plane of the wrong length", [1, .. NativeFrame.Pack([(uint)other.Length - 6], other.AsSpan(6))]),
            ("a plane longer than its image", [1, .. NativeFrame.Pack([uint.MaxValue], other.AsSpan(5))]),
            ("an unknown plane", [.. other, 0xBF, 0, 0, 0, 0]),
            ("a plane given twice", [.. other, .. other]),
            ("a power split above 10,000", [.. other, 6, 2, 0, 0, 0, 0x11, 0x27]),
        ];
        if (probe.Board.States < 1 << probe.Board.Bits)
        {
            images.Add(("a state that the board lacks", probe.Plain(probe.Board.States)));
        }

        foreach (var (what, image) in images)
        {
            // A board may run out of room before it sees what is wrong.
            var result = NativeResult.Ok;
            for (int offset = 0, piece = probe.Board.MaxPayload - 4; result == NativeResult.Ok && offset <= image.Length; offset += piece)
            {
                var command = offset + piece > image.Length ? NativeCommand.Latch : NativeCommand.Write;
                result = probe.Session.Send(probe.Session.Request(command, [(uint)offset], image.AsSpan(offset, Math.Min(piece, image.Length - offset))), probe.Cancellation).Result;
            }

            Require(result == NativeResult.BadPattern || (result == NativeResult.NoRoom && image.Length > good.Length), $"{what} was answered with {result}");
            Require(probe.Status().Latches == latches && probe.Holds(good), $"{what} changed the surface");
        }
    }

    public static void Safe(BoardProbe probe)
    {
        byte[] safe = SafeImage(probe);
        Require(PatternImage.Decode(safe, probe.Board) is not null, "the safe pattern reads back malformed");
        foreach (int state in (int[])[0, 1])
        {
            uint latches = probe.Latch(probe.Plain(state));
            Require(probe.Call(NativeCommand.Safe).Word(0) == latches + 1 && probe.Status().Cause == LatchCause.Safe, "SAFE is not reported as a latch");
            Require(probe.Holds(safe), "the safe pattern depends on the one before it");
        }
    }

    public static void Watchdog(BoardProbe probe)
    {
        var silence = TimeSpan.FromMilliseconds(SilenceMs);
        byte[] safe = SafeImage(probe), image = probe.Plain(1);
        probe.Latch(image);
        long fed = Stopwatch.GetTimestamp();
        probe.Call(NativeCommand.Watchdog, SilenceMs);
        for (int feed = 0; feed < 6; feed++)
        {
            probe.Pause(silence / 4);
            long asked = Stopwatch.GetTimestamp();
            if (probe.Status().Cause == LatchCause.Watchdog)
            {
                // A busy host may really have been silent.
                Require(Stopwatch.GetElapsedTime(fed) > 0.9 * silence, "the watchdog fired although commands kept coming");
                break;
            }

            fed = asked;
        }

        probe.Latch(image);
        probe.Pause(1.5 * silence);
        Require(probe.Status() is { Cause: LatchCause.Watchdog, WatchdogMs: SilenceMs } && probe.Holds(safe), "silence did not latch the safe pattern, or left the watchdog disarmed");

        probe.Reopen();
        Require(probe.Status().WatchdogMs == 0, "OPEN left the watchdog armed");
        probe.Call(NativeCommand.Watchdog, SilenceMs);
        probe.Call(NativeCommand.Watchdog, 0);
        uint latches = probe.Latch(image);
        probe.Pause(1.5 * silence);
        Require(probe.Status().Latches == latches, "a disarmed watchdog fired");
    }

    public static void Sensed(BoardProbe probe)
    {
        probe.Latch(probe.Image());
        foreach (var format in (SampleFormats[])[SampleFormats.Int16, SampleFormats.Float64])
        {
            if (!probe.Board.SampleFormats.HasFlag(format))
            {
                probe.Expect(probe.Session.Request(NativeCommand.Sensed, [(uint)format, 0]), NativeResult.Unsupported, $"SENSED as {format}, which is not offered,");
                continue;
            }

            var beyond = probe.Call(NativeCommand.Sensed, (uint)format, uint.MaxValue);
            Require(beyond.Payload.Length == NativeProtocol.SensedHeader, "SENSED gave samples beyond the last");
            Require(beyond.Word(1) % probe.Board.SensingChains == 0, "the number of samples is no multiple of the number of chains");
            if (beyond.Word(1) / probe.Board.SensingChains is > 0 and <= 4096 and var symbols)
            {
                Require(probe.Session.ReadSensed(format, (int)symbols, probe.Cancellation)?.Data.All(Complex.IsFinite) != false, "a sample is not finite");
            }
        }

        probe.Expect(probe.Session.Request(NativeCommand.Sensed, [0, 0]), NativeResult.Unsupported, "SENSED in format 0");
    }

    private static byte[] SafeImage(BoardProbe probe)
    {
        probe.Call(NativeCommand.Safe);
        return probe.Session.ReadImage(probe.Cancellation);
    }
}
