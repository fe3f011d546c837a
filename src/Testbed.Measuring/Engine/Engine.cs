using System.Diagnostics;

namespace Testbed.Measuring;

/// <summary>
/// Shots in, readings out. It alone settles, confirms, retries, plays references, journals and makes safe. While its
/// journal has readings left, they answer in place of the devices, so a procedure resumes by running again.
/// </summary>
internal sealed class Engine(ISurface surface, SurfaceInfo info, CaptureSettings settings, TimeSpan settle, Findings findings, JobContext job) : IDisposable
{
    private readonly Apparatus _devices = new(surface, info, settings, settle, findings, job);
    private Logbook _log = new(null, TimeSpan.Zero);
    private readonly Timeline _timeline = new();
    private References? _references;
    private TrackedCapture? _capture;
    private bool _paused;

    // The place of the next reading in the job; one that was lost and is captured again keeps its own.
    private long _index;

    /// <summary>The number of readings so far, references included.</summary>
    public long Readings => _log.Count;

    /// <summary>The time of the last reading, from the start of the job.</summary>
    public double Seconds => _log.Seconds;

    /// <summary>Rises when the references show that the earlier batches are not of the present channel.</summary>
    public int Changes => _timeline.Changes;

    /// <summary>Whether a block can be taken again after its series; a recording has one place for each.</summary>
    public bool CanRetake => _capture?.KeepsSamples != true;

    public bool ReadsPhase => _devices.Meter is null;

    /// <summary>The frequencies of an instrument that sweeps; null for the carrier alone.</summary>
    public IReadOnlyList<double>? FrequenciesHz => _devices.Analyser?.FrequenciesHz;

    /// <summary>Whether a reading may be older than the request for it, so that <see cref="FindLag"/> applies.</summary>
    public bool MayLag => _devices.Radio.Find<ILaggingMeter>() is not null;

    public int SurfaceRetries => surface.Retries;

    /// <summary>The bias of each state, on a board that is driven by voltages.</summary>
    public IReadOnlyList<double>? BiasVolts => surface.Find<IBiasVoltages>()?.Volts;

    /// <summary>A wait after each pattern, beyond that of the settings.</summary>
    public TimeSpan ExtraSettling { get => _devices.ExtraSettling; set => _devices.ExtraSettling = value; }

    /// <summary>Opens the radio, which is then ours to close. With <paramref name="references"/>, every series is tracked.</summary>
    public RadioInfo Connect(IRadio radio, References? references, SignalGenerator? generator = null, Turntable? turntable = null)
    {
        var found = _devices.Connect(radio, generator, turntable);
        (_references, _capture) = (references, new TrackedCapture(_devices, findings, job.Cancellation));
        return found;
    }

    /// <summary>Replays the journal, and then adds to it; <paramref name="elapsed"/> is the time since the job began.</summary>
    public void Keep(Journal journal, TimeSpan elapsed) => _log = new Logbook(journal, elapsed);

    /// <summary>One reading as it comes, with no reference around it.</summary>
    public Reading Read(Shot shot)
    {
        long index = _index++;
        return Replay(shot, index) ?? _log.Store(shot, Take(shot, index));
    }

    /// <summary>A reading for each shot of a series, all of one channel: where the bench plays references, drift is taken out and what was disturbed is taken again.</summary>
    /// <param name="series">The shots.</param>
    /// <param name="symbols">The data that they carry.</param>
    /// <param name="stage">What the progress is called.</param>
    /// <param name="firstFrame">The frame that the series starts in.</param>
    /// <param name="mayStore">Whether the board may play it from its memory, if the settings ask for that.</param>
    public Batch ReadAll(Series series, ArraySet symbols, string stage, int firstFrame = 0, bool mayStore = false) =>
        ReadAll(series, symbols, firstFrame, mayStore, (done, total) => job.Progress(new JobProgress(stage, done, total)));

    /// <summary>Any number of readings in level memory: batch after batch, all on the scale and phase of the first.</summary>
    public IEnumerable<Batch> Stream(int count, Func<int, SurfacePattern> pattern, ComplexMatrix pilots, string stage, int batchSize)
    {
        for (int first = 0; first < count; first += batchSize)
        {
            int start = first, size = Math.Min(batchSize, count - first);
            yield return ReadAll(Series.Of(size, k => pattern(start + k), pilots), new ArraySet(), 0, mayStore: true, (done, total) =>
                job.Progress(new JobProgress(stage, start + ((long)done * size / total), count)));
        }
    }

    /// <summary>
    /// Switches from a settled pattern to a shot's and reads without settling: at most <paramref name="most"/> times within
    /// the window, and <paramref name="after"/> times past it. The times count from the switch.
    /// </summary>
    public IReadOnlyList<Reading> Watch(SurfacePattern from, Shot to, TimeSpan window, int most, int after)
    {
        // Later readings get the same simulated noise however many the clock allowed.
        long first = _index;
        _index += most + after + 1;
        return _log.ReplayTogether(to) ?? _log.StoreTogether(to, _devices.Retrying(() =>
        {
            _devices.Prepare();
            _devices.Hold(from, from.Equals(_devices.Applied) ? TimeSpan.Zero : window);
            _devices.Apply(to.Pattern);
            long start = Stopwatch.GetTimestamp();
            List<Reading> readings = [];
            while (readings.Count < after || readings[^after].Seconds < window.TotalSeconds)
            {
                _devices.Wait((window * Math.Min(1, (double)readings.Count / most)) - Stopwatch.GetElapsedTime(start));
                double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
                readings.Add(_devices.Listen(to, first + readings.Count) with { Seconds = seconds });
            }

            _devices.Confirm();
            return readings;
        }));
    }

    /// <summary>Applies a pattern, and waits under it; a replay does neither.</summary>
    public void Hold(SurfacePattern pattern, TimeSpan time)
    {
        _paused = true;
        if (!_log.Replaying)
        {
            _devices.Hold(pattern, time > TimeSpan.Zero ? time : TimeSpan.FromTicks(1));
        }
    }

    /// <summary>Says that the channel was changed on purpose, so that later references are not compared with earlier ones.</summary>
    public void NewChannel() => _timeline.Clear();

    /// <summary>The pattern that the board says it holds; null when it cannot say.</summary>
    public SurfacePattern? ReadBack() => surface.Find<IReadBack>()?.ReadPattern(job.Cancellation);

    /// <summary>Takes the next readings with the turntable at that angle; a replay does not move it.</summary>
    public void Turn(double angleDeg)
    {
        _devices.AngleDeg = angleDeg;
        _log.Witnesses.Clear();
        NewChannel();
    }

    /// <summary>Where the turntable says it stands; null when it cannot say.</summary>
    public double? TurntableDeg() => _devices.Turntable?.Locate(job.Cancellation);

    /// <summary>Watches a meter while patterns change; null when they make no clear difference to it.</summary>
    public FoundLag? FindLag(IReadOnlyList<SurfacePattern> candidates)
    {
        _devices.Prepare();
        void Show(int candidate)
        {
            _devices.Apply(candidates[candidate]);
            _devices.Wait(_devices.SettleTime);
        }

        return _devices.Retrying(() => new LagFinder(_devices.Radio.Find<ILaggingMeter>()!, Show, job.Cancellation).Find(candidates.Count));
    }

    /// <summary>Says that time has passed, so the last reference cannot open the next batch.</summary>
    public void NotePause() => _paused = true;

    /// <summary>Switches the transmitter off until the next reading.</summary>
    public void Rest() => _devices.Rest();

    /// <summary>Applies the pattern that is to stay on after the job.</summary>
    public void Leave(SurfacePattern pattern)
    {
        _devices.Apply(pattern);
        _devices.KeepPattern = true;
    }

    public void Dispose() => _devices.Dispose();

    private Batch ReadAll(Series series, ArraySet symbols, int firstFrame, bool mayStore, Action<int, int> progress)
    {
        if (_references is null)
        {
            List<Reading> readings = [];
            while (readings.Count < series.BlockCount)
            {
                readings.Add(Read(series.Shot(readings.Count, symbols, firstFrame)));
                Report(readings.Count, series.BlockCount);
            }

            return new Batch(readings, new ArraySet()) { FrequenciesHz = FrequenciesHz };
        }

        var whole = new TrackedSeries(series, _references);
        _timeline.Begin(whole);
        Play(whole, symbols, firstFrame, mayStore, done => Report(done, whole.BlockCount));

        // The latest first, and a stretch at a time: while someone passes, the earlier readings only seem to be of another channel.
        int retaken = 0, most = CanRetake ? (2 * series.BlockCount) + (4 * _references.Every) : 0;
        for (int[] spoilt; (spoilt = _timeline.Spoilt()).Length > 0;)
        {
            if (retaken >= most)
            {
                findings.Doubt("The references show movement, and the readings that it spoilt could not all be taken again. Keep people and the antennas still, and measure again.");
                break;
            }

            findings.Warn("The references showed movement, or a jump of the radio's gain or phase. The readings that it spoilt were taken again.");
            int[] next = [.. spoilt.TakeLast(_references.Every)];
            Play(new TrackedSeries(whole, next), symbols, firstFrame, mayStore: false, _ => job.Cancellation.ThrowIfCancellationRequested());
            retaken += next.Length;
            findings.Count("retakenBlocks", next.Length);
        }

        return _timeline.Finish() with { FrequenciesHz = FrequenciesHz };

        void Report(int done, int total)
        {
            if (_log.IsLive)
            {
                progress(done, total);
                job.Cancellation.ThrowIfCancellationRequested();
            }
        }
    }

    private void Play(TrackedSeries series, ArraySet symbols, int firstFrame, bool mayStore, Action<int> progress)
    {
        // The reference that has just closed one stretch also opens the next.
        int k = !_paused && !_capture!.KeepsSync && _timeline.Precedes(_index, firstFrame + series.Frame(0)) ? 1 : 0;
        var pass = new Pass(series, block => series.Shot(block, symbols, firstFrame), _index - k, mayStore);
        (_index, _paused) = (pass.FirstIndex + series.BlockCount, false);
        void Note(Shot shot, Reading reading)
        {
            _timeline.Add(series.InnerBlock(k), pass.FirstIndex + k, shot.Frame, reading);
            if (series.IsReference(k))
            {
                _capture!.Anchor(shot, pass.FirstIndex + k, reading);
            }

            progress(++k);
        }

        while (k < series.BlockCount && pass.Shot(k) is var shot && Replay(shot, pass.FirstIndex + k, series.IsReference(k)) is { } stored)
        {
            Note(shot, stored);
        }

        foreach (var taken in _capture!.From(k, pass))
        {
            Note(taken.Shot, _log.Store(taken.Shot, taken.Reading));
        }
    }

    private Reading Take(Shot shot, long index) => _devices.Retrying(() => _devices.TakeOnce(shot, index));

    private Reading? Replay(Shot shot, long index, bool isReference = false)
    {
        job.Cancellation.ThrowIfCancellationRequested();
        if (_log.Replay(shot, FrequenciesHz?.Count ?? 1) is not { } reading)
        {
            _devices.Prepare();

            // Enough references show a change by themselves, and mend it.
            _log.Witnesses.Check(shot.Frame, Take, findings, needed: () => _references is not { Required: false } || !_timeline.CanJudge);
            return null;
        }

        _log.Witnesses.Add(shot, index, reading, isReference);
        return reading;
    }
}
