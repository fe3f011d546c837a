namespace Testbed.Simulation;

/// <summary>A board that speaks the native protocol. This part decides which frames count, and carries each command out once.</summary>
/// <param name="board">What the board says it is.</param>
/// <param name="panel">The elements that it drives.</param>
/// <param name="bootId">Decides the sessions of the first boot; later boots count on from it.</param>
internal sealed class NativeEmulator(NativeDescriptor board, Panel panel, uint bootId) : BoardEmulator
{
    private readonly NativeFrameReader _reader = new(board.MaxPayload);
    private NativeController _controller = null!;
    private uint _nextBootId = bootId, _offered, _session, _sequence;
    private byte[] _keptAnswer = [];
    private TimeSpan _wakeAt;

    public override void Reset()
    {
        _reader.Reset();
        _controller = new(board, panel, () => Hardware.Now);
        (_offered, _session, _wakeAt) = (Math.Max(1, _nextBootId++ * 0x9E3779B1), 0, TimeSpan.MaxValue);
    }

    public override void Receive(ReadOnlySpan<byte> bytes)
    {
        while (_reader.Next(ref bytes) is { } request)
        {
            Hardware.Send(request.IsAnswer ? [] : Answer(request));
        }

        SetAlarm();
    }

    /// <summary>A rising edge on the trigger line.</summary>
    public void Trigger() => _controller.Step(StepSource.Trigger);

    private byte[] Answer(NativeFrame request) => request.Command switch
    {
        NativeCommand.Hello => request.Answer(NativeResult.Ok, NativeFrame.Pack([NativeProtocol.Version, _offered], board.Encode())).Encode(),
        NativeCommand.Open when request.Session == _offered => Open(request),
        _ when request.Session == _session && _session != 0 => InSession(request),
        _ => request.Answer(NativeResult.NoSession).Encode(),
    };

    private byte[] Open(NativeFrame request)
    {
        if (request.Payload.Length != 4 || request.Word(0) != NativeProtocol.Version)
        {
            return request.Answer(request.Payload.Length != 4 ? NativeResult.BadLength : NativeResult.Unsupported).Encode();
        }

        (_session, _sequence, _offered) = (_offered, request.Sequence, Math.Max(1, _offered + 1));
        _controller.BeginSession();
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
            _keptAnswer = _controller.Execute(request).Encode();
        }

        _controller.FeedWatchdog();
        return _keptAnswer;
    }

    // Every command puts the watchdog off, so an alarm that is too early stays, and sets the next one when it rings.
    private void SetAlarm()
    {
        var due = _controller.NextDue;
        if (due < _wakeAt)
        {
            _wakeAt = due;
            Hardware.After(due - Hardware.Now, () =>
            {
                if (_wakeAt == due)
                {
                    _wakeAt = TimeSpan.MaxValue;
                    _controller.RunDue();
                    SetAlarm();
                }
            });
        }
    }
}
