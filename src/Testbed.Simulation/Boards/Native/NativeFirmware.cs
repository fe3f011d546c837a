using Testbed.Devices;
using Testbed.Signals;

namespace Testbed.Simulation;

/// <summary>
/// The board's side of the native protocol from one boot to the next: which frames count, and that a command
/// is carried out once. Calls come from one thread at a time.
/// </summary>
internal sealed class NativeFirmware
{
    private readonly NativeDescriptor _board;
    private readonly NativeFrameReader _reader;
    private uint _offered, _session, _sequence;
    private byte[] _keptAnswer = [];

    /// <param name="board">What the board is.</param>
    /// <param name="bootId">Differs from one boot to the next.</param>
    /// <param name="latch">Drives the elements.</param>
    /// <param name="time">The clock of the watchdog and the timer.</param>
    public NativeFirmware(NativeDescriptor board, uint bootId, Action<SurfacePattern> latch, TimeProvider time)
    {
        (_board, _reader) = (board, new(board.MaxPayload));
        _offered = Math.Max(1, bootId * 0x9E3779B1);
        Controller = new(board, latch, time);
    }

    public NativeController Controller { get; }

    /// <summary>The bytes that answer a frame; none when it is passed over.</summary>
    public byte[] Answer(NativeFrame request)
    {
        if (request.IsAnswer)
        {
            return [];
        }

        Controller.CatchUp();
        return request.Command switch
        {
            NativeCommand.Hello => request.Answer(NativeResult.Ok, NativeFrame.Pack([NativeProtocol.Version, _offered], _board.Encode())).Encode(),
            NativeCommand.Open when request.Session == _offered => Open(request),
            _ when request.Session == _session && _session != 0 => InSession(request),
            _ => request.Answer(NativeResult.NoSession).Encode(),
        };
    }

    /// <summary>The next good frame in the bytes from the host, as <see cref="NativeFrameReader.Next"/>.</summary>
    public NativeFrame? Next(ref ReadOnlySpan<byte> bytes) => _reader.Next(ref bytes);

    private byte[] Open(NativeFrame request)
    {
        if (request.Payload.Length != 4 || request.Word(0) != NativeProtocol.Version)
        {
            return request.Answer(request.Payload.Length != 4 ? NativeResult.BadLength : NativeResult.Unsupported).Encode();
        }

        (_session, _sequence, _offered) = (_offered, request.Sequence, Math.Max(1, _offered + 1));
        Controller.BeginSession();
        return _keptAnswer = request.Answer(NativeResult.Ok).Encode();
    }

    private byte[] InSession(NativeFrame request)
    {
        int ahead = (int)(request.Sequence - _sequence);
        if (ahead < 0)
        {
            return [];
        }

        if (ahead > 0)
        {
            _sequence = request.Sequence;
            _keptAnswer = Controller.Execute(request).Encode();
        }

        Controller.FeedWatchdog();
        return _keptAnswer;
    }
}
