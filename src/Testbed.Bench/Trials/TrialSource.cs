using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Bench;

/// <summary>The simulated bench without the wire: a seed gives the arrays that a run with that seed gives. Thread-safe.</summary>
internal sealed class TrialSource
{
    // Responses are kept between trials up to this many coefficients (64 MB).
    private const long CachedCoefficients = 1 << 22;
    private readonly Constellation _constellation;
    private readonly Func<int, SurfaceResponse> _response;

    public TrialSource(Settings settings)
    {
        Settings = settings;
        Model = MeasurementModel.Named(settings.Model);
        var wanted = Model.WantedSurface(settings);
        Surface = SurfaceRig.Describe(settings.Surface, wanted);
        Training = Model.Design(settings, Surface);
        _constellation = Constellation.Parse(settings.Constellation);
        var physics = SurfaceRig.Physics(settings.Surface, wanted, settings.Seed);
        _response = block => physics(Training.Pattern(block));
        if ((long)Training.BlockCount * Surface.Elements <= CachedCoefficients)
        {
            SurfaceResponse[] responses = [.. Enumerable.Range(0, Training.BlockCount).Select(_response)];
            _response = block => responses[block];
        }
    }

    public Settings Settings { get; }

    public MeasurementModel Model { get; }

    public SurfaceInfo Surface { get; }

    public Training Training { get; }

    public Trial Draw(long seed)
    {
        var random = new SeededRandom(seed);
        var scene = Model.DrawScene(Settings, Surface, random.Fork("scene"));
        var source = random.Fork("symbols");
        var symbols = Training.FillSymbols(() => _constellation.Draw(source));
        var blocks = Propagate(scene, symbols);
        var air = new Air(scene, NoiseVariance(scene, symbols, blocks), random);
        for (int k = 0; k < blocks.Length; k++)
        {
            air.AddNoise(blocks[k], k);
        }

        return new Trial(Training.Assemble(blocks), symbols, Model.Truth(Settings, scene, Training).With(symbols), air.NoiseVariance);
    }

    private CapturedBlock[] Propagate(Scene scene, ArraySet symbols)
    {
        var blocks = new CapturedBlock[Training.BlockCount];
        for (int k = 0; k < blocks.Length; k++)
        {
            blocks[k] = scene.Propagate(_response(k), Training.Frame(k), Training.Transmit(k, symbols));
        }

        return blocks;
    }

    private double NoiseVariance(Scene scene, ArraySet symbols, CapturedBlock[] clean)
    {
        if (Settings.SnrDb is not { } snrDb)
        {
            return scene.NoiseVariance;
        }

        var reference = Settings.SnrReference == SnrReference.Surface && scene.H is not null ? Propagate(scene with { Direct = [] }, symbols) : clean;
        return reference.Sum(b => b.Received.Energy) / reference.Sum(b => (double)b.Received.Data.Length) / Decibels.ToPower(snrDb);
    }
}
