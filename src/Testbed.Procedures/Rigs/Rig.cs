using System.Diagnostics;

namespace Testbed.Procedures;

/// <summary>An open bench: its engine, and what is known of its devices. Disposing leaves the transmitter off and the surface safe.</summary>
internal sealed class Rig : IDisposable
{
    private const int RetakeRounds = 3;

    // Drift may leave two readings of one shot this far apart.
    private const double Tolerance = 0.01;

    private Design? _design;

    /// <summary>Opens the board alone.</summary>
    public Rig(IBench bench, JobContext job)
    {
        (Job, Findings) = (job, new Findings(job.Logger));
        Board = bench.OpenBoard(job);
        Engine = new Engine(Board.Surface, Board.Info, bench.Settings.Capture, bench.Settings.SettleTime, Findings, job);
    }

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

    /// <summary>Plays the training with its checks, decodes it, and takes single bad blocks again.</summary>
    public DecodedTraining Train(RunFolder folder, int firstFrame = 0)
    {
        var (before, clock) = (Engine.Readings, Stopwatch.StartNew());
        var batch = Capture(firstFrame);
        Findings.Figures["captureSeconds"] = clock.Elapsed.TotalSeconds;
        ArrayFile.Write(folder.Sent, Symbols);
        var training = Decode(batch, folder);
        for (int round = 0; round < RetakeRounds && Mended(batch, training, firstFrame) is { } mended; round++)
        {
            training = Decode(batch = mended, folder);
        }

        Engine.Rest();
        Findings.Figures["surfaceRetries"] = Engine.SurfaceRetries;
        ArrayFile.Write(folder.Estimate, training.Estimate.Arrays);
        return training with { Readings = (int)(Engine.Readings - before) };
    }

    /// <summary>Plays the training with its checks.</summary>
    public Batch Capture(int firstFrame = 0) => Engine.ReadAll(Design.Shots, Symbols, "Capturing", firstFrame, mayStore: true);

    public void Dispose()
    {
        Engine.Dispose();
        Board.Dispose();
    }

    // The capture is stored before any receiver can fail on it.
    private DecodedTraining Decode(Batch batch, RunFolder folder)
    {
        Engine.Rest();
        var (assembled, checks) = (Design.Assemble(batch), CheckReadings.Of(Design, batch));
        var blocks = Design.BlockFile(assembled, Symbols, Settings.Receiver);
        ArrayFile.Write(folder.Blocks, blocks);
        if (checks is not null)
        {
            ArrayFile.Write(folder.Checks, checks.Arrays);
        }

        var (_, estimate) = Design.Receivers.Run(Settings.Receiver, blocks, Job.Cancellation);
        var residuals = batch.FrequenciesHz is null ? BlockResiduals.Of(Design, blocks, estimate.Arrays, Symbols) : null;
        return new(assembled, blocks, estimate with { Quality = Verdicts.Of(Design.Model, blocks, estimate, checks) }, checks, residuals);
    }

    // Null unless a suspect, taken again, turns out to have been bad: misfit makes the same block stand out every time.
    private Batch? Mended(Batch batch, DecodedTraining training, int firstFrame)
    {
        int[] suspects = Engine.CanRetake && training.Checks is not null ? BadBlocks.In(Design, Symbols, training.Residuals, training.Checks, training.Estimate.Arrays) : [];
        if (suspects.Length == 0)
        {
            return null;
        }

        int changes = Engine.Changes;
        var again = Engine.ReadAll(Design.Shots.Part(suspects), Symbols, "Capturing again", firstFrame).Readings;
        if (Engine.Changes > changes)
        {
            return Capture(firstFrame);
        }

        double noise = (training.Checks!.Noise ?? 0) * Design.Checked!.Pilots.Energy / Design.Checked.Pilots.Rows;
        bool Differs(Complex[] now, Complex[] before) =>
            Vectors.DistanceSquared(now, before) > (2 * noise * NoiseLimits.Energy(now.Length, 5)) + (Tolerance * Math.Min(Vectors.Energy(now), Vectors.Energy(before)));
        var bad = suspects.Zip(again).Where(pair => Differs(pair.Second.Samples.Data, batch.Readings[pair.First].Samples.Data)).ToDictionary();
        if (bad.Count == 0)
        {
            return null;
        }

        Findings.Count("badBlocks", bad.Count);
        Findings.Warn("Single blocks did not fit the rest, and were taken again. Look for interference, or for a pattern that does not latch.");
        return batch with { Readings = [.. batch.Readings.Select((reading, k) => bad.GetValueOrDefault(k, reading))] };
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
/// <param name="Estimate">What the receiver made of it, judged with the drift and the checks.</param>
/// <param name="Checks">Null where none were played.</param>
/// <param name="Residuals">What the estimate leaves of each block, where it predicts them.</param>
internal sealed record DecodedTraining(ArraySet Assembled, ArraySet Blocks, Estimate Estimate, CheckReadings? Checks, BlockResiduals? Residuals)
{
    /// <summary>The readings that it took, checks and references included.</summary>
    public int Readings { get; init; }
}
