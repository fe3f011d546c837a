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

/// <summary>One pass through a tracked series.</summary>
/// <param name="Series">The blocks.</param>
/// <param name="Shot">The shot of each.</param>
/// <param name="FirstIndex">The place of its first block in the job.</param>
/// <param name="MayStore">Whether the board may play it from its memory.</param>
internal sealed record Pass(TrackedSeries Series, Func<int, Shot> Shot, long FirstIndex, bool MayStore);

/// <summary>
/// Captures tracked series. On a radio that can lose sync, a block counts only once the reference after it has shown that
/// sync held. Where drift is expected, the last reference that counts is captured again after any break, and the blocks that
/// follow are turned by its change of phase, so the whole job keeps one phase reference.
/// </summary>
internal sealed class TrackedCapture(Apparatus devices, Findings findings, CancellationToken cancellation)
{
    private readonly SampleRadio? _radio = devices.Radio.Find<SampleRadio>();
    private readonly ISampleKeeper? _keeper = devices.Radio.Find<ISampleKeeper>();
    private SchedulePlayer? _player;
    private (Shot Shot, long Index, Reading Reading)? _anchor;
    private (double Received, double Sensed)? _turn;

    public bool KeepsSync => _radio is not null;

    /// <summary>Whether the raw samples are kept, block by block as the series has them.</summary>
    public bool KeepsSamples => _keeper is not null;

    /// <summary>Notes a reference that counts.</summary>
    public void Anchor(Shot shot, long index, Reading reading)
    {
        _anchor = (shot, index, reading);
        _radio?.ReferenceSignal = shot.Transmit;
        if (_radio?.Receiver is { Locked: false } receiver)
        {
            // A resumed job takes up the timing that it had.
            receiver.Expect(reading.Channel(shot.Transmit), shot.Frame);
        }
    }

    /// <summary>The readings from one block on, in order. Each is final once it is yielded.</summary>
    public IEnumerable<TakenBlock> From(int first, Pass pass)
    {
        var (series, continuous, start) = (pass.Series, pass.MayStore && devices.Settings.Mode == CaptureMode.Continuous, first);
        _player = null;
        while (first < series.BlockCount)
        {
            int last = Math.Min(first + (continuous ? devices.Settings.SegmentBlocks : 1), series.BlockCount) - 1;
            while (KeepsSync && !series.IsReference(last))
            {
                last++;
            }

            List<TakenBlock> group = [];
            foreach (var taken in devices.Retrying(() => continuous ? Continuous(pass, first, last) : Stepwise(pass, first, last, group)))
            {
                _keeper?.Append(first++, taken);
                yield return taken;
            }

            first = last + 1;
        }

        _keeper?.Finish();
        if (_radio is not null && start < series.BlockCount)
        {
            Report(_radio.Receiver, findings);
        }
    }

    public static void Report(BurstReceiver receiver, Findings findings)
    {
        findings.Figures["carrierOffsetHz"] = receiver.CarrierOffsetHz;
        findings.Figures["clockOffsetPpm"] = receiver.ClockOffsetPpm;
        if (receiver.EchoWarning is { } echoes)
        {
            findings.Warn(echoes);
        }
    }

    public static void RequireNoSensing(TrackedSeries series, string what)
    {
        if (series.ReferencePattern.Combiner is not null)
        {
            throw new BadInputException($"{what} cannot fetch what a hybrid surface senses in each block.", "Run the hris model with capture.mode 'stepwise'.");
        }
    }

    // A further try keeps what the last one took, unless sync was lost since.
    private List<TakenBlock> Stepwise(Pass pass, int first, int last, List<TakenBlock> taken)
    {
        if (_turn is null || _radio?.Receiver.Locked == false)
        {
            taken.Clear();
            _turn = null;
            _radio?.ReferenceSignal = _anchor?.Shot.Transmit;
            Join(pass.Series.References.Required && _anchor is var (shot, index, _) ? devices.TakeOnce(shot, index) : null);
        }

        _radio?.ReferenceSignal = pass.Series.ReferenceSignal;
        for (int k = first + taken.Count; k <= last; k++)
        {
            var shot = pass.Shot(k);
            taken.Add(Turned(Taken(shot, devices.TakeOnce(shot, pass.FirstIndex + k))));
        }

        return taken;
    }

    // Storing the next segment is a break too.
    private List<TakenBlock> Continuous(Pass pass, int first, int last)
    {
        var series = pass.Series;
        (Shot Shot, long Index)[] anchor = _anchor is var (own, index, _) && own.Pattern.Equals(series.ReferencePattern) && own.Transmit.Data.AsSpan().SequenceEqual(series.ReferenceSignal.Data)
            ? [(own with { Transmit = series.ReferenceSignal }, index)]
            : [];
        (Shot Shot, long Index)[] shots = [.. anchor, .. Enumerable.Range(first, last - first + 1).Select(k => (pass.Shot(k), pass.FirstIndex + k))];
        _player ??= Player(pass, _radio!);
        _radio!.ReferenceSignal = series.ReferenceSignal;
        if (!_radio.Receiver.Locked)
        {
            devices.TakeOnce(shots[0].Shot, shots[0].Index);
        }

        List<TakenBlock> played = [];
        _player.Play(
            [.. shots.Select(one => (one.Shot.Pattern, new BlockRequest(one.Index, one.Shot.Frame, one.Shot.Transmit)))],
            received => played.Add(Taken(shots[played.Count].Shot, Reading.Of(new CapturedBlock(received), _radio.Waveform.Subcarriers))),
            cancellation);
        findings.Figures["boardClockPpm"] = _player.BoardClockPpm;
        Join(anchor.Length > 0 ? played[0].Reading : null);
        return [.. played.Skip(anchor.Length).Select(Turned)];
    }

    private SchedulePlayer Player(Pass pass, SampleRadio radio)
    {
        var (surface, settings, series) = (devices.Surface, devices.Settings, pass.Series);
        var schedule = surface.Find<IStoredSchedule>() ?? throw new BadInputException("This board cannot play a stored schedule.", "Set capture.mode to stepwise.");
        RequireNoSensing(series, "Continuous capture");
        int longest = Enumerable.Range(0, series.BlockCount).Max(k => pass.Shot(k).Transmit.Columns);
        var slots = new SlotPlan(radio.Waveform, longest, devices.SettleTime, TimeSpan.FromMilliseconds(settings.DwellMs));
        double silenceMs = (settings.SegmentBlocks + series.References.Every + 20) * slots.Period.TotalMilliseconds;
        if (surface.Find<IWatchdog>() is not null && settings.WatchdogMs > 0 && silenceMs > settings.WatchdogMs)
        {
            throw new BadInputException($"A segment lasts up to {silenceMs:F0} ms, so the board's watchdog would end it.", "Lower capture.segmentBlocks, or raise capture.watchdogMs.");
        }

        findings.Figures["slotSeconds"] = slots.Period.TotalSeconds;
        return new SchedulePlayer(radio, schedule, slots, series.ReferencePattern, series.OppositePattern);
    }

    private void Join(Reading? again)
    {
        double Angle(Reading? now, Reading? before) => now is null || before is null || now.Samples.Data.AsSpan().SequenceEqual(before.Samples.Data)
            ? 0
            : Vectors.Inner(now.Channel(_anchor!.Value.Shot.Transmit), before.Channel(_anchor.Value.Shot.Transmit)).Phase;
        _turn = (Angle(again, _anchor?.Reading), Angle(again?.SensedPart(), _anchor?.Reading.SensedPart()));
    }

    private TakenBlock Taken(Shot shot, Reading reading) =>
        new(shot, reading, _keeper is not null && _radio?.Last is { } last ? last with { Window = last.Window.ToArray() } : null);

    private TakenBlock Turned(TakenBlock taken) => _turn is var (received, sensed) and not (0, 0)
        ? taken with { Reading = taken.Reading.Scaled(Complex.FromPolarCoordinates(1, received), Complex.FromPolarCoordinates(1, sensed)), Turn = received }
        : taken;
}
