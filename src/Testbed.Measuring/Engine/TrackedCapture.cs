namespace Testbed.Measuring;

/// <summary>A reading as it counts, and what a recording needs of it.</summary>
/// <param name="Shot">What was asked for.</param>
/// <param name="Reading">The reading, turned to the series' phase reference.</param>
/// <param name="Reception">Its raw samples, where they are kept.</param>
/// <param name="Turn">The angle by which it was turned, in radians.</param>
internal sealed record TakenBlock(Shot Shot, Reading Reading, Reception? Reception = null, double Turn = 0);

/// <summary>A radio that keeps the raw samples of each block that counts.</summary>
internal interface ISampleKeeper
{
    void Append(int block, TakenBlock taken);

    /// <summary>Describes the samples once every block is there.</summary>
    void Finish();
}

/// <summary>
/// Captures a tracked series. On a radio that can lose sync, a block counts only once the reference after it has shown
/// that sync held. After any break the last reference that counts is captured again, and the blocks that follow are
/// turned by its change of phase, so the whole series keeps one phase reference.
/// </summary>
internal sealed class TrackedCapture
{
    private readonly TrackedSeries _series;
    private readonly Apparatus _devices;
    private readonly Func<int, Shot> _shot;
    private readonly long _firstIndex;
    private readonly Findings _findings;
    private readonly CancellationToken _cancellation;
    private readonly SampleRadio? _radio;
    private readonly ISampleKeeper? _keeper;
    private SchedulePlayer? _player;
    private (int Block, Reading Reading)? _anchor;
    private (double Received, double Sensed)? _turn;

    public TrackedCapture(TrackedSeries series, Apparatus devices, Func<int, Shot> shot, long firstIndex, Findings findings, CancellationToken cancellation)
    {
        (_series, _devices, _shot, _firstIndex, _findings, _cancellation) = (series, devices, shot, firstIndex, findings, cancellation);
        (_radio, _keeper) = (devices.Radio.Find<SampleRadio>(), devices.Radio.Find<ISampleKeeper>());
        _radio?.ReferenceSignal = series.ReferenceSignal;
    }

    /// <summary>The readings after those already stored, in order. Each is final once it is yielded.</summary>
    public IEnumerable<(Shot Shot, Reading Reading)> After(IReadOnlyList<Reading> stored, bool mayStore)
    {
        bool continuous = mayStore && _devices.Settings.Mode == CaptureMode.Continuous;
        int lastReference = Enumerable.Range(0, stored.Count).LastOrDefault(_series.IsReference, -1);
        _anchor = lastReference < 0 ? null : (lastReference, stored[lastReference]);
        for (int first = stored.Count; first < _series.BlockCount;)
        {
            int last = Math.Min(first + (continuous ? _devices.Settings.SegmentBlocks : 1), _series.BlockCount) - 1;
            while (_radio is not null && !_series.IsReference(last))
            {
                last++;
            }

            List<TakenBlock> group = [];
            foreach (var taken in _devices.Retrying(() => continuous ? Continuous(first, last) : Stepwise(first, last, group)))
            {
                _keeper?.Append(first, taken);
                _anchor = _series.IsReference(first) ? (first, taken.Reading) : _anchor;
                first++;
                yield return (taken.Shot, taken.Reading);
            }
        }

        _keeper?.Finish();
        if (_radio is not null && stored.Count < _series.BlockCount)
        {
            Report(_radio.Receiver, _findings);
        }
    }

    public static void Report(BurstReceiver receiver, Findings findings)
    {
        findings.Figures["carrierOffsetHz"] = receiver.CarrierOffsetHz;
        findings.Figures["clockOffsetPpm"] = receiver.ClockOffsetPpm;
    }

    public static void RequireNoSensing(TrackedSeries series, string what)
    {
        if (series.ReferencePattern.Combiner is not null)
        {
            throw new BadInputException($"{what} cannot fetch what a hybrid surface senses in each block.", "Run the hris model with capture.mode 'stepwise'.");
        }
    }

    // A further try keeps what the last one took, unless sync was lost since.
    private List<TakenBlock> Stepwise(int first, int last, List<TakenBlock> taken)
    {
        if (_turn is null || _radio?.Receiver.Locked == false)
        {
            taken.Clear();
            _turn = null;
            Join(_anchor is var (block, _) ? TakeOnce(block).Reading : null);
        }

        while (first + taken.Count <= last)
        {
            taken.Add(Turned(TakeOnce(first + taken.Count)));
        }

        return taken;
    }

    // Storing the next segment is a break too.
    private List<TakenBlock> Continuous(int first, int last)
    {
        int[] anchor = _anchor is var (block, _) ? [block] : [], blocks = [.. anchor, .. Enumerable.Range(first, last - first + 1)];
        Shot[] shots = Array.ConvertAll(blocks, k => _shot(k));
        _player ??= Player(_radio!);
        if (!_radio!.Receiver.Locked)
        {
            TakeOnce(blocks[0]);
        }

        List<TakenBlock> played = [];
        _player.Play(
            [.. shots.Zip(blocks, (shot, k) => (shot.Pattern, new BlockRequest(_firstIndex + k, shot.Frame, shot.Transmit)))],
            received => played.Add(Taken(shots[played.Count], Reading.Of(new CapturedBlock(received)))),
            _cancellation);
        _findings.Figures["boardClockPpm"] = _player.BoardClockPpm;
        Join(anchor.Length > 0 ? played[0].Reading : null);
        return [.. played.Skip(anchor.Length).Select(Turned)];
    }

    private SchedulePlayer Player(SampleRadio radio)
    {
        var (surface, settings) = (_devices.Surface, _devices.Settings);
        var schedule = surface.Find<IStoredSchedule>() ?? throw new BadInputException("This board cannot play a stored schedule.", "Set capture.mode to stepwise.");
        RequireNoSensing(_series, "Continuous capture");
        int longest = Enumerable.Range(0, _series.BlockCount).Max(k => _shot(k).Transmit.Columns);
        var slots = new SlotPlan(radio.Waveform, longest, _devices.SettleTime, TimeSpan.FromMilliseconds(settings.DwellMs));
        double silenceMs = (settings.SegmentBlocks + _series.Every + 20) * slots.Period.TotalMilliseconds;
        if (surface.Find<IWatchdog>() is not null && settings.WatchdogMs > 0 && silenceMs > settings.WatchdogMs)
        {
            throw new BadInputException($"A segment lasts up to {silenceMs:F0} ms, so the board's watchdog would end it.", "Lower capture.segmentBlocks, or raise capture.watchdogMs.");
        }

        _findings.Figures["slotSeconds"] = slots.Period.TotalSeconds;
        return new SchedulePlayer(radio, schedule, slots, _series.ReferencePattern, _series.OppositePattern);
    }

    private void Join(Reading? again)
    {
        double Angle(Reading? now, Reading? before) => now is null || before is null || now.Samples.Data.AsSpan().SequenceEqual(before.Samples.Data)
            ? 0
            : Vectors.Inner(now.Channel(_series.ReferenceSignal), before.Channel(_series.ReferenceSignal)).Phase;
        _turn = (Angle(again, _anchor?.Reading), Angle(again?.SensedPart(), _anchor?.Reading.SensedPart()));
    }

    private TakenBlock TakeOnce(int block)
    {
        var shot = _shot(block);
        return Taken(shot, _devices.TakeOnce(shot, _firstIndex + block));
    }

    private TakenBlock Taken(Shot shot, Reading reading) =>
        new(shot, reading, _keeper is not null && _radio?.Last is { } last ? last with { Window = last.Window.ToArray() } : null);

    private TakenBlock Turned(TakenBlock taken) => _turn is var (received, sensed) and not (0, 0)
        ? taken with { Reading = taken.Reading.Scaled(Complex.FromPolarCoordinates(1, received), Complex.FromPolarCoordinates(1, sensed)), Turn = received }
        : taken;
}
