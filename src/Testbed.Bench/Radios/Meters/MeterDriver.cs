namespace Testbed.Bench;

/// <summary>Anything that gives a power as a line of text; without an address, an emulated meter on loopback.</summary>
internal sealed class MeterDriver : RadioDriver, IServedRadio, ISetUp
{
    private const int SamplesAReading = 100;
    private static readonly TimeSpan StreamPeriod = TimeSpan.FromMilliseconds(2);

    public override string Name => LineMeter.DriverName;

    public IEnumerable<SetupChoice> Choices =>
    [
        new(Name, "anything that prints a power as a line of text", [],
            new("--address", "radio.meter.address", "The meter's port, or host:port") { OffersPorts = true },
            new("--query", "radio.meter.query", "The text that asks for a reading; none if the meter sends by itself") { Default = "" }),
    ];

    public override RadioTraits Traits(Settings settings) => new()
    {
        Simulated = settings.Radio.Meter.Address is null,
        ReachesDevice = settings.Radio.Meter.Address is not null,
        ReadsPhase = false,
    };

    public override string? NamedDevice(RadioSettings radio) => radio.Meter.Address is null ? null : "radio.meter.address";

    public override Settings Adapt(Settings settings) => WithoutSymbols(settings, "A meter");

    public override TimeSpan? BlockTime(Settings settings, int symbols) =>
        TimeSpan.FromMilliseconds(settings.Radio.Meter.LagMs);

    public Settings Emulated(Settings settings) =>
        settings with { Radio = settings.Radio with { Driver = Name, Meter = settings.Radio.Meter with { Address = null } } };

    public BoardEmulator Emulator(Settings settings, Air air, IEmulatedSurface surface) =>
        Emulator(settings, AirOf(settings, air, surface), settings.Radio.Meter.Query is null ? StreamPeriod : null);

    public override IRadio Create(RadioContext context)
    {
        var (settings, logger) = (context.Settings, context.Job.Logger);
        if (settings.Radio.Meter.Address is { } address)
        {
            return LineMeter.At(address, settings.Radio.Meter, logger);
        }

        // It is asked for each reading, so that its noise follows the seed and not the clock.
        var air = AirOf(settings, context.Air!, context.Surface!);
        var host = new BoardHost(Emulator(settings, air, period: null), new TcpConnector());
        return new EmulatedInstrument(
            LineMeter.At(host.Connector.Address, new MeterSettings { Query = "READ?" }, logger), host, air);
    }

    private static InstrumentAir AirOf(Settings settings, Air air, IEmulatedSurface surface) =>
        new(air, surface, settings.Radio.FrequencyHz ?? 0, []);

    private static MeterEmulator Emulator(Settings settings, InstrumentAir air, TimeSpan? period)
    {
        double[] carrier = [.. Enumerable.Repeat(settings.Radio.FrequencyHz ?? 0, SamplesAReading)];
        double Gain() => air.Sweep([null], carrier, sourceOn: true)[0].Average(sample => sample.Power());
        return new(() => settings.Generator.PowerDbm + Decibels.FromPower(Gain()), period);
    }
}
