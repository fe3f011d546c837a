namespace Testbed.Bench;

/// <summary>A network or spectrum analyser over SCPI; without an address, an emulated one on loopback.</summary>
internal sealed class ScpiDriver : RadioDriver, IServedRadio, ISetUp
{
    private const double EmulatedCarrierHz = 3.5e9;
    private const int MostParameters = 64;

    private static readonly SetupQuestion Address = new("--address", "radio.scpi.address", "The analyser's host name or IP address");

    public override string Name => "scpi";

    public IEnumerable<SetupChoice> Choices =>
    [
        new("network-analyser", "measures S21 with its phase", [], Address, SetupQuestion.Frequency),
        new("spectrum-analyser", "measures the power of your generator's tone", ["radio.scpi.instrument=spectrum"], Address, SetupQuestion.Frequency),
    ];

    /// <summary>What the instrument measures under adapted settings.</summary>
    public static ScpiSetup SetupOf(Settings settings)
    {
        var scpi = settings.Radio.Scpi;
        bool network = scpi.Instrument == InstrumentKind.Network;
        double centre = settings.Radio.FrequencyHz!.Value;
        double[] frequencies = network && scpi.Points > 1 ? [.. Enumerable.Range(0, scpi.Points).Select(f => centre - (scpi.SpanHz / 2) + (scpi.SpanHz * f / (scpi.Points - 1)))] : [centre];
        return frequencies[0] > 0
            ? new ScpiSetup(frequencies, Links(settings.Radio, network), scpi.BandwidthHz, scpi.PowerDbm, scpi.Format ?? (network ? TraceFormat.Real64 : TraceFormat.Ascii))
            {
                FormatIsFree = scpi.Format is null,
            }
            : throw new BadInputException("The sweep would start at or below 0 Hz.", "Lower radio.scpi.spanHz, or raise radio.frequencyHz, which is in hertz.");
    }

    public override RadioTraits Traits(Settings settings) => new()
    {
        Simulated = settings.Radio.Scpi.Address is null,
        ReachesDevice = settings.Radio.Scpi.Address is not null,
        ReadsPhase = IsNetwork(settings),
        SweepPoints = IsNetwork(settings) ? settings.Radio.Scpi.Points : null,
        SweepSpanHz = IsNetwork(settings) && settings.Radio.Scpi.Points > 1 ? settings.Radio.Scpi.SpanHz : 0,
    };

    public override string? NamedDevice(RadioSettings radio) => string.IsNullOrEmpty(radio.Scpi.Address) ? null : "radio.scpi.address";

    public Settings Emulated(Settings settings) => settings with { Radio = settings.Radio with { Driver = Name, Scpi = settings.Radio.Scpi with { Address = null } } };

    public BoardEmulator Emulator(Settings settings, Air air, IEmulatedSurface surface) => ScpiEmulation.Emulator(settings, ScpiEmulation.AirOf(settings, air, surface));

    // An analyser measures each link apart, as a receive antenna of one transmitter.
    public override Settings Adapt(Settings settings)
    {
        var scpi = settings.Radio.Scpi with { Instrument = InstrumentProfiles.Chosen(settings.Radio.Scpi)?.Profile.Instrument ?? settings.Radio.Scpi.Instrument };
        double carrierHz = settings.Radio.FrequencyHz
            ?? (scpi.Address is null ? EmulatedCarrierHz : throw new BadInputException("The instrument has no frequency to measure at.", "Set radio.frequencyHz to the middle of the sweep."));
        settings = settings with { Radio = settings.Radio with { FrequencyHz = carrierHz, Scpi = scpi } };
        var setup = SetupOf(settings);
        if (InstrumentProfiles.Chosen(scpi) is var (profile, source))
        {
            profile.Check(source, setup);
        }

        return WithoutSymbols(settings, "An analyser", setup.Parameters.Count);
    }

    public override ArraySet Truth(Settings settings, Func<double, ArraySet> truthAt)
    {
        var truth = truthAt(0);
        if (!IsNetwork(settings))
        {
            return truth;
        }

        var frequencies = SetupOf(settings).FrequenciesHz;
        ArraySet[] truths = [.. frequencies.Select(hz => truthAt(hz - settings.Radio.FrequencyHz!.Value))];
        var swept = new ArraySet { [SweptDecoding.Frequency] = ComplexArray.FromReal(frequencies), ["X"] = truth["X"] };
        foreach (string name in ((string[])["cascaded", "Hd"]).Where(truth.Contains))
        {
            swept[name] = new ComplexArray([.. truths.SelectMany(each => each[name].Data)], [frequencies.Count, .. truth[name].Shape]);
        }

        return swept;
    }

    public override TimeSpan? BlockTime(Settings settings, int symbols) => SweepTime(SetupOf(settings));

    public override IRadio Create(RadioContext context) => context.Settings.Radio.Scpi.Address is { } address
        ? Connect(context.Settings, address, context.Job.Logger)
        : ScpiEmulation.Start(context.Settings, context.Air!, context.Surface!, context.Job.Logger);

    /// <summary>The driver of the instrument at an address, not yet open.</summary>
    public static ScpiInstrument Connect(Settings settings, string address, ILogger logger)
    {
        var (scpi, setup) = (settings.Radio.Scpi, SetupOf(settings));
        var options = new LinkOptions
        {
            Baud = null,
            Timeout = TimeSpan.FromMilliseconds(scpi.TimeoutMs) + (2 * SweepTime(setup)),

            // A restart costs two: the lost connection, and the time that the instrument is deaf.
            Retries = 2,
            ReconnectTime = TimeSpan.FromMilliseconds(Math.Min(scpi.TimeoutMs, 10_000)),
            Cure = "Check that radio.scpi.address is its SCPI socket or VXI-11 name, and that no other program holds it; raise radio.scpi.timeoutMs for a slow sweep.",
        };
        var link = Link.To(InstrumentAddress.ToPort(address, InstrumentProfiles.Chosen(scpi)?.Profile.Port ?? Vxi11Transport.RawPort), options, logger);
        ScpiProfile Choose(string identity) => InstrumentProfiles.For(scpi, setup, identity);
        return IsNetwork(settings) ? new ScpiNetworkAnalyser(link, setup, Choose) : new ScpiSpectrumAnalyser(link, setup, Choose);
    }

    private static bool IsNetwork(Settings settings) => settings.Radio.Scpi.Instrument == InstrumentKind.Network;

    // A point takes about the inverse of the bandwidth, and each source port a sweep of its own.
    private static TimeSpan SweepTime(ScpiSetup setup) =>
        TimeSpan.FromSeconds(setup.FrequenciesHz.Count * setup.Parameters.DistinctBy(name => NetworkData.ParseName(name)?.From).Count() / setup.BandwidthHz);

    private static string[] Links(RadioSettings radio, bool network)
    {
        string[] links = [.. (network && radio.Scpi.Parameters.Count > 0 ? radio.Scpi.Parameters : [radio.Parameter]).Select(name => NetworkData.ParseName(name) is var (to, from)
            ? NetworkData.Name(to, from)
            : throw new BadInputException($"'{TextFile.Excerpt(name)}' is not an S-parameter.", "In radio.parameter and radio.scpi.parameters write names such as S21, or S10_1."))];
        return links.Length <= MostParameters && links.Distinct().Count() == links.Length
            ? links
            : throw new BadInputException("radio.scpi.parameters repeats a name, or is too long.", $"Name up to {MostParameters} parameters, each once.");
    }
}
