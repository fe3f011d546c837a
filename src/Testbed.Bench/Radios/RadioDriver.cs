using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>What a radio is built from.</summary>
/// <param name="Design">The settings, the training and the surface.</param>
/// <param name="Symbols">The symbols that the training carries.</param>
/// <param name="Air">The simulated channel; null for a real radio.</param>
/// <param name="Surface">What the simulated channel meets; null for a real radio.</param>
/// <param name="Folder">Where raw samples may be kept; it exists from the first capture on. Null outside a run.</param>
/// <param name="Findings">Takes what the radio notices.</param>
/// <param name="Job">The log and the cancellation.</param>
internal sealed record RadioContext(ExperimentDesign Design, ArraySet Symbols, Air? Air, IEmulatedSurface? Surface, RunFolder? Folder, Findings Findings, JobContext Job)
{
    public Settings Settings => Design.Settings;
}

/// <summary>One value of <c>radio.driver</c>.</summary>
internal abstract class RadioDriver
{
    private static readonly RadioDriver[] All =
    [
        new SimulatedRadioDriver(),
        new ReplayDriver(),
        new ZmqDriver(),
        new ScpiDriver(),
        new OutsideRadioDriver(),
    ];

    public abstract string Name { get; }

    public static RadioDriver Named(string name) =>
        Array.Find(All, d => d.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw Spelling.Unknown("radio driver", name, All.Select(d => d.Name));

    /// <summary>Whether the channel is ours to make, so that the truth is known.</summary>
    public abstract bool IsSimulated(Settings settings);

    /// <summary>The settings with what this radio dictates, such as the number of antennas. Adapting twice changes nothing.</summary>
    public virtual Settings Adapt(Settings settings) => settings;

    /// <summary>The training with any blocks that this radio adds, or its own way to assemble them.</summary>
    public virtual Training Wrap(Training training, Settings settings, SurfaceInfo surface) => training;

    /// <summary>The channel of every trial, where it is not drawn at random.</summary>
    public virtual Scene? FixedScene(Settings settings) => null;

    /// <summary>The truth in the shape of this radio's estimates.</summary>
    public virtual ArraySet Truth(Settings settings, ArraySet truth) => truth;

    /// <summary>The time on air of a block of that many symbols; null when the radio has no clock.</summary>
    public virtual TimeSpan? BlockTime(Settings settings, int symbols) => null;

    /// <summary>The radio, not yet open.</summary>
    public abstract IRadio Create(RadioContext context);
}
