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
        OneCarrier = Model.Design(settings, Surface);
        SubcarriersHz = Subcarriers(settings, Radio);
        Training = SubcarriersHz is null ? OneCarrier : new BandTraining(OneCarrier, SubcarriersHz.Count);
        SampleRadios.Check(settings, Radio.WorksOnSamples);
        Driver.Check(OneCarrier);
        // A radio that knows only stored patterns can play neither references nor checks.
        bool free = settings.Schedule.Revision > 1 && Radio.StoredPatterns is null, required = settings.Tracking.Enabled ?? Radio.WorksOnSamples;
        Checked = free && settings.Check.Blocks > 0 && Model.Predicts(OneCarrier) ? new CheckedSeries(Training, Surface, settings.Check.Blocks, settings.Schedule.Seed) : null;
        References = required || (free && settings.Tracking.Enabled is null)
            ? References.For(Surface, settings.Tracking.Every ?? (required ? 8 : 12), settings.Tracking.PatternSeed) with { Required = required }
            : null;

        double samples = (double)Shots.BlockCount * settings.ReceiveAntennas * settings.SymbolsPerBlock * (SubcarriersHz?.Count ?? Radio.SweepPoints ?? 1);
        if (samples > MaxSamples)
        {
            throw new BadInputException($"The capture would hold {samples:N0} samples, and the limit is {MaxSamples:N0}.", "Use fewer blocks, symbols a block, antennas or frequencies.");
        }
    }

    public override Settings Settings { get; }

    public override MeasurementModel Model { get; }

    public RadioDriver Driver { get; }

    public override RadioTraits Radio { get; }

    public override ReceiverSet Receivers { get; }

    public override CalibrationInUse Calibration { get; }

    public override IReadOnlyList<double>? SubcarriersHz { get; }

    /// <summary>The training as the model designed it, for one frequency.</summary>
    public Training OneCarrier { get; }

    public override Training Training { get; }

    public override CheckedSeries? Checked { get; }

    public override References? References { get; }

    public override IEnumerable<string> Warnings => Calibration.Warnings.Concat(SettingsReview.Warnings(this));

    public override IEnumerable<string> Remarks => Model.Remarks(Settings, OneCarrier);

    /// <summary>The settings with every name checked and spelt as we spell it, and with what the radio dictates.</summary>
    public static Settings Resolve(Settings settings)
    {
        settings = RadioDriver.Of(settings).Adapt(OwnChannels.Adapt(settings));
        var model = MeasurementModel.Named(settings.Model);
        return settings with
        {
            Model = model.Name,
            Receiver = model.Receivers(settings).Resolve(settings.Receiver),
            Constellation = Constellation.Parse(settings.Constellation).Name,
            Schedule = settings.Schedule with { Revision = settings.Schedule.Revision ?? ScheduleRequest.NewestRevision },
        };
    }

    /// <summary>The settings of a Monte Carlo trial, which plays checks only when asked, and references also when a radio is real.</summary>
    public static Settings ForTrials(Settings settings) => settings with
    {
        Check = settings.Sweep.Check ? settings.Check : new() { Blocks = 0 },
        Tracking = settings.Tracking with { Enabled = settings.Tracking.Enabled ?? (RadioDriver.TraitsOf(settings) is { Simulated: true, WorksOnSamples: false } ? false : null) },
    };

    /// <summary>The surface that the experiment needs.</summary>
    public static SurfaceInfo Wanted(Settings settings) => MeasurementModel.Named(settings.Model).WantedSurface(settings);

    /// <summary>The surface that the settings describe, without touching a device.</summary>
    public static SurfaceInfo Described(Settings settings) => SurfaceRig.Describe(settings.Surface, Wanted(settings));

    public override TimeSpan ReadingTime(int symbols) =>
        Settings.SettleTime + SurfaceRig.WireTime(Settings.Surface, Surface) + (Driver.BlockTime(Settings, symbols) ?? default);

    private static double[]? Subcarriers(Settings settings, RadioTraits radio) => settings.Radio.Waveform.SubcarriersHz() switch
    {
        null => null,
        _ when !radio.WorksOnSamples && !radio.HasIdealSubcarriers =>
            throw new BadInputException($"The '{settings.Radio.Driver}' radio sends no OFDM.", "Set radio.waveform.kind to single, or use a radio that works on samples."),
        _ when !Decoders.PoolsFrequencies(settings.Model) =>
            throw new BadInputException($"The model '{settings.Model}' has no form for OFDM.", "Set radio.waveform.kind to single, or use the model ris, bd-ris or hris."),
        var offsets => Array.ConvertAll(offsets, hz => hz + (settings.Radio.FrequencyHz ?? 0)),
    };
}
