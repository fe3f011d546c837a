using System.Diagnostics;

namespace Testbed.Measuring;

/// <summary>The open devices, and one try at a reading with them. Disposing leaves the transmitter off and the surface safe.</summary>
internal sealed class Apparatus(ISurface surface, SurfaceInfo info, CaptureSettings settings, TimeSpan settle, Findings findings, JobContext job) : IDisposable
{
    private IRadio? _radio;
    private IWatchdog? _armed;
    private SignalGenerator? _generator;
    private double? _facingDeg;
    private bool _ready;

    public ISurface Surface => surface;

    public IRadio Radio => _radio ?? throw new InvalidOperationException("No radio is connected.");

    public IPowerMeter? Meter { get; private set; }

    public INetworkAnalyser? Analyser { get; private set; }

    public Turntable? Turntable { get; private set; }

    /// <summary>Where the turntable must stand for the next reading; null leaves it alone.</summary>
    public double? AngleDeg { get; set; }

    public CaptureSettings Settings => settings;

    public TimeSpan SettleTime => settle + ExtraSettling;

    /// <summary>A wait after each pattern, beyond that of the settings.</summary>
    public TimeSpan ExtraSettling { get; set; }

    /// <summary>The pattern that was last applied.</summary>
    public SurfacePattern? Applied { get; private set; }

    public bool KeepPattern { get; set; }

    /// <summary>Opens the radio and the generator, which with the turntable are then ours to close, and arms the board's watchdog.</summary>
    public RadioInfo Connect(IRadio radio, SignalGenerator? generator, Turntable? turntable)
    {
        (_radio, _generator, Turntable) = (radio, generator, turntable);
        generator?.Open(job.Cancellation);
        var found = radio.Open(job.Cancellation);
        (Meter, Analyser) = (radio.Find<IPowerMeter>(), radio.Find<INetworkAnalyser>());
        if (settings.WatchdogMs > 0 && surface.Find<IWatchdog>() is { } watchdog)
        {
            watchdog.Arm(TimeSpan.FromMilliseconds(settings.WatchdogMs) + settle, job.Cancellation);
            _armed = watchdog;
        }

        _ready = true;
        return found;
    }

    /// <summary>Turns the table, and switches the generator on, unless that has been done.</summary>
    public void Prepare()
    {
        if (AngleDeg is { } angleDeg && angleDeg != _facingDeg)
        {
            Turntable!.MoveTo(angleDeg, job.Cancellation);
            _facingDeg = angleDeg;
        }

        _generator?.SwitchOn(job.Cancellation);
    }

    public void Rest()
    {
        _generator?.SwitchOff();
        Radio.StopTransmitting();
    }

    public void Apply(SurfacePattern pattern)
    {
        job.Cancellation.ThrowIfCancellationRequested();
        Applied = pattern;
        surface.Apply(pattern, job.Cancellation);
        job.PatternApplied(info, pattern);
    }

    /// <summary>Waits under a pattern, which is sent again each second so that a board's watchdog stays quiet.</summary>
    public void Hold(SurfacePattern pattern, TimeSpan time)
    {
        var slice = TimeSpan.FromMilliseconds(settings.WatchdogMs is > 0 and < 2000 ? settings.WatchdogMs / 2.0 : 1000);
        for (var left = time; left > TimeSpan.Zero; left -= slice)
        {
            Apply(pattern);
            Wait(left < slice ? left : slice);
        }
    }

    /// <summary>Applies, settles, reads and confirms; throws <see cref="BlockLostException"/> when it is worth another try.</summary>
    public Reading TakeOnce(Shot shot, long index)
    {
        Hold(shot.Pattern, ExtraSettling);
        Apply(shot.Pattern);
        Wait(settle);
        var reading = Listen(shot, index);
        Confirm();
        return reading;
    }

    /// <summary>A reading under whatever the surface holds at this moment.</summary>
    public Reading Listen(Shot shot, long index)
    {
        var reading = Meter is not null ? Reading.OfPower(Meter.ReadDbm(index, job.Cancellation)) : Capture(shot, index);
        return double.IsFinite(reading.Samples.Energy + (reading.Sensed?.Energy ?? 0))
            ? reading
            : throw new BlockLostException($"Block {index} holds NaN or infinite samples.", "Check the radio's gain and its flowgraph.");
    }

    public void Confirm()
    {
        if (!surface.Confirm(job.Cancellation))
        {
            throw new BlockLostException("The board lost its pattern during a capture.", "Check its power supply and its cable.");
        }
    }

    /// <summary>Repeats work that loses its readings, as often as the settings allow.</summary>
    public T Retrying<T>(Func<T> work)
    {
        for (int attempt = 0; ; attempt++)
        {
            try
            {
                return work();
            }
            catch (BlockLostException e) when (attempt < settings.Retries)
            {
                job.Logger.LogInformation("Capturing again: {Cause}", e.Cause);
                findings.Count("recapturedBlocks");
            }
        }
    }

    public void Wait(TimeSpan time)
    {
        // Sleeping is never short of the time asked for, but its grain is a millisecond.
        long start = Stopwatch.GetTimestamp();
        if (time.TotalMilliseconds >= 1)
        {
            job.Cancellation.WaitHandle.WaitOne((int)time.TotalMilliseconds);
        }

        job.Cancellation.ThrowIfCancellationRequested();
        while (Stopwatch.GetElapsedTime(start) < time)
        {
            Thread.SpinWait(20);
        }
    }

    public void Dispose()
    {
        Attempt("switch the generator off", () => _generator?.Dispose());
        Attempt("switch the transmitter off", () => _radio?.StopTransmitting());

        // A refused experiment has changed nothing, so the board keeps its pattern.
        if (!KeepPattern && (_ready || Applied is not null))
        {
            Attempt("put the surface in its safe state", surface.MakeSafe);
        }

        Attempt("disarm the watchdog", () => _armed?.Disarm());
        Attempt("close the turntable", () => Turntable?.Dispose());
        Attempt("close the radio", () => _radio?.Dispose());
    }

    private Reading Capture(Shot shot, long index)
    {
        // By its interface, a radio that sweeps gives a block for each frequency, one under the other.
        var block = Radio.Capture(new BlockRequest(index, shot.Frame, shot.Transmit), job.Cancellation);
        int symbols = shot.Transmit.Columns, frequencies = Analyser?.FrequenciesHz.Count ?? 1;
        if (block.Columns != symbols || block.Rows % frequencies != 0 || block.Rows == 0)
        {
            throw new DeviceFaultException(
                $"The radio gave {block.Rows} rows of {block.Columns} symbols for a block of {symbols}.",
                "Its driver must return one column a symbol, and one row for each antenna at each frequency.");
        }

        var sensing = shot.Pattern.Combiner is null ? null : surface.Find<ISensing>()
            ?? throw new BadInputException($"The '{info.Driver}' board senses nothing.", "Use a hybrid surface, or another model.");

        // A board reports each symbol's subcarriers in turn.
        var sensed = sensing?.ReadSensed(symbols * frequencies, job.Cancellation) is { } inTurn
            ? new ComplexArray(inTurn.Data, inTurn.Rows, inTurn.Columns / frequencies, frequencies).Permute(2, 0, 1).AsMatrix(2)
            : null;
        return Reading.Of(new CapturedBlock(block, sensed), frequencies);
    }

    // One device that is gone must not keep the others from being made safe, nor hide the first error, whatever its driver throws.
    private void Attempt(string what, Action step)
    {
        try
        {
            step();
        }
        catch (Exception e)
        {
            findings.Warn($"Could not {what}: {e.Message}");
        }
    }
}
