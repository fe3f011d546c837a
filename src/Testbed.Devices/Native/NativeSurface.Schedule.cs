using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Devices;

// A stored schedule is played once through, and its last pattern stays on.
internal sealed partial class NativeSurface
{
    private byte[][] _schedule = [];
    private NativeSession? _uploadedIn;
    private Playback? _playback;

    private bool StepsByItself => _playback is { Source: not StepSource.Command };

    public void Upload(IReadOnlyList<SurfacePattern> patterns, CancellationToken cancellation)
    {
        var images = new List<byte[]>();
        long bytes = 0;
        foreach (var pattern in patterns)
        {
            images.Add(Encode(pattern));
            bytes += NativeProtocol.StoreOverhead + images[^1].Length;
            if (bytes > Board.ScheduleBytes)
            {
                throw new BadInputException(
                    $"The board on {link.Name} has room for {images.Count - 1} of these {patterns.Count} patterns ({Board.ScheduleBytes} bytes).",
                    "Store fewer, or send the patterns one by one.");
            }
        }

        (_schedule, _uploadedIn, _playback) = ([.. images], null, null);
        Run(session => WithSchedule(session, cancellation), cancellation);
    }

    public void Play(StepSource source, TimeSpan period, CancellationToken cancellation)
    {
        if (_schedule.Length == 0 || !Board.CanStepBy(source))
        {
            throw _schedule.Length == 0
                ? new BadInputException("No pattern is stored.", "Upload a schedule before playing it.")
                : new BadInputException($"The board on {link.Name} cannot step by {source.ToString().ToLowerInvariant()}.", "Step by command.");
        }

        double periodUs = source == StepSource.Timer ? Math.Round(period.TotalMicroseconds) : 0;
        if (source == StepSource.Timer && (periodUs < Math.Max(1, Board.MinPeriodMicroseconds) || periodUs > uint.MaxValue))
        {
            throw new BadInputException($"The board on {link.Name} cannot step every {period.TotalMicroseconds} µs.", $"Use a period from {Board.MinPeriodMicroseconds} µs to 71 minutes.");
        }

        _playback = null;
        Latch(source == StepSource.Command ? _schedule[0] : null, session => PlayFrom(session, 0, source, (uint)periodUs, cancellation), cancellation);
        _playback = new(source, 1);
    }

    public void Advance(CancellationToken cancellation)
    {
        if (_playback is not { Source: StepSource.Command, Steps: var next } || next == _schedule.Length)
        {
            throw new BadInputException("No stored pattern is waiting for a step by command.", "Play the schedule, stepped by command, from its start.");
        }

        // After a reboot, the watchdog or a step in doubt, the board is told its place instead.
        bool inStep = _receipt is not null;
        Latch(_schedule[next], session => (inStep ? session.Step(cancellation) : null) ?? PlayFrom(session, next, StepSource.Command, 0, cancellation), cancellation);
        _playback = _playback with { Steps = next + 1 };
    }

    public int Steps(CancellationToken cancellation) => StepsByItself ? StepsIn(Run(session => session.Status(cancellation), cancellation)) : _playback?.Steps ?? 0;

    public int Halt(CancellationToken cancellation)
    {
        Run(session => session.Call(NativeCommand.Halt, [], cancellation), cancellation);
        int steps = _playback?.Steps ?? 0;
        if (StepsByItself)
        {
            var status = Run(session => session.Status(cancellation), cancellation);
            steps = StepsIn(status);
            (_wanted, _receipt) = (_schedule[steps - 1], _receipt! with { Latches = status.Latches });
        }

        _playback = null;
        return steps;
    }

    /// <summary>Whether every latch since PLAY was a step of this schedule.</summary>
    private bool HasOnlyStepped(NativeStatus status) =>
        _receipt is { } played && played.Session == _session && status.Steps - 1 < _schedule.Length && status.Latches - played.Latches == status.Steps - 1;

    private int StepsIn(NativeStatus status)
    {
        if (HasOnlyStepped(status))
        {
            return (int)status.Steps;
        }

        (_receipt, _playback) = (null, null);
        throw new BlockLostException($"The board on {link.Name} broke off its schedule: it rebooted, its watchdog ran out, or it could not drive its elements.", "Check its power, and play the schedule again.");
    }

    private uint PlayFrom(NativeSession session, int first, StepSource source, uint periodUs, CancellationToken cancellation) =>
        WithSchedule(session, cancellation).Call(NativeCommand.Play, [(uint)source, periodUs, (uint)first, (uint)(_schedule.Length - first)], cancellation).Word(0);

    private NativeSession WithSchedule(NativeSession session, CancellationToken cancellation)
    {
        if (_uploadedIn != session)
        {
            session.Call(NativeCommand.Clear, [], cancellation);
            Array.ForEach(_schedule, image => session.Transfer(NativeCommand.Store, image, cancellation));
        }

        return _uploadedIn = session;
    }

    /// <summary>The steps are counted here only for playback by command.</summary>
    private sealed record Playback(StepSource Source, int Steps);
}
