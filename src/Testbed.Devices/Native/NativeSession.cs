using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>The answer to STATUS.</summary>
internal readonly record struct NativeStatus(uint Latches, LatchCause Cause, uint WatchdogMs, uint Stored, bool Playing, uint Steps);

/// <summary>
/// The commands of one session. Once the board has lost it, they throw <see cref="BadAnswerException"/>
/// and <see cref="IsOpen"/> is false for good.
/// </summary>
internal sealed class NativeSession
{
    private readonly NativeWire _wire;

    private NativeSession(NativeWire wire, NativeDescriptor board, uint number) => (_wire, Board, Number) = (wire, board, number);

    public NativeDescriptor Board { get; }

    public uint Number { get; }

    public bool IsOpen { get; private set; } = true;

    /// <summary>Asks what the board is and which session it offers, and changes nothing.</summary>
    public static (NativeDescriptor Board, uint Offered) Hello(NativeWire wire, CancellationToken cancellation)
    {
        var answer = Checked(wire, wire.Exchange(wire.Request(NativeCommand.Hello, 0, NativeFrame.Pack([NativeProtocol.Version])), cancellation));
        if (answer.Word(0) != NativeProtocol.Version)
        {
            throw new DeviceFaultException(
                $"The board on {wire.Link.Name} speaks version {answer.Word(0)} of the native protocol, and this program version {NativeProtocol.Version}.",
                "Update the program, or flash firmware of its version.");
        }

        var board = NativeDescriptor.Parse(answer.Payload.AsSpan(9)) ?? throw Violation(wire, "its description of itself is malformed");
        return board.Flaw is { } flaw ? throw Violation(wire, $"it claims {flaw}") : (board, answer.Word(1));
    }

    public static NativeSession Open(NativeWire wire, CancellationToken cancellation)
    {
        var (board, offered) = Hello(wire, cancellation);
        var session = new NativeSession(wire, board, offered);
        session.Call(NativeCommand.Open, [NativeProtocol.Version], cancellation);
        return session;
    }

    /// <summary>The next command of this session, not yet sent.</summary>
    public NativeFrame Request(NativeCommand command, ReadOnlySpan<uint> words = default, ReadOnlySpan<byte> data = default) =>
        _wire.Request(command, Number, NativeFrame.Pack(words, data));

    /// <summary>The answer to a command, whatever its result.</summary>
    public NativeFrame Send(NativeFrame request, CancellationToken cancellation)
    {
        var answer = _wire.Exchange(request, cancellation);
        IsOpen &= answer.Result != NativeResult.NoSession;
        return IsOpen ? answer : throw new BadAnswerException("the board keeps rebooting, or another host keeps opening it");
    }

    /// <summary>The answer to a command that must succeed.</summary>
    public NativeFrame Call(NativeCommand command, ReadOnlySpan<uint> words, CancellationToken cancellation) => Checked(_wire, Send(Request(command, words), cancellation));

    public NativeStatus Status(CancellationToken cancellation)
    {
        var answer = Call(NativeCommand.Status, [], cancellation);
        return new(answer.Word(0), (LatchCause)answer.Word(1), answer.Word(2), answer.Word(3), answer.Word(4) != 0, answer.Word(5));
    }

    /// <summary>The latch count after STEP, or null when the board is not playing.</summary>
    public uint? Step(CancellationToken cancellation) =>
        Send(Request(NativeCommand.Step), cancellation) is { Result: not NativeResult.WrongState } answer ? Checked(_wire, answer).Word(0) : null;

    /// <summary>Sends an image in pieces, the last with LATCH or STORE, and returns the count that this answers with.</summary>
    public uint Transfer(NativeCommand last, ReadOnlySpan<byte> image, CancellationToken cancellation) =>
        Checked(_wire, Send(Stage(last, image, cancellation), cancellation)).Word(0);

    /// <summary>Writes all pieces of an image but the last, which it returns unsent.</summary>
    public NativeFrame Stage(NativeCommand last, ReadOnlySpan<byte> image, CancellationToken cancellation)
    {
        int piece = Board.MaxPayload - 4, offset = 0;
        for (; image.Length - offset > piece; offset += piece)
        {
            Checked(_wire, Send(Request(NativeCommand.Write, [(uint)offset], image.Slice(offset, piece)), cancellation));
        }

        return Request(last, [(uint)offset], image[offset..]);
    }

    public byte[] ReadImage(CancellationToken cancellation)
    {
        var first = Call(NativeCommand.Read, [0], cancellation);
        return first.Word(1) > Math.Min(PatternImage.MaxLength(Board), NativeProtocol.MaxTransferBytes)
            ? throw Violation(_wire, $"it claims to hold a pattern of {first.Word(1)} bytes")
            : Gather(first, NativeProtocol.ReadHeader, (int)first.Word(1), 1, offset => Call(NativeCommand.Read, [offset], cancellation))
                ?? throw new BadAnswerException("the pattern kept changing while it was read");
    }

    /// <summary>The Nc×T samples of the latest capture, or null when they are missing, incomplete or replaced meanwhile.</summary>
    public ComplexMatrix? ReadSensed(SampleFormats format, int symbols, CancellationToken cancellation)
    {
        int size = SensedSamples.Size(format), chains = Board.SensingChains;
        long wanted = (long)chains * symbols;
        if (wanted * size > NativeProtocol.MaxTransferBytes)
        {
            throw new BadInputException($"The sensed samples of one block would take more than {NativeProtocol.MaxTransferBytes >> 20} MB.", "Use fewer symbols a block.");
        }

        var first = Call(NativeCommand.Sensed, [(uint)format, 0], cancellation);
        if (first.Word(1) > wanted)
        {
            throw new DeviceFaultException(
                $"The board on {_wire.Link.Name} sensed {first.Word(1) / chains} symbols, where a block has {symbols}.", "Make the board's capture as long as symbolsPerBlock.");
        }

        byte[]? bytes = first.Word(1) < wanted ? null
            : Gather(first, NativeProtocol.SensedHeader, (int)wanted * size, size, next => Call(NativeCommand.Sensed, [(uint)format, next], cancellation));
        return bytes is null ? null : ComplexMatrix.Create(chains, symbols, (c, t) => SensedSamples.Decode(bytes.AsSpan(((t * chains) + c) * size), format, (int)first.Word(2)));
    }

    private static NativeFrame Checked(NativeWire wire, NativeFrame answer)
    {
        int words = answer.Command switch
        {
            NativeCommand.Open or NativeCommand.Write or NativeCommand.Watchdog or NativeCommand.Clear => 0,
            NativeCommand.Hello or NativeCommand.Read => 2,
            NativeCommand.Sensed => 3,
            NativeCommand.Status => 6,
            _ => 1,
        };
        return answer.Result switch
        {
            NativeResult.Ok => answer.Payload.Length > 4 * words ? answer : throw Violation(wire, $"its answer to {answer.Command.Name()} is too short"),
            NativeResult.HardwareFault => throw new DeviceFaultException($"The board on {wire.Link.Name} could not drive its elements.", "Check the supply and the wiring of the surface."),
            NativeResult.NoRoom => throw new DeviceFaultException($"The board on {wire.Link.Name} has no room for this pattern.", "Use fewer planes, or give the firmware larger image buffers."),
            _ => throw Violation(wire, $"it refused {answer.Command.Name()} with {answer.Result}"),
        };
    }

    private static DeviceFaultException Violation(NativeWire wire, string how) => new(
        $"The board on {wire.Link.Name} does not follow the native protocol: {how}.", $"Check its firmware with: testbed conformance --port {wire.Link.Name}");

    // Null when a later piece has another header, and so belongs to something else.
    private byte[]? Gather(NativeFrame first, int header, int length, int unit, Func<uint, NativeFrame> fetch)
    {
        byte[] whole = new byte[length];
        int have = 0;
        for (var piece = first; piece.Payload.AsSpan(0, header).SequenceEqual(first.Payload.AsSpan(0, header)); piece = fetch((uint)(have / unit)))
        {
            var data = piece.Payload.AsSpan(header);
            if (data.IsEmpty || data.Length % unit != 0 || data.Length > length - have)
            {
                throw Violation(_wire, $"its answer to {first.Command.Name()} holds {data.Length} bytes, where {length - have} were left");
            }

            data.CopyTo(whole.AsSpan(have));
            have += data.Length;
            if (have == length)
            {
                return whole;
            }
        }

        return null;
    }
}
