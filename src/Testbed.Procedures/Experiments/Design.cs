using System.Globalization;
using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Testbed.Procedures;

/// <summary>What procedures need to know of a signal model.</summary>
internal interface ISignalModel
{
    string Name { get; }

    /// <summary>Whether patterns have any part in it.</summary>
    bool HasSurface { get; }

    /// <summary>The name of an estimate's channel, or null.</summary>
    string? ChannelIn(ArraySet estimate);

    /// <summary>The M×L channel that an estimate predicts under a response of the surface; null when it predicts none.</summary>
    ComplexMatrix? Predict(ArraySet estimate, SurfaceResponse response, int frame);

    /// <summary>The name of the block file's schedule, where each of its K blocks is (Hd + Σ cascaded·schedule)·W·Xᵀ; else null.</summary>
    string? ScheduleName { get; }
}

/// <summary>What an experiment will play on one surface, and how its readings make a block file. It touches no device and knows no truth.</summary>
internal abstract class Design
{
    /// <summary>The most complex samples of one capture (2 GB).</summary>
    public const long MaxSamples = 1 << 27;

    public abstract ExperimentSettings Settings { get; }

    public abstract ISignalModel Model { get; }

    public abstract RadioTraits Radio { get; }

    public abstract ReceiverSet Receivers { get; }

    public abstract CalibrationInUse Calibration { get; }

    /// <summary>The frequency of each OFDM subcarrier; null for any other waveform.</summary>
    public abstract IReadOnlyList<double>? SubcarriersHz { get; }

    /// <summary>The model's own blocks, on every subcarrier.</summary>
    public abstract Training Training { get; }

    /// <summary>The training with checks among its blocks; null where none are played.</summary>
    public abstract CheckedSeries? Checked { get; }

    /// <summary>What the engine is asked for: the training, with its checks.</summary>
    public Series Shots => Checked ?? (Series)Training;

    /// <summary>Null where the bench plays none.</summary>
    public abstract References? References { get; }

    /// <summary>What is amiss in the calibration and the settings, whatever is then measured.</summary>
    public abstract IEnumerable<string> Warnings { get; }

    /// <summary>What to know about the hardware that this training needs.</summary>
    public abstract IEnumerable<string> Remarks { get; }

    public Constellation Constellation => field ??= Constellation.Parse(Settings.Constellation);

    /// <summary>The surface as it is believed to be, with its calibration.</summary>
    public SurfaceInfo Surface => Calibration.Surface;

    /// <summary>Every block that is played, checks and references included.</summary>
    public Series Played => field ??= References is null ? Shots : new TrackedSeries(Shots, References);

    /// <summary>The experiment's payload file, read once however many trials send it.</summary>
    public byte[] PayloadBytes => field ??= Payload.Read(this);

    /// <summary>The least time that the wire, the settling and the air allow for a reading of that many symbols.</summary>
    public abstract TimeSpan ReadingTime(int symbols);

    /// <summary>The symbols of one seed: the payload, if there is one, and then random points.</summary>
    public ArraySet DrawSymbols(long seed)
    {
        var random = new SeededRandom(seed).Fork("symbols");
        var payload = new Queue<Complex>(Settings.Payload is null ? [] : Payload.Encode(PayloadBytes, Constellation));
        return Training.FillSymbols(() => payload.TryDequeue(out var point) ? point : Constellation.Draw(random));
    }

    /// <summary>The readings of <see cref="Shots"/>, from every block that was played.</summary>
    public Batch Corrected(IEnumerable<CapturedBlock> played)
    {
        var readings = played.Select(block => Reading.Of(block, SubcarriersHz?.Count ?? 1));
        var batch = Played is TrackedSeries tracked ? Timeline.Correct(tracked, readings) : new Batch([.. readings], new ArraySet());
        return batch with { FrequenciesHz = SubcarriersHz };
    }

    /// <summary>The block file of the training's own blocks at one frequency, without the symbols.</summary>
    public ArraySet Assemble(IReadOnlyList<CapturedBlock> blocks) => Training.Assemble(
        Calibration is { Chains: [], PowerSplitError: 0 } ? blocks : [.. blocks.Select((block, k) => Calibration.Corrected(block, Training.Pattern(k).PowerSplit))]);

    /// <summary>The block file of the readings of <see cref="Shots"/>, without the symbols.</summary>
    public ArraySet Assemble(Batch batch)
    {
        ArraySet At(int f) => Assemble([.. batch.Readings.Where((_, k) => Checked?.IsCheck(k) != true).Select(reading => reading.At(f))]);
        if (batch.FrequenciesHz is not { } frequencies)
        {
            return At(0).With(batch.Drift);
        }

        // A training ends with its schedule, whatever comes before.
        var blocks = SweptDecoding.Stack(frequencies, At);
        int count = blocks["Yf"].Shape[3];
        SurfacePattern[] schedule = [.. Enumerable.Range(Training.BlockCount - count, count).Select(Training.Pattern)];
        return blocks.With(Calibration.OverBand(schedule, frequencies)).With(batch.Drift);
    }

    /// <summary>The block file as a receiver gets it: with the symbols if it needs them or is to be told them, and with a flag for a static path.</summary>
    public ArraySet BlockFile(ArraySet assembled, ArraySet symbols, string receiver)
    {
        var blocks = Settings.KnownSymbols || Receivers.NeedsSymbols(receiver) ? assembled.With(symbols) : assembled;
        return Settings.StaticPath ? blocks.With(new ArraySet { [ReceiverSet.StaticPathFlag] = ComplexArray.FromWhole([1]) }) : blocks;
    }

    /// <summary>The block file of a capture of silence, which has the shapes and the schedule of the real one.</summary>
    public ArraySet Silence(ArraySet symbols)
    {
        var bySymbols = new Dictionary<int, CapturedBlock>();
        var one = Training.Assemble([.. Enumerable.Range(0, Training.BlockCount).Select(block =>
        {
            int length = Training.Transmit(block, symbols).Columns;
            return CollectionsMarshal.GetValueRefOrAddDefault(bySymbols, length, out _) ??= new CapturedBlock(
                new ComplexMatrix(Settings.ReceiveAntennas, length),
                Surface.SensingChains > 0 ? new ComplexMatrix(Surface.SensingChains, length) : null);
        })]);
        return SubcarriersHz is null ? one : SweptDecoding.Stack(SubcarriersHz, _ => one.With(new ArraySet()));
    }

    /// <summary>Refuses an experiment that its receiver cannot identify, and returns the warnings about one that it can.</summary>
    public List<string> Require(ArraySet symbols)
    {
        var verdict = Receivers.Assess(Settings.Receiver, BlockFile(Silence(symbols), symbols, Settings.Receiver));
        verdict.Require(Settings.Receiver);
        return [.. verdict.Warnings, .. Remarks];
    }

    /// <summary>A hash of every pattern and symbol.</summary>
    public string Fingerprint(ArraySet symbols)
    {
        var hash = new XxHash64();
        hash.Append(BitConverter.GetBytes(Settings.ReceiveAntennas));
        for (int block = 0; block < Played.BlockCount; block++)
        {
            Logbook.Hash(hash, Played.Shot(block, symbols));
        }

        return hash.GetCurrentHashAsUInt64().ToString("x16", CultureInfo.InvariantCulture);
    }
}
