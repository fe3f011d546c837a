using System.Diagnostics;

namespace Testbed.Procedures;

/// <summary>An open bench: its engine, and what is known of its devices. Disposing leaves the transmitter off and the surface safe.</summary>
internal sealed class Rig : IDisposable
{
    private Design? _design;

    /// <summary>Opens the board alone.</summary>
    public Rig(IBench bench, JobContext job)
    {
        (Bench, Job, Findings) = (bench, job, new Findings(job.Logger));
        Board = bench.OpenBoard(job);
        Engine = new Engine(Board.Surface, Board.Info, bench.Settings.Capture, bench.Settings.SettleTime, Findings, job);
    }

    public IBench Bench { get; }

    public JobContext Job { get; }

    public Findings Findings { get; }

    public Engine Engine { get; }

    /// <summary>For what it says of itself; only the engine drives it.</summary>
    public IOpenBoard Board { get; }

    /// <summary>The design for the board as it really is.</summary>
    public Design Design => _design ??= Board.Design();

    public ExperimentSettings Settings => Design.Settings;

    /// <summary>The symbols that the training carries.</summary>
    public ArraySet Symbols => field ??= Design.DrawSymbols(Settings.Seed);

    public DeviceIdentity SurfaceIdentity => new() { Driver = Board.Info.Driver, Identity = Board.Info.Serial, Firmware = Board.Info.Firmware, Simulated = Board.Simulated };

    public DeviceIdentity RadioIdentity { get; private set; } = new();

    /// <summary>Null on a real bench.</summary>
    public IScorer? Scorer { get; private set; }

    /// <param name="bench">The bench and the experiment.</param>
    /// <param name="job">The log and the cancellation.</param>
    /// <param name="check">Called once the board has said what it is, before the radio is touched.</param>
    /// <param name="samples">Where the radio may keep raw samples.</param>
    public static Rig Open(IBench bench, JobContext job, Action<Rig>? check = null, RunFolder? samples = null)
    {
        var rig = new Rig(bench, job);
        try
        {
            job.AdmitBoard(rig.Board.Info);
            check?.Invoke(rig);
            rig.Connect(samples);
            return rig;
        }
        catch
        {
            rig.Dispose();
            throw;
        }
    }

    /// <summary>Refuses an experiment that its receiver cannot identify.</summary>
    public void RequireIdentifiable()
    {
        Aside.Run(() => Design.Require(Symbols), Job.Cancellation).ForEach(Findings.Warn);
        Design.Calibration.Doubts.ToList().ForEach(Findings.Doubt);
    }

    /// <summary>Plays the training, and decodes it. The capture is stored before any receiver can fail on it.</summary>
    public DecodedTraining Train(RunFolder folder, int firstFrame = 0)
    {
        var (before, clock) = (Engine.Readings, Stopwatch.StartNew());
        var assembled = Capture(firstFrame);
        Engine.Rest();
        Findings.Figures["captureSeconds"] = clock.Elapsed.TotalSeconds;
        Findings.Figures["surfaceRetries"] = Engine.SurfaceRetries;

        var blocks = Design.BlockFile(assembled, Symbols, Settings.Receiver);
        ArrayFile.Write(folder.Blocks, blocks);
        ArrayFile.Write(folder.Sent, Symbols);
        var (_, estimate) = Design.Receivers.Run(Settings.Receiver, blocks, Job.Cancellation);
        ArrayFile.Write(folder.Estimate, estimate.Arrays);
        return new(assembled, blocks, estimate with { Quality = DriftTracking.Review(blocks, estimate.Quality) }, (int)(Engine.Readings - before));
    }

    /// <summary>Plays the training, and gives its block file without the symbols.</summary>
    public ArraySet Capture(int firstFrame = 0) => Design.Assemble(Engine.ReadAll(Design.Training, Symbols, "Capturing", firstFrame, mayStore: true));

    public void Dispose()
    {
        Engine.Dispose();
        Board.Dispose();
    }

    private void Connect(RunFolder? samples)
    {
        Design.Warnings.ToList().ForEach(Findings.Warn);
        (var radio, Scorer) = Board.CreateRadio(Design, Symbols, samples, Findings);
        var info = Engine.Connect(radio, Design.References, Board.Generator, Board.Turntable);
        RadioIdentity = new DeviceIdentity { Driver = info.Driver, Identity = info.Identity, Simulated = Design.Radio.Simulated, FrequencyHz = Settings.FrequencyHz };
        if (Design.Radio is { WorksOnSamples: true, Simulated: false } && Board.Simulated)
        {
            Findings.Doubt("The board is emulated and the radio is not, so no pattern had any effect. Set surface.port, or radio.zmq.simulateChannel for a flowgraph without hardware.");
        }
        else if (!Design.Radio.Simulated && Board.Simulated)
        {
            Findings.Warn("The board is emulated and the radio is not, so no pattern has any effect. Set surface.port.");
        }
    }
}

/// <summary>A training that was played and decoded.</summary>
/// <param name="Assembled">Its block file without the symbols.</param>
/// <param name="Blocks">The block file as the receiver got it.</param>
/// <param name="Estimate">What the receiver made of it, judged with the drift.</param>
/// <param name="Readings">The readings that it took, references included.</param>
internal sealed record DecodedTraining(ArraySet Assembled, ArraySet Blocks, Estimate Estimate, int Readings);
