using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Tests.Models;

/// <summary>A folder, and calibrations and optimisations in it on the simulated bench.</summary>
public abstract class SimulatedLab : IDisposable
{
    private protected static readonly string[] OneLink = ["receiveAntennas=1", "transmitAntennas=1"];
    private protected static readonly string[] Flawed = ["surface.bits=3", "surface.emulator.phaseErrorDeg=20", "surface.emulator.gainErrorDb=3"];
    private int _folders;

    private protected TempFolder Folder { get; } = new();

    private protected string CalibrationPath => Folder.PathTo("board.json");

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static Settings Bench(string? experiment, params string[] changes) => new Settings().WithExperiment(experiment).With(["surface.emulator.wire=memory", "surface.timeoutMs=20000", .. changes]);

    private protected static Settings LineOfSight(params string[] changes) => Bench(null, ["channel.kind=geometric", "snrDb=30", "staticPath=true", "elements=16", .. changes]);

    private protected static Func<SurfacePattern, SurfaceResponse> Physics(Settings settings) =>
        SurfaceRig.Physics(settings.Surface, MeasurementModel.Named(settings.Model).WantedSurface(settings), settings.Seed);

    private protected static double NmseDb(Settings settings)
    {
        var trial = new TrialSource(settings).Draw(settings.Seed);
        return Decibels.FromPower(Scores.Nmse(Decoding.Prepare(settings, trial.Blocks).Decode(trial.Blocks).Arrays["cascaded"], trial.Truth["cascaded"]));
    }

    private protected string NewFolder() => Folder.PathTo($"out{_folders++}");

    private protected Settings Calibrated(Settings settings) => settings with { Calibration = settings.Calibration with { Path = CalibrationPath } };

    private protected CalibrationResult Calibrate(Settings settings, string steps, JobContext? job = null, string? folder = null) =>
        new CalibrationJob().Start(Scripted(settings, steps), new RunFolder(folder ?? NewFolder()), job ?? new JobContext());

    private protected Settings Scripted(Settings settings, string steps) =>
        CalibrationJob.WithScript(Calibrated(settings), JsonInput.Parse($$"""{ "steps": [{{steps}}] }""".Replace('\'', '"'), "script"));

    private protected IReadOnlyDictionary<string, double> Figures(Settings settings, string steps)
    {
        var result = Calibrate(settings, steps);
        Assert.Empty(result.Doubts);
        return result.Steps[^1].Figures;
    }

    private protected OptimizeResult Optimize(Settings settings) => new OptimizationJob().Start(settings, new RunFolder(NewFolder()), new JobContext());
}
