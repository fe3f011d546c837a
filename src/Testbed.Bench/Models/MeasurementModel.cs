using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Bench;

/// <summary>Ties one signal model's training, simulated channel and metrics to the settings.</summary>
internal abstract class MeasurementModel
{
    private static readonly MeasurementModel[] All =
    [
        new RisModel(),
        new BdRisModel(),
        new HrisModel(),
        new MultiuserModel(),
        new MultipathModel(),
    ];

    public abstract string Name { get; }

    /// <summary>The array that NMSE refers to.</summary>
    public virtual string ChannelName => "cascaded";

    public static MeasurementModel Named(string name) =>
        Array.Find(All, m => m.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw Spelling.Unknown("model", name, All.Select(m => m.Name));

    /// <summary>The surface that the experiment needs, and so the one that is emulated.</summary>
    public virtual SurfaceInfo WantedSurface(Settings settings) =>
        SurfaceInfo.Of(settings.Elements, StateTable.Uniform(16)) with { CanSwitchOff = true };

    /// <summary>The training for the surface as it really is. It depends on no trial, and never on <c>settings.Seed</c>.</summary>
    public abstract Training Design(Settings settings, SurfaceInfo surface);

    public abstract Scene DrawScene(Settings settings, SurfaceInfo surface, SeededRandom random);

    /// <summary>The true channels under the estimate's names; the caller adds the symbols.</summary>
    public abstract ArraySet Truth(Settings settings, Scene scene, Training training);

    public virtual ReceiverOptions Options(Settings settings) => new()
    {
        Constellation = settings.Constellation.Equals("none", StringComparison.OrdinalIgnoreCase) ? null : Constellation.Parse(settings.Constellation),
        StaticPath = settings.StaticPath,
        Tolerance = settings.Solver.Tolerance,
        MaxIterations = settings.Solver.MaxIterations,
        Seed = settings.Seed,
    };

    /// <summary>What <c>plan</c> should say about the hardware that this training needs.</summary>
    public virtual IEnumerable<string> Remarks(Settings settings, Training training) => [];

    /// <summary>Further metrics against the truth. Each is linear, so its mean over trials is meaningful.</summary>
    public virtual IEnumerable<(string Name, double Value)> Metrics(Settings settings, Trial trial, Estimate estimate) => [];

    /// <summary>The model's Cramér-Rao bounds for this trial, each as a linear NMSE.</summary>
    public virtual IEnumerable<(string Name, double Value)> Bounds(Settings settings, Trial trial) => [];
}
