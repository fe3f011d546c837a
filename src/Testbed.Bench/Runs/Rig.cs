using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>An open bench, real or simulated. However it ends, disposing leaves the transmitter off and the surface safe.</summary>
internal sealed class Rig : IDisposable
{
    private readonly SurfaceRig _board;
    private IRadio? _radio;
    private IWatchdog? _armed;
    private (TrialSource Source, Air Air)? _simulation;

    private Rig(SurfaceRig board, ExperimentDesign design, JobContext job)
    {
        (_board, Design, Job) = (board, design, job);
        Symbols = design.DrawSymbols(Settings.Seed);
        Findings = new Findings(job.Logger);
    }

    public ExperimentDesign Design { get; }

    public Settings Settings => Design.Settings;

    /// <summary>The symbols that the training carries.</summary>
    public ArraySet Symbols { get; }

    public JobContext Job { get; }

    public Findings Findings { get; }

    public ISurface Surface => _board.Surface;

    public IRadio Radio => _radio!;

    public DeviceIdentity SurfaceIdentity => new() { Driver = _board.Info.Driver, Identity = _board.Info.Serial, Firmware = _board.Info.Firmware, Simulated = _board.Emulated is not null };

    public DeviceIdentity RadioIdentity { get; private set; } = new();

    /// <summary>Set once a job has applied the pattern that it means to leave on.</summary>
    public bool KeepPattern { get; set; }

    /// <summary>The simulated channel, for metrics only; null on a real bench.</summary>
    public Air? Air => _simulation?.Air;

    /// <param name="settings">The bench and the experiment.</param>
    /// <param name="job">The log and the cancellation.</param>
    /// <param name="folder">Where the radio may keep raw samples.</param>
    /// <param name="check">Called once the board has said what it is, before the radio is touched.</param>
    public static Rig Open(Settings settings, JobContext job, RunFolder? folder = null, Action<Rig>? check = null)
    {
        settings = ExperimentDesign.Resolve(settings);
        var board = job.OutsideSurface is { } outside
            ? new SurfaceRig { Surface = outside, Info = outside.Open(job.Cancellation) }
            : SurfaceRig.Open(settings.Surface, MeasurementModel.Named(settings.Model).WantedSurface(settings), settings.Seed, job.Logger, job.Cancellation);
        Rig? rig = null;
        try
        {
            job.AdmitBoard(settings, board.Info);
            rig = new Rig(board, Aside.Run(() => new ExperimentDesign(settings, board.Info), job.Cancellation), job);
            check?.Invoke(rig);
            rig.Start(folder);
            return rig;
        }
        catch
        {
            // A refused experiment has changed nothing, so the board keeps its pattern.
            if (rig?._radio is { } radio)
            {
                rig.Attempt("switch the transmitter off", radio.StopTransmitting);
                rig.Attempt("close the radio", radio.Dispose);
            }

            board.Dispose();
            job.OutsideSurface?.Dispose();
            throw;
        }
    }

    /// <summary>A capture with the simulator's truth, for metrics only; null on a real bench.</summary>
    public Trial? TrialOf(ArraySet blocks) => _simulation is var (source, air) ? source.Trial(air, blocks, Symbols) : null;

    /// <summary>Block <paramref name="block"/> of the training, captured again while it is lost or in doubt.</summary>
    public CapturedBlock Capture(int block) => Retrying(() => CaptureOnce(block));

    public CapturedBlock Capture(SurfacePattern pattern, BlockRequest request) => Retrying(() => CaptureOnce(pattern, request));

    /// <summary>Any reading under a pattern, taken again until the pattern is known to have held throughout.</summary>
    public T Measure<T>(SurfacePattern pattern, Func<T> read) => Retrying(() => MeasureOnce(pattern, read));

    /// <summary>One try at a block of the training, which may throw <see cref="BlockLostException"/>.</summary>
    public CapturedBlock CaptureOnce(int block) =>
        CaptureOnce(Design.Training.Pattern(block), new BlockRequest(block, Design.Training.Frame(block), Design.Training.Transmit(block, Symbols)));

    /// <summary>Repeats work that loses its blocks, as often as the settings allow.</summary>
    public T Retrying<T>(Func<T> work)
    {
        for (int attempt = 0; ; attempt++)
        {
            try
            {
                return work();
            }
            catch (BlockLostException e) when (attempt < Settings.Capture.Retries)
            {
                Job.Logger.LogInformation("Capturing again: {Cause}", e.Cause);
                Findings.Count("recapturedBlocks");
            }
        }
    }

    public void Apply(SurfacePattern pattern)
    {
        Job.Cancellation.ThrowIfCancellationRequested();
        Surface.Apply(pattern, Job.Cancellation);
        Job.PatternApplied(Design.Surface, pattern);
    }

    public void Dispose()
    {
        Attempt("switch the transmitter off", Radio.StopTransmitting);
        if (!KeepPattern)
        {
            Attempt("put the surface in its safe state", Surface.MakeSafe);
        }

        Attempt("disarm the watchdog", () => _armed?.Disarm());
        Attempt("close the radio", Radio.Dispose);
        _board.Dispose();
        Job.OutsideSurface?.Dispose();
    }

    private ISensing Sensing => Surface.Find<ISensing>()
        ?? throw new BadInputException($"The '{_board.Info.Driver}' board senses nothing.", "Use a hybrid surface, or another model.");

    public CapturedBlock CaptureOnce(SurfacePattern pattern, BlockRequest request) => MeasureOnce(pattern, () =>
    {
        var block = new CapturedBlock(
            Radio.Capture(request, Job.Cancellation),
            pattern.Combiner is null ? null : Sensing.ReadSensed(request.Transmit.Columns, Job.Cancellation));
        if (block.Received.Columns != request.Transmit.Columns)
        {
            throw new DeviceFaultException($"The radio gave {block.Received.Columns} symbols for a block of {request.Transmit.Columns}.", "Its driver must return one column a symbol.");
        }

        return double.IsFinite(block.Received.Energy + (block.Sensed?.Energy ?? 0))
            ? block
            : throw new BlockLostException($"Block {request.Index} holds NaN or infinite samples.", "Check the radio's gain and its flowgraph.");
    });

    private T MeasureOnce<T>(SurfacePattern pattern, Func<T> read)
    {
        Apply(pattern);
        Settle();
        T reading = read();
        return Surface.Confirm(Job.Cancellation)
            ? reading
            : throw new BlockLostException("The board lost its pattern during a capture.", "Check its power supply and its cable.");
    }

    private void Start(RunFolder? folder)
    {
        foreach (string warning in Design.Warnings)
        {
            Findings.Warn(warning);
        }

        IEmulatedSurface? heard = null;
        if (Design.Radio.IsSimulated(Settings))
        {
            var readBack = _board.Emulated is null ? new ReadBackSurface(_board, Job.Cancellation) : null;
            var source = new TrialSource(Design, readBack is null ? null : readBack.ResponseTo);
            _simulation = (source, source.Air(Settings.Seed, Symbols));
            heard = _board.Emulated ?? readBack;
        }

        _radio = Design.Radio.Create(new RadioContext(Design, Symbols, Air, heard, folder, Findings, Job));
        var info = _radio.Open(Job.Cancellation);
        RadioIdentity = new DeviceIdentity { Driver = info.Driver, Identity = info.Identity, Simulated = heard is not null };
        if (Settings.Capture.WatchdogMs > 0 && Surface.Find<IWatchdog>() is { } watchdog)
        {
            watchdog.Arm(TimeSpan.FromMilliseconds(Settings.Capture.WatchdogMs + Settings.Surface.SettleTimeMs), Job.Cancellation);
            _armed = watchdog;
        }
    }

    private void Settle()
    {
        // Sleeping is never short of the time asked for, but its grain is a millisecond.
        var time = TimeSpan.FromMilliseconds(Settings.Surface.SettleTimeMs);
        long start = Stopwatch.GetTimestamp();
        if (time.TotalMilliseconds >= 1)
        {
            Job.Cancellation.WaitHandle.WaitOne((int)time.TotalMilliseconds);
            Job.Cancellation.ThrowIfCancellationRequested();
        }

        while (Stopwatch.GetElapsedTime(start) < time)
        {
            Thread.SpinWait(20);
        }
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
            Findings.Warn($"Could not {what}: {e.Message}");
        }
    }
}
