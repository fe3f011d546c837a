namespace Testbed.Bench;

/// <summary>The simulated bench without the wire: with ideal blocks,  a seed gives the arrays of a run. Thread-safe.</summary>
internal sealed class TrialSource
{
    // Responses are kept between trials up to this many coefficients (64 MB).
    private const long CachedCoefficients = 1 << 22;
    private readonly Func<int, SurfaceResponse> _response;
    private readonly Func<SurfacePattern, SurfaceResponse> _physics;
    private readonly Scene? _fixedScene;
    private readonly int[] _noisePlaces;
    private readonly double[]? _subcarriersHz;

    public TrialSource(Settings settings)
        : this(new ExperimentDesign(ExperimentDesign.ForTrials(settings)))
    {
    }

    /// <param name="design">What is played.</param>
    /// <param name="physics">What the surface does under each pattern; null takes the emulated board's.</param>
    public TrialSource(ExperimentDesign design, Func<SurfacePattern, SurfaceResponse>? physics = null)
    {
        (Design, _noisePlaces) = (design, NoisePlaces(design));
        _fixedScene = design.Driver.FixedScene(Settings);
        _subcarriersHz = Settings.Radio.Waveform.SubcarriersHz();
        _physics = physics ?? SurfaceRig.Physics(Settings.Surface, Model.WantedSurface(Settings), Settings.Seed);
        _response = block => _physics(Training.Pattern(block));
        if ((long)Training.BlockCount * Surface.Elements <= CachedCoefficients)
        {
            SurfaceResponse[] responses = [.. Enumerable.Range(0, Training.BlockCount).Select(_response)];
            _response = block => responses[block];
        }
    }

    public ExperimentDesign Design { get; }

    public Settings Settings => Design.Settings;

    public MeasurementModel Model => Design.Model;

    public SurfaceInfo Surface => Design.Surface;

    /// <summary>Every block that is played.</summary>
    public Series Training => Design.Played;

    public Trial Draw(long seed)
    {
        var symbols = Design.DrawSymbols(seed);
        var (air, blocks) = Prepare(seed, symbols);
        if (Design.Radio.WorksOnSamples)
        {
            return Trial(air, SampleTrial.Capture(Design, symbols, air, _physics), symbols);
        }

        var gains = Design.Driver.Gains(Settings, air);
        for (int k = 0; k < blocks.Length; k++)
        {
            air.AddNoise(blocks[k], k);
            gains?.Apply(blocks[k].Received, k);
        }

        return Training == Design.OneCarrier ? Trial(air, Design.Assemble(blocks), symbols) : Trial(air, Design.Corrected(blocks), symbols);
    }

    /// <summary>The channel and noise of one seed, for a simulated radio.</summary>
    public Air Air(long seed, ArraySet symbols)
    {
        var scene = DrawScene(seed);
        return AirOf(scene, NoiseVariance(scene, symbols, null), seed);
    }

    /// <summary>A capture with the truth of the air that it was heard in.</summary>
    public Trial Trial(Air air, ArraySet blocks, ArraySet symbols)
    {
        ArraySet TruthAt(double offsetHz) => Model.Truth(Settings, air.Scene.After(air.Latest, offsetHz), Design.OneCarrier);
        var truth = Design.SubcarriersHz is { } frequencies
            ? SweptDecoding.StackAll(frequencies, f => TruthAt(_subcarriersHz![f])).With(symbols)
            : Design.Driver.Truth(Settings, offsetHz => TruthAt(offsetHz).With(symbols));
        return new(blocks, symbols, truth, air.NoiseVariance);
    }

    // A training block hears the same noise with checks and references around it as without.
    private static int[] NoisePlaces(Design design)
    {
        if (design.Played == design.Training || design.References is { Required: true })
        {
            return [];
        }

        var (places, own, other) = (new int[design.Played.BlockCount], 0, design.Training.BlockCount);
        for (int k = 0; k < places.Length; k++)
        {
            int shot = design.Played is TrackedSeries tracked ? tracked.InnerBlock(k) : k;
            places[k] = shot < 0 || design.Checked?.IsCheck(shot) == true ? other++ : own++;
        }

        return places;
    }

    private Scene DrawScene(long seed) => _fixedScene
        ?? Taps.Draw(Settings.Channel, new SeededRandom(seed).Fork("scene"), random => Model.DrawScene(OwnChannels.AtSeed(Settings, seed), Surface, random));

    private Air AirOf(Scene scene, double noiseVariance, long seed) => new(scene, noiseVariance, new SeededRandom(seed))
    {
        NoisePlaces = _noisePlaces,
        SubcarriersHz = _subcarriersHz,
        EchoSeconds = Settings.Channel.EchoSeconds(Settings.Radio.Waveform),
    };

    private Trial Trial(Air air, Batch batch, ArraySet symbols) => Trial(air, Design.Assemble(batch), symbols) with { Checks = CheckReadings.Of(Design, batch) };

    private (Air Air, CapturedBlock[] Clean) Prepare(long seed, ArraySet symbols)
    {
        var scene = DrawScene(seed);
        var clean = Propagate(scene, symbols, timed: true);
        bool still = Settings.Channel.Room is { PersonAt: null, StepAt: null };
        return (AirOf(scene, NoiseVariance(scene, symbols, still ? clean : null), seed), clean);
    }

    private CapturedBlock[] Propagate(Scene scene, ArraySet symbols, bool timed = false)
    {
        var blocks = new CapturedBlock[Training.BlockCount];
        for (int k = 0; k < blocks.Length; k++)
        {
            blocks[k] = scene.Propagate(_response(k), Training.Frame(k), Training.Transmit(k, symbols), timed ? k : Room.Undisturbed, _subcarriersHz);
        }

        return blocks;
    }

    private double NoiseVariance(Scene scene, ArraySet symbols, CapturedBlock[]? clean)
    {
        if (Settings.SnrDb is not { } snrDb)
        {
            return scene.NoiseVariance;
        }

        bool surfaceOnly = Settings.SnrReference == SnrReference.Surface && scene.H is not null;
        var reference = clean is null || surfaceOnly || Training != Design.Training ? ModelBlocks(surfaceOnly ? scene with { Direct = [] } : scene, symbols) : clean;
        return reference.Sum(b => b.Received.Energy) / reference.Sum(b => (double)b.Received.Data.Length) / Decibels.ToPower(snrDb);
    }

    // The SNR is that of the model's tensor, so reference and sync blocks do not change the noise.
    private CapturedBlock[] ModelBlocks(Scene scene, ArraySet symbols)
    {
        var training = Design.Training;
        return training == Training
            ? Propagate(scene, symbols)
            : [.. Enumerable.Range(0, training.BlockCount).Select(k => scene.Propagate(_physics(training.Pattern(k)), training.Frame(k), training.Transmit(k, symbols), Room.Undisturbed, _subcarriersHz))];
    }
}
