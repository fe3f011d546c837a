namespace Testbed.Bench;

/// <summary>The design that the settings give, with the model and the radio driver that they name.</summary>
internal sealed class ExperimentDesign : Design
{
    /// <param name="settings">The settings, adapted or not.</param>
    /// <param name="board">What the board says it is; null takes what the settings describe.</param>
    public ExperimentDesign(Settings settings, SurfaceInfo? board = null)
    {
        Settings = settings = Resolve(settings);
        (Model, Driver) = (MeasurementModel.Named(settings.Model), RadioDriver.Of(settings));
        (Radio, Receivers) = (Driver.Traits(settings), Model.Receivers(settings));
        Calibration = CalibrationLoader.Load(settings, board ?? Described(settings));
        Settings = settings = settings with { Blocks = settings.Blocks ?? (settings.BlocksPerElement * Surface.Elements) };
        Training = Model.Design(settings, Surface);
        SampleRadios.Check(settings, Radio.WorksOnSamples);
        Driver.Check(Training);
        References = settings.Tracking.Enabled ?? Radio.WorksOnSamples ? References.For(Surface, settings.Tracking.Every, settings.Tracking.PatternSeed) : null;

        double samples = (double)Training.BlockCount * settings.ReceiveAntennas * settings.SymbolsPerBlock * (Radio.SweepPoints ?? 1);
        if (samples > MaxSamples)
        {
            throw new BadInputException($"The capture would hold {samples:N0} samples, and the limit is {MaxSamples:N0}.", "Use fewer blocks, symbols a block, antennas or points of a sweep.");
        }
    }

    public override Settings Settings { get; }

    public override MeasurementModel Model { get; }

    public RadioDriver Driver { get; }

    public override RadioTraits Radio { get; }

    public override ReceiverSet Receivers { get; }

    public override CalibrationInUse Calibration { get; }

    public override Training Training { get; }

    public override References? References { get; }

    public override IEnumerable<string> Warnings => Calibration.Warnings.Concat(SettingsReview.Warnings(this));

    public override IEnumerable<string> Remarks => Model.Remarks(Settings, Training);

    /// <summary>The settings with every name checked and spelt as we spell it, and with what the radio dictates.</summary>
    public static Settings Resolve(Settings settings)
    {
        settings = RadioDriver.Of(settings).Adapt(settings);
        var model = MeasurementModel.Named(settings.Model);
        return settings with { Model = model.Name, Receiver = model.Receivers(settings).Resolve(settings.Receiver), Constellation = Constellation.Parse(settings.Constellation).Name };
    }

    /// <summary>The surface that the experiment needs.</summary>
    public static SurfaceInfo Wanted(Settings settings) => MeasurementModel.Named(settings.Model).WantedSurface(settings);

    /// <summary>The surface that the settings describe, without touching a device.</summary>
    public static SurfaceInfo Described(Settings settings) => SurfaceRig.Describe(settings.Surface, Wanted(settings));

    public override TimeSpan ReadingTime(int symbols) =>
        Settings.SettleTime + SurfaceRig.WireTime(Settings.Surface, Surface) + (Driver.BlockTime(Settings, symbols) ?? default);
}
