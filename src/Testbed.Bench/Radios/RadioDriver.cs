namespace Testbed.Bench;

/// <summary>What a radio is built from.</summary>
/// <param name="Settings">The resolved settings.</param>
/// <param name="Design">The training and the surface.</param>
/// <param name="Symbols">The symbols that the training carries.</param>
/// <param name="Air">The simulated channel; null for a real radio.</param>
/// <param name="Surface">What the simulated channel meets; null for a real radio.</param>
/// <param name="Folder">Where raw samples may be kept; it exists from the first capture on. Null outside a run.</param>
/// <param name="Findings">Takes what the radio notices.</param>
/// <param name="Job">The log and the cancellation.</param>
internal sealed record RadioContext(Settings Settings, Design Design, ArraySet Symbols, Air? Air, IEmulatedSurface? Surface, RunFolder? Folder, Findings Findings, JobContext Job);

/// <summary>A radio driver whose instrument <c>emulate</c> can serve to other programs.</summary>
internal interface IServedRadio : IEntry
{
    /// <summary>The settings of a bench whose radio is the emulated instrument.</summary>
    Settings Emulated(Settings settings);

    BoardEmulator Emulator(Settings settings, Air air, IEmulatedSurface surface);
}

/// <summary>One value of <c>radio.driver</c>.</summary>
internal abstract class RadioDriver : IEntry
{
    public abstract string Name { get; }

    public static RadioDriver Of(Settings settings) => Catalogue.Find<RadioDriver>(settings.Radio.Driver, "radio driver", settings.Radio.Added);

    public static RadioTraits TraitsOf(Settings settings) => Of(settings).Traits(settings);

    /// <summary>What the radio can do under these settings.</summary>
    public abstract RadioTraits Traits(Settings settings);

    /// <summary>The key of this driver's section that names a device, where it is set.</summary>
    public virtual string? NamedDevice(RadioSettings radio) => null;

    /// <summary>The settings with what this radio dictates, such as the number of antennas. Adapting twice changes nothing.</summary>
    public virtual Settings Adapt(Settings settings) => settings;

    /// <summary>Refuses a training that this radio cannot play.</summary>
    public virtual void Check(Training training)
    {
    }

    /// <summary>The errors of gain that a simulated radio adds to ideal blocks.</summary>
    public virtual RadioGains? Gains(Settings settings, Air air) => null;

    /// <summary>The channel of every trial, where it is not drawn at random.</summary>
    public virtual Scene? FixedScene(Settings settings) => null;

    /// <summary>The truth in the shape of this radio's estimates, from that at any offset from the carrier.</summary>
    public virtual ArraySet Truth(Settings settings, Func<double, ArraySet> truthAt) => truthAt(0);

    /// <summary>The time on air of a block of that many symbols; null when the radio has no clock.</summary>
    public virtual TimeSpan? BlockTime(Settings settings, int symbols) => null;

    /// <summary>The radio, not yet open.</summary>
    public abstract IRadio Create(RadioContext context);

    /// <summary>The radio, not yet open, where only it can say what it is; it is then opened before the design is made.</summary>
    public virtual IRadio? Unknown(RadioSettings radio, JobContext job) => null;

    /// <summary>The settings for a device that sends no symbols, which counts as sending one known symbol.</summary>
    /// <param name="settings">The settings.</param>
    /// <param name="device">The subject of a refusal, such as "A meter".</param>
    /// <param name="receiveAntennas">M.</param>
    /// <param name="transmitAntennas">L.</param>
    protected static Settings WithoutSymbols(Settings settings, string device, int receiveAntennas = 1, int transmitAntennas = 1)
    {
        var model = MeasurementModel.Named(settings.Model);
        string receiver = model.Receivers(settings).Resolve(settings.Receiver);
        if (!model.WorksWithoutData || settings.Payload is not null)
        {
            throw new BadInputException($"{device} sends no symbols, which {(settings.Payload is null ? $"the model '{model.Name}'" : "a payload")} needs.", "Use the model ris or bd-ris with no payload, or another radio.");
        }

        if (receiver != "auto" && !model.Receivers(settings).NeedsSymbols(receiver))
        {
            throw new BadInputException($"{device} sends no symbols, so the semi-blind receiver '{receiver}' has nothing to work on.", "Use the receiver auto, pilot-ls or pilot-bals.");
        }

        return settings with
        {
            // Only `auto` fits the frequencies of a sweep together.
            Receiver = receiver == "auto" && !(TraitsOf(settings).SweepPoints > 1) ? "pilot-ls" : receiver,
            KnownSymbols = true,
            SymbolsPerBlock = 1,
            TransmitAntennas = transmitAntennas,
            ReceiveAntennas = receiveAntennas,
        };
    }
}
