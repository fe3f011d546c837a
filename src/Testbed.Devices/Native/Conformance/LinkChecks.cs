using static Testbed.Devices.BoardProbe;

namespace Testbed.Devices;

/// <summary>Conformance of frames and sessions.</summary>
internal static class LinkChecks
{
    private const NativeCommand NeverAssigned = (NativeCommand)0x7F;
    private static readonly byte[] Version = NativeFrame.Pack([NativeProtocol.Version]);

    public static void Hello(BoardProbe probe)
    {
        var before = probe.Status();
        var first = NativeSession.Hello(probe.Wire, probe.Cancellation);
        Require(first.Board == probe.Board && NativeSession.Hello(probe.Wire, probe.Cancellation) == first, "two answers to HELLO differ");
        Require(first.Offered != 0 && first.Offered != probe.Session.Number, "HELLO offers session 0, or the one that is open");
        probe.Expect(probe.Wire.Request(NativeCommand.Hello, 0, NativeFrame.Pack([99, 0])), NativeResult.Ok, "HELLO from a later host");
        Require(probe.Status() == before, "HELLO changed the status");
    }

    public static void Sessions(BoardProbe probe)
    {
        byte[] image = probe.Image();
        uint latches = probe.Latch(image), old = probe.Session.Number;
        uint offered = NativeSession.Hello(probe.Wire, probe.Cancellation).Offered;
        probe.Expect(probe.Wire.Request(NativeCommand.Safe, 0, []), NativeResult.NoSession, "SAFE in session 0");
        probe.Expect(probe.Wire.Request(NativeCommand.Safe, offered, []), NativeResult.NoSession, "SAFE in a session not yet open");
        probe.Expect(probe.Wire.Request(NativeCommand.Open, 0, Version), NativeResult.NoSession, "OPEN of a session not offered");
        probe.Expect(probe.Wire.Request(NativeCommand.Open, offered, NativeFrame.Pack([0])), NativeResult.Unsupported, "OPEN with version 0");
        probe.Reopen();
        probe.Expect(probe.Wire.Request(NativeCommand.Safe, old, []), NativeResult.NoSession, "SAFE in the previous session");
        Require(probe.Status().Latches == latches && probe.Holds(image), "the pattern did not outlast OPEN");
    }

    public static void Repeats(BoardProbe probe)
    {
        var latch = probe.Stage(probe.Image());
        var first = probe.Expect(latch, NativeResult.Ok, "LATCH");
        NativeSession.Hello(probe.Wire, probe.Cancellation);
        Require(probe.Expect(latch, NativeResult.Ok, "a repeated LATCH").Payload.AsSpan().SequenceEqual(first.Payload), "a repeated LATCH got another answer");
        Require(first.Payload.Length > 4 && probe.Status().Latches == first.Word(0), "a repeated LATCH latched again");

        var open = probe.Wire.Request(NativeCommand.Open, NativeSession.Hello(probe.Wire, probe.Cancellation).Offered, Version);
        probe.Expect(open, NativeResult.Ok, "OPEN");
        probe.Expect(open, NativeResult.Ok, "a repeated OPEN");
    }

    public static void LateFrames(BoardProbe probe)
    {
        var open = probe.Wire.Request(NativeCommand.Open, NativeSession.Hello(probe.Wire, probe.Cancellation).Offered, Version);
        var ofOldSession = probe.Wire.Request(NativeCommand.Safe, open.Session, []);
        probe.Expect(open, NativeResult.Ok, "OPEN");
        probe.Expect(ofOldSession, NativeResult.Ok, "SAFE");
        probe.Reopen();

        var overtaken = probe.Session.Request(NativeCommand.Safe);
        uint latches = probe.Latch(probe.Image());
        Require(!probe.AnswersTo(overtaken.Encode(), "a late frame").Exists(frame => frame.Answers(overtaken)), "a frame with an old sequence number was answered");
        probe.Expect(open, NativeResult.NoSession, "a late OPEN");
        probe.Expect(ofOldSession, NativeResult.NoSession, "a late frame of an old session");
        Require(probe.Status().Latches == latches, "a late frame changed the surface");
    }

    public static void SequenceWrap(BoardProbe probe)
    {
        uint latches = probe.Status().Latches;
        var safe = probe.Session.Request(NativeCommand.Safe);
        for (int jump = 0; jump < 5; jump++)
        {
            safe = safe with { Sequence = safe.Sequence + (1u << 30) };
            var answer = probe.Expect(safe, NativeResult.Ok, "SAFE with a sequence number far ahead");
            Require(answer.Payload.Length > 4 && answer.Word(0) == ++latches, "SAFE with a sequence number far ahead was not carried out");
        }
    }

    public static void Noise(BoardProbe probe)
    {
        uint latches = probe.Latch(probe.Image());
        byte[] Safe() => probe.Session.Request(NativeCommand.Safe).Encode();
        void Dropped(byte[] bytes, string what)
        {
            // Answers to commands that the link had to repeat may still be on their way.
            var answers = probe.AnswersTo(bytes, what);
            Require(!answers.Exists(frame => frame.Command == NativeCommand.Safe) && probe.Status().Latches == latches, $"{what} was taken for a command");
        }

        for (int at = 1; at <= NativeFrame.Overhead + 1; at++)
        {
            byte[] flipped = Safe();
            flipped[at] ^= (byte)(1 << (at % 8));
            Dropped(flipped, $"a frame with a flipped bit in byte {at}");
            Dropped(Safe()[..at], $"a frame cut after {at} bytes");
        }

        Dropped(probe.Session.Request(NativeCommand.Safe).Answer(NativeResult.Ok).Encode(), "an echoed answer");
        Dropped(probe.Session.Request(NativeCommand.Safe, [], new byte[probe.Board.MaxPayload + 1]).Encode(), "an overlong frame");
        Dropped([.. Enumerable.Range(0, 1000).Select(_ => (byte)probe.Random.Next(256))], "random bytes");
        Dropped([.. Enumerable.Repeat((byte)0xFF, 2 * probe.Board.MaxPayload)], "a long run of 0xFF");
    }

    public static void Framing(BoardProbe probe)
    {
        var status = probe.Session.Request(NativeCommand.Status);
        byte[] bytes = status.Encode();
        foreach (byte single in bytes)
        {
            probe.Wire.Link.Write([single]);
            probe.Pause(TimeSpan.FromMilliseconds(2));
        }

        probe.Until(status, bytes.Length, "a frame sent byte by byte");
        var safe = probe.Session.Request(NativeCommand.Safe);
        Require(probe.AnswersTo(safe.Encode(), "another frame").Exists(frame => frame.Answers(safe)), "the first of two frames sent together got no answer");
        foreach (byte fill in (byte[])[0x00, 0xFF, 0x0A, 0x0D, 0x11, 0x13])
        {
            var longest = probe.Session.Request(NeverAssigned, [], [.. Enumerable.Repeat(fill, probe.Board.MaxPayload)]);
            probe.Expect(longest, NativeResult.Unsupported, $"an unknown command filled with 0x{fill:X2}");
        }
    }

    public static void BadCommands(BoardProbe probe)
    {
        var before = probe.Status();
        probe.Expect(probe.Session.Request(NeverAssigned), NativeResult.Unsupported, "an unknown command");
        foreach (var command in Enum.GetValues<NativeCommand>().Where(command => command is not (NativeCommand.Hello or NativeCommand.Open)))
        {
            bool lacking = command == NativeCommand.Sensed ? probe.Board.SensingChains == 0 : command >= NativeCommand.Clear && probe.Board.ScheduleBytes == 0;
            probe.Expect(probe.Session.Request(command, [], [1, 2, 3]), lacking ? NativeResult.Unsupported : NativeResult.BadLength, $"{command.Name()} with three bytes");
        }

        probe.Expect(probe.Session.Request(NativeCommand.Read, [uint.MaxValue]), NativeResult.BadValue, "READ beyond the image");
        Require(probe.Status() == before, "a refused command changed the status");
    }
}
