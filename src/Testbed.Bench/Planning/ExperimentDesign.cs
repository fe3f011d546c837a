using System.Globalization;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Bench;

/// <summary>What an experiment will play on one surface. It touches no device and knows no truth.</summary>
internal sealed class ExperimentDesign
{
    /// <summary>The most complex samples of one capture (2 GB).</summary>
    public const long MaxSamples = 1 << 27;

    /// <param name="settings">The settings, adapted or not.</param>
    /// <param name="board">What the board says it is; null takes what the settings describe.</param>
    public ExperimentDesign(Settings settings, SurfaceInfo? board = null)
    {
        Settings = settings = Resolve(settings);
        Model = MeasurementModel.Named(settings.Model);
        Radio = RadioDriver.Named(settings.Radio.Driver);
        Constellation = Constellation.Parse(settings.Constellation);
        Calibration = CalibrationInUse.Load(settings, board ?? SurfaceRig.Describe(settings.Surface, Model.WantedSurface(settings)));
        ModelTraining = Model.Design(settings, Surface);
        Training = Radio.Wrap(DriftTracking.Wrap(Calibration.Wrap(ModelTraining), settings, Surface), settings, Surface);
        double samples = (double)ModelTraining.BlockCount * settings.ReceiveAntennas * settings.SymbolsPerBlock;
        if (samples > MaxSamples)
        {
            throw new BadInputException($"The capture would hold {samples:N0} samples, and the limit is {MaxSamples:N0}.", "Use fewer blocks, symbols a block or antennas.");
        }
    }

    public Settings Settings { get; }

    public MeasurementModel Model { get; }

    public RadioDriver Radio { get; }

    public Constellation Constellation { get; }

    public CalibrationInUse Calibration { get; }

    /// <summary>The surface as it is believed to be, with its calibration.</summary>
    public SurfaceInfo Surface => Calibration.Surface;

    /// <summary>The model's own blocks.</summary>
    public Training ModelTraining { get; }

    /// <summary>Every block that is played, reference and sync blocks included.</summary>
    public Training Training { get; }

    /// <summary>What is amiss in the calibration and the settings, whatever is then measured.</summary>
    public IEnumerable<string> Warnings => Calibration.Warnings.Concat(SettingsReview.Warnings(this));

    /// <summary>The experiment's payload file, read once however many trials send it.</summary>
    public byte[] PayloadBytes => field ??= Payload.Read(this);

    /// <summary>The settings with every name checked and spelt as we spell it, and with what the radio dictates.</summary>
    public static Settings Resolve(Settings settings)
    {
        settings = RadioDriver.Named(settings.Radio.Driver).Adapt(settings);
        string model = MeasurementModel.Named(settings.Model).Name;
        return settings with { Model = model, Receiver = Decoders.Resolve(model, settings.Receiver), Constellation = Constellation.Parse(settings.Constellation).Name };
    }

    /// <summary>The symbols of one seed: the payload, if there is one, and then random points.</summary>
    public ArraySet DrawSymbols(long seed)
    {
        var random = new SeededRandom(seed).Fork("symbols");
        var payload = new Queue<Complex>(Settings.Payload is null ? [] : Payload.Encode(PayloadBytes, Constellation));
        return Training.FillSymbols(() => payload.TryDequeue(out var point) ? point : Constellation.Draw(random));
    }

    /// <summary>The block file as a receiver gets it: with the symbols if it needs them or is to be told them.</summary>
    public ArraySet BlockFile(ArraySet assembled, ArraySet symbols, string receiver) =>
        Settings.KnownSymbols || Decoders.NeedsSymbols(Model.Name, receiver) ? assembled.With(symbols) : assembled;

    /// <summary>The block file of a capture of silence, which has the shapes and the schedule of the real one.</summary>
    public ArraySet Silence(ArraySet symbols)
    {
        var bySymbols = new Dictionary<int, CapturedBlock>();
        return ModelTraining.Assemble([.. Enumerable.Range(0, ModelTraining.BlockCount).Select(block =>
        {
            int length = ModelTraining.Transmit(block, symbols).Columns;
            return CollectionsMarshal.GetValueRefOrAddDefault(bySymbols, length, out _) ??= new CapturedBlock(
                new ComplexMatrix(Settings.ReceiveAntennas, length),
                Surface.SensingChains > 0 ? new ComplexMatrix(Surface.SensingChains, length) : null);
        })]);
    }

    /// <summary>Refuses an experiment that its receiver cannot identify, and returns the warnings about one that it can.</summary>
    public List<string> Require(ArraySet symbols)
    {
        var verdict = Decoders.Assess(Model.Name, Settings.Receiver, BlockFile(Silence(symbols), symbols, Settings.Receiver), Model.Options(Settings));
        verdict.Require(Settings.Receiver);
        return [.. verdict.Warnings, .. Model.Remarks(Settings, ModelTraining)];
    }

    /// <summary>A hash of every pattern and symbol. Values are rounded, so that it is the same on every processor.</summary>
    public string Fingerprint(ArraySet symbols)
    {
        var hash = new XxHash64();
        hash.Append(BitConverter.GetBytes(Settings.ReceiveAntennas));
        for (int block = 0; block < Training.BlockCount; block++)
        {
            var pattern = Training.Pattern(block);
            Complex[] values = [pattern.PowerSplit, .. pattern.Scattering?.Data ?? [], .. Training.Transmit(block, symbols).Data];
            hash.Append(MemoryMarshal.AsBytes<int>([.. pattern.States, .. pattern.Combiner ?? []]));
            hash.Append(MemoryMarshal.AsBytes<long>([.. values.Select(z => (long)Math.Round(z.Real * 1000)), .. values.Select(z => (long)Math.Round(z.Imaginary * 1000))]));
        }

        return hash.GetCurrentHashAsUInt64().ToString("x16", CultureInfo.InvariantCulture);
    }
}
