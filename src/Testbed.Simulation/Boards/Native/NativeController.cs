using System.Buffers;

namespace Testbed.Simulation;

/// <summary>What an emulated native board holds from one boot to the next, and the commands that change it.</summary>
internal sealed class NativeController
{
    private readonly NativeDescriptor _board;
    private readonly Panel _panel;
    private readonly Func<TimeSpan> _now;
    private readonly ArrayBufferWriter<byte> _staged = new();
    private readonly List<Image> _schedule = [];
    private long _scheduleBytes, _steps;
    private byte[] _held = [];
    private LatchCause _cause;
    private uint _latches, _watchdogMs, _captures;
    private TimeSpan _watchdogDue = TimeSpan.MaxValue;
    private Playback? _playback;
    private ComplexMatrix? _capture;
    private Complex[] _samples = [];

    public NativeController(NativeDescriptor board, Panel panel, Func<TimeSpan> now)
    {
        (_board, _panel, _now) = (board, panel, now);
        MakeSafe(LatchCause.Boot);
    }

    /// <summary>When the watchdog or the timer next needs <see cref="RunDue"/>.</summary>
    public TimeSpan NextDue => StepDue < _watchdogDue ? StepDue : _watchdogDue;

    private TimeSpan StepDue => _playback is { Source: StepSource.Timer } timed ? timed.Started + TimeSpan.FromTicks(timed.Period.Ticks * _steps) : TimeSpan.MaxValue;

    public void BeginSession()
    {
        (_watchdogMs, _playback) = (0, null);
        _staged.ResetWrittenCount();
        FeedWatchdog();
    }

    public void FeedWatchdog() => _watchdogDue = _watchdogMs == 0 ? TimeSpan.MaxValue : _now() + TimeSpan.FromMilliseconds(_watchdogMs);

    public void RunDue()
    {
        if (_now() >= _watchdogDue)
        {
            _watchdogDue = TimeSpan.MaxValue;
            MakeSafe(LatchCause.Watchdog);
        }
        else if (_now() >= StepDue)
        {
            Step(StepSource.Timer);
        }
    }

    /// <summary>Latches the next stored pattern, if this source is the one that steps.</summary>
    public bool Step(StepSource source)
    {
        if (_playback is not { } playback || playback.Source != source)
        {
            return false;
        }

        Hold(_schedule[(int)((playback.First + _steps++) % _schedule.Count)], LatchCause.Schedule);
        _playback = _steps == playback.Count ? null : playback;
        return true;
    }

    public NativeFrame Execute(NativeFrame request) => (request.Command, request.Payload.Length) switch
    {
        ( >= NativeCommand.Clear and <= NativeCommand.Halt, _) when _board.ScheduleBytes == 0 => request.Answer(NativeResult.Unsupported),
        (NativeCommand.Sensed, _) when _board.SensingChains == 0 => request.Answer(NativeResult.Unsupported),
        (NativeCommand.Open, _) => request.Answer(NativeResult.WrongState),
        (NativeCommand.Status, 0) => Ok(request, _latches, (uint)_cause, _watchdogMs, (uint)_schedule.Count, _playback is null ? 0u : 1u, (uint)_steps),
        (NativeCommand.Write or NativeCommand.Latch or NativeCommand.Store, >= 4) => Transfer(request),
        (NativeCommand.Read, 4) => Read(request, request.Word(0)),
        (NativeCommand.Safe, 0) => Ok(request, MakeSafe(LatchCause.Safe)),
        (NativeCommand.Watchdog, 4) => SetWatchdog(request),
        (NativeCommand.Clear, 0) => Clear(request),
        (NativeCommand.Play, 16) => Play(request),
        (NativeCommand.Step, 0) => Step(StepSource.Command) ? Ok(request, _latches) : request.Answer(NativeResult.WrongState),
        (NativeCommand.Halt, 0) => Halt(request),
        (NativeCommand.Sensed, 8) => ReadSensed(request, (SampleFormats)request.Word(0), request.Word(1)),
        _ => request.Answer(Enum.IsDefined(request.Command) ? NativeResult.BadLength : NativeResult.Unsupported),
    };

    private static NativeFrame Ok(NativeFrame request, params ReadOnlySpan<uint> words) => request.Answer(NativeResult.Ok, NativeFrame.Pack(words));

    private NativeFrame Transfer(NativeFrame request)
    {
        var data = request.Payload.AsSpan(4);
        if (request.Word(0) == 0)
        {
            _staged.ResetWrittenCount();
        }

        var refusal = request.Word(0) != _staged.WrittenCount ? NativeResult.WrongState
            : _staged.WrittenCount + data.Length > PatternImage.MaxLength(_board) ? NativeResult.NoRoom
            : NativeResult.Ok;
        if (refusal == NativeResult.Ok)
        {
            _staged.Write(data);
            if (request.Command == NativeCommand.Write)
            {
                return Ok(request);
            }
        }

        var image = refusal == NativeResult.Ok && PatternImage.Decode(_staged.WrittenSpan, _board) is { } pattern ? new Image(_staged.WrittenSpan.ToArray(), pattern) : null;
        _staged.ResetWrittenCount();
        return refusal != NativeResult.Ok ? request.Answer(refusal)
            : request.Command == NativeCommand.Store && _playback is not null ? request.Answer(NativeResult.WrongState)
            : image is null ? request.Answer(NativeResult.BadPattern)
            : request.Command == NativeCommand.Store ? Store(request, image)
            : Ok(request, Hold(image, LatchCause.Command));
    }

    private NativeFrame Store(NativeFrame request, Image image)
    {
        long bytes = _scheduleBytes + NativeProtocol.StoreOverhead + image.Bytes.Length;
        if (bytes > _board.ScheduleBytes)
        {
            return request.Answer(NativeResult.NoRoom);
        }

        _scheduleBytes = bytes;
        _schedule.Add(image);
        return Ok(request, (uint)_schedule.Count);
    }

    private NativeFrame Read(NativeFrame request, uint offset) => offset > _held.Length
        ? request.Answer(NativeResult.BadValue)
        : request.Answer(NativeResult.Ok, NativeFrame.Pack([_latches, (uint)_held.Length], Part(_held, offset, _board.MaxPayload - NativeProtocol.ReadHeader)));

    private NativeFrame ReadSensed(NativeFrame request, SampleFormats format, uint first)
    {
        if (format is not (SampleFormats.Int16 or SampleFormats.Float64) || !_board.SampleFormats.HasFlag(format))
        {
            return request.Answer(NativeResult.Unsupported);
        }

        if (_panel.Sensed is var heard && heard != _capture)
        {
            (_capture, _captures) = (heard, _captures + (heard is null ? 0u : 1u));
            _samples = heard is null ? [] : ComplexMatrix.Create(heard.Columns, heard.Rows, (symbol, chain) => heard[chain, symbol]).Data;
        }

        int exponent = SensedSamples.Exponent(_samples, format);
        var samples = Part(_samples, first, (_board.MaxPayload - NativeProtocol.SensedHeader) / SensedSamples.Size(format));
        return request.Answer(NativeResult.Ok, NativeFrame.Pack([_captures, (uint)_samples.Length, (uint)exponent], SensedSamples.Encode(samples, format, exponent)));
    }

    private static ReadOnlySpan<T> Part<T>(T[] values, uint first, int most) =>
        first >= values.Length ? [] : values.AsSpan((int)first, Math.Min(most, values.Length - (int)first));

    private NativeFrame SetWatchdog(NativeFrame request)
    {
        _watchdogMs = request.Word(0);
        return Ok(request);
    }

    private NativeFrame Clear(NativeFrame request)
    {
        (_scheduleBytes, _playback) = (0, null);
        _schedule.Clear();
        return Ok(request);
    }

    private NativeFrame Play(NativeFrame request)
    {
        var (source, periodUs, first) = ((StepSource)request.Word(0), request.Word(1), request.Word(2));
        if (!_board.CanStepBy(source))
        {
            return request.Answer(NativeResult.Unsupported);
        }

        if (first >= _schedule.Count || (source == StepSource.Timer && periodUs < _board.MinPeriodMicroseconds))
        {
            return request.Answer(NativeResult.BadValue);
        }

        (_playback, _steps) = (new(source, TimeSpan.FromMicroseconds(periodUs), first, request.Word(3), _now()), 0);
        Step(source);
        return Ok(request, _latches);
    }

    private NativeFrame Halt(NativeFrame request)
    {
        _playback = null;
        return Ok(request, (uint)_steps);
    }

    private uint MakeSafe(LatchCause cause)
    {
        var safe = SurfacePattern.Filled(_board.Elements, _board.Has(NativeFeatures.Off) ? SurfacePattern.Off : 0);
        return Hold(new(PatternImage.Encode(safe, _board.Bits), safe), cause);
    }

    private uint Hold(Image image, LatchCause cause)
    {
        (_held, _cause, _playback) = (image.Bytes, cause, null);
        _panel.Latch(image.Pattern);
        return ++_latches;
    }

    private sealed record Image(byte[] Bytes, SurfacePattern Pattern);

    private sealed record Playback(StepSource Source, TimeSpan Period, uint First, uint Count, TimeSpan Started);
}
