using Testbed.Bench;
using Testbed.Devices;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Signals;
using Testbed.Simulation;
using Testbed.Storage;

namespace Testbed.Tests.Models;

/// <summary>What the receiver and the board do wrong, beyond what the settings can say.</summary>
internal sealed record Flaw(string Name, Func<SeededRandom, string[]> Settings)
{
    /// <summary>Changes one received sample, given the RMS of all.</summary>
    public Func<Complex, double, Complex>? Distort { get; init; }

    /// <summary>The share of the last pattern's response that is still there during a block.</summary>
    public double Lag { get; init; }

    /// <summary>A reading, by its index, under which the board keeps its last pattern.</summary>
    public long? Unlatched { get; init; }

    /// <summary>Whether a part of it scales all channels alike, which no reading can tell from the radio's own gain and phase.</summary>
    public bool HidesCommonGain { get; init; }
}

/// <summary>A board and a radio without a wire between them, in the simulated channel and with flaws that the receivers do not model.</summary>
internal sealed class FlawedLab : ISurface, ISensing, IRadio
{
    private const int UnseenPatterns = 100;

    private readonly Flaw _flaw;
    private readonly TrialSource _source;
    private readonly Func<SurfacePattern, SurfaceResponse> _physics;
    private readonly Air _air;
    private readonly RadioGains _gains;
    private readonly double _rms;
    private SurfaceResponse? _held, _before;
    private ComplexMatrix? _sensed;
    private long _latest;

    private FlawedLab(Settings settings, Flaw flaw)
    {
        (_flaw, _source) = (flaw, new TrialSource(settings));
        var symbols = _source.Design.DrawSymbols(settings.Seed);
        _physics = SurfaceRig.Physics(settings.Surface, ExperimentDesign.Wanted(settings), settings.Seed);
        _air = _source.Air(settings.Seed, symbols);
        _gains = new RadioGains(settings.Radio.Impairments, _air);
        _rms = Math.Sqrt(_air.NoiseVariance * (1 + Decibels.ToPower(settings.SnrDb ?? 0)));
    }

    /// <summary>Trains as a run does, and gives its verdict with the true error on patterns that it has not seen.</summary>
    public static (DecodedTraining Training, IReadOnlyList<string> Doubts, double TrueDb, Findings Findings) Train(Settings settings, Flaw flaw, long seed, string folder)
    {
        settings = settings.With([$"seed={seed}", .. flaw.Settings(new SeededRandom(seed).Fork("flaw"))]);

        // The hris model has no static path.
        settings = settings is { Model: "hris", Channel.Kind: ChannelKind.Room } ? settings.With("channel.room.staticDb=null") : settings;
        var lab = new FlawedLab(settings, flaw);
        IEntry[] drivers = [(IEntry)Extension.Surface("lab", () => lab).Entry, (IEntry)Extension.Radio("lab", () => lab).Entry];
        var outside = settings with { Surface = new() { Driver = "lab", Added = drivers }, Radio = new() { Driver = "lab", Added = drivers } };
        using var rig = Rig.Open(new Workbench(outside), new JobContext());
        var training = rig.Train(new RunFolder(folder));
        return (training, [.. rig.Findings.Doubts, .. training.Estimate.Quality.Doubts], lab.TrueErrorDb(training.Estimate.Arrays), rig.Findings);
    }

    SurfaceInfo ISurface.Open(CancellationToken cancellation) => _source.Surface;

    RadioInfo IRadio.Open(CancellationToken cancellation) => new("lab", "", _source.Settings.ReceiveAntennas, _source.Settings.TransmitAntennas);

    public void Apply(SurfacePattern pattern, CancellationToken cancellation) => (_before, _held) = (_held, _physics(pattern));

    public ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation)
    {
        double lag = _before is null ? 0 : request.Index == _flaw.Unlatched ? 1 : _flaw.Lag;
        var response = lag == 0 ? _held! : _held! with { Reflection = [.. _held.Reflection.Zip(_before!.Reflection, (now, then) => now + (lag * (then - now)))] };
        (var received, _sensed) = _air.Hear(response, _latest = request.Index, request.Frame, request.Transmit);
        _gains.Apply(received, request.Index);
        return _flaw.Distort is { } distort ? new(received.Rows, received.Columns, Array.ConvertAll(received.Data, z => distort(z, _rms))) : received;
    }

    public ComplexMatrix ReadSensed(int symbols, CancellationToken cancellation) => _sensed!;

    public void MakeSafe() => _held = null;

    public void StopTransmitting() => _sensed = null;

    public void Dispose() => MakeSafe();

    // Against the room as it stands at the end, once any person has gone, over the part of the response that changes with the pattern.
    private double TrueErrorDb(ArraySet estimate)
    {
        var (training, random) = (_source.Design.Training, new SeededRandom(_source.Settings.Seed).Fork("unseen"));
        long when = _source.Settings.Channel.Room.StepAt <= _latest ? _latest : Room.Undisturbed;
        int block = training.BlockCount - 1, frame = training.Frame(block);
        SurfacePattern[] patterns = [.. Enumerable.Range(0, UnseenPatterns).Select(_ =>
            training.Pattern(block) with { States = [.. Enumerable.Range(0, _source.Surface.Elements).Select(_ => random.Next(_source.Surface.Table.States))] })];
        var truth = LinkProbe.Rows([.. patterns.Select(pattern => _air.Scene.Channel(_physics(pattern), frame, when).Data)]);
        var predicted = LinkProbe.Rows([.. patterns.Select(pattern => _source.Model.Predict(estimate, SurfaceResponse.Of(pattern, _source.Surface.Table), frame)!.Data)]);
        predicted = _flaw.HidesCommonGain ? predicted.Scaled(Vectors.Inner(predicted.Data, truth.Data) / predicted.Energy) : predicted;
        double steady = Enumerable.Range(0, truth.Columns).Sum(d => truth.Column(d).Aggregate(Complex.Add).Power()) / UnseenPatterns;
        return Decibels.FromPower(truth.Minus(predicted).Energy / (truth.Energy - steady));
    }
}
