using System.Buffers;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Simulation;

/// <summary>
/// What an emulated native board holds, and the commands that change it. Its watchdog and timer have no
/// thread: <see cref="CatchUp"/> works out what they have done whenever someone looks.
/// </summary>
internal sealed class NativeController
{
    private readonly NativeDescriptor _board;
    private readonly Action<SurfacePattern> _latch;
    private readonly TimeProvider _time;
    private readonly long _booted;
    private readonly ArrayBufferWriter<byte> _staged = new();
    private readonly List<byte[]> _schedule = [];
    private long _scheduleBytes;
    private byte[] _held = [];
    private LatchCause _cause;
    private uint _latches, _watchdogMs, _captures;
    private TimeSpan _watchdogDue = TimeSpan.MaxValue;
    private Playback? _playback;
    private long _steps;
    private Complex[] _samples = [];

    public NativeController(NativeDescriptor board, Action<SurfacePattern> latch, TimeProvider time)
    {
        (_board, _latch, _time, _booted) = (board, latch, time, time.GetTimestamp());
        MakeSafe(LatchCause.Boot);
    }

    private TimeSpan Now => _time.GetElapsedTime(_booted);

    public void BeginSession()
    {
        (_watchdogMs, _playback) = (0, null);
        _staged.ResetWrittenCount();
        FeedWatchdog();
    }

    public void FeedWatchdog() => _watchdogDue = _watchdogMs == 0 ? TimeSpan.MaxValue : Now + TimeSpan.FromMilliseconds(_watchdogMs);

    public void CatchUp()
    {
        var now = Now;
        if (_playback is { Source: StepSource.Timer } timed)
        {
            long due = 1 + ((Math.Min(now.Ticks, _watchdogDue.Ticks) - timed.Started.Ticks) / timed.Period.Ticks);
            StepTo(timed, timed.Count == 0 ? due : Math.Min(due, timed.Count));
        }

        if (now >= _watchdogDue)
        {
            _watchdogDue = TimeSpan.MaxValue;
            MakeSafe(LatchCause.Watchdog);
        }
    }

    /// <summary>A rising edge on the trigger line.</summary>
    public void Trigger()
    {
        CatchUp();
        Step(StepSource.Trigger);
    }

    /// <summary>Takes the Nc×T samples of a block, which go out symbol by symbol.</summary>
    public void Sense(ComplexMatrix samples)
    {
        CatchUp();
        _captures++;
        _samples = ComplexMatrix.Create(samples.Columns, samples.Rows, (symbol, chain) => samples[chain, symbol]).Data;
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

        byte[] image = _staged.WrittenSpan.ToArray();
        _staged.ResetWrittenCount();
        return refusal != NativeResult.Ok ? request.Answer(refusal)
            : request.Command == NativeCommand.Store ? Store(request, image)
            : Hold(image, LatchCause.Command) ? Ok(request, _latches)
            : request.Answer(NativeResult.BadPattern);
    }

    private NativeFrame Store(NativeFrame request, byte[] image)
    {
        long bytes = _scheduleBytes + NativeProtocol.StoreOverhead + image.Length;
        var refusal = _playback is not null ? NativeResult.WrongState
            : PatternImage.Decode(image, _board) is null ? NativeResult.BadPattern
            : bytes > _board.ScheduleBytes ? NativeResult.NoRoom
            : NativeResult.Ok;
        if (refusal != NativeResult.Ok)
        {
            return request.Answer(refusal);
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

        (_playback, _steps) = (new(source, TimeSpan.FromMicroseconds(periodUs), first, request.Word(3), Now), 0);
        Step(source);
        return Ok(request, _latches);
    }

    private NativeFrame Halt(NativeFrame request)
    {
        _playback = null;
        return Ok(request, (uint)_steps);
    }

    private bool Step(StepSource source)
    {
        if (_playback?.Source != source)
        {
            return false;
        }

        StepTo(_playback, _steps + 1);
        return true;
    }

    // Patterns that came and went while nobody looked are only counted.
    private void StepTo(Playback playback, long steps)
    {
        if (steps > _steps)
        {
            _latches += (uint)(steps - _steps - 1);
            _steps = steps;
            _playback = steps == playback.Count ? null : playback;
            Hold(_schedule[(int)((playback.First + steps - 1) % _schedule.Count)], LatchCause.Schedule);
        }
    }

    private uint MakeSafe(LatchCause cause)
    {
        Hold(PatternImage.Encode(SurfacePattern.Filled(_board.Elements, _board.Has(NativeFeatures.Off) ? SurfacePattern.Off : 0), _board.Bits), cause);
        return _latches;
    }

    private bool Hold(byte[] image, LatchCause cause)
    {
        if (PatternImage.Decode(image, _board) is not { } pattern)
        {
            return false;
        }

        (_held, _cause, _samples) = (image, cause, []);
        _playback = cause == LatchCause.Schedule ? _playback : null;
        _latches++;
        _latch(pattern);
        return true;
    }

    private sealed record Playback(StepSource Source, TimeSpan Period, uint First, uint Count, TimeSpan Started);
}
