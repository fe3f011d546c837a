namespace Testbed.Devices;

/// <summary>Frames over a link.</summary>
internal sealed class NativeWire(Link link)
{
    // Room for a short answer, or for the usual one to HELLO.
    private const int UsualAnswerBytes = 256;
    private readonly NativeFrameReader _reader = new();
    private readonly byte[] _buffer = new byte[2 * NativeProtocol.MaxPayload];
    private int _next, _end;

    // A random start, so that an answer left over from another process matches nothing.
    private uint _sequence = (uint)Random.Shared.Next();

    public Link Link => link;

    /// <summary>A command with the next sequence number.</summary>
    public NativeFrame Request(NativeCommand command, uint session, byte[] payload) => new((byte)command, session, ++_sequence, payload);

    /// <summary>Sends a frame until it is answered; the board carries it out once however often it comes.</summary>
    public NativeFrame Exchange(NativeFrame request, CancellationToken cancellation)
    {
        byte[] bytes = request.Encode();
        int answerBytes = request.Command is NativeCommand.Read or NativeCommand.Sensed ? NativeProtocol.MaxPayload : UsualAnswerBytes;
        return link.Exchange(
            _ =>
            {
                link.Write(bytes);
                var deadline = link.AnswerDeadline(bytes.Length + answerBytes);
                while (Receive(deadline, cancellation) is { } frame)
                {
                    if (frame.Answers(request))
                    {
                        return frame;
                    }
                }

                throw new BadAnswerException($"no answer to {request.Command.Name()}");
            },
            cancellation);
    }

    /// <summary>The next good frame, or null at the deadline, even if bytes keep coming.</summary>
    public NativeFrame? Receive(Deadline deadline, CancellationToken cancellation)
    {
        while (true)
        {
            ReadOnlySpan<byte> unread = _buffer.AsSpan(_next.._end);
            var frame = _reader.Next(ref unread);
            _next = _end - unread.Length;
            if (frame is not null || deadline.HasPassed)
            {
                return frame;
            }

            (_next, _end) = (0, link.Read(_buffer, deadline, cancellation));
        }
    }
}
