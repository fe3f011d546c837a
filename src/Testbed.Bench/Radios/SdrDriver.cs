namespace Testbed.Bench;

/// <summary>A software radio: it sends and receives the waveform or, with <c>radio.power.of</c>, only reads a power.</summary>
internal abstract class SdrDriver : RadioDriver
{
    public override RadioTraits Traits(Settings settings) =>
        settings.Radio.Power.Of is null ? new() { Simulated = SimulatesChannel(settings.Radio), WorksOnSamples = true } : new() { ReadsPhase = false };

    public override Settings Adapt(Settings settings) => settings.Radio.Power.Of is null ? settings : WithoutSymbols(settings, "An SDR that only receives");

    public override TimeSpan? BlockTime(Settings settings, int symbols) => settings.Radio.Power is { Of: not null } power
        ? TimeSpan.FromMilliseconds(power.LagMs + power.DurationMs)
        : SampleRadios.BurstTime(settings, symbols) + TimeSpan.FromMilliseconds(settings.Capture.Mode == CaptureMode.Stepwise ? LeadMs(settings.Radio) : 0);

    public override IRadio Create(RadioContext context)
    {
        var (radio, antennas) = (context.Settings.Radio, context.Settings.ReceiveAntennas);
        double rateHz = radio.Waveform.SampleRateHz;
        return radio.Power.Of is not null
            ? new SdrPowerMeter(Name, Stream(radio, transmitChannels: 0, receiveChannels: 1), radio.Power, rateHz)
            : SampleRadios.Create(context, waveform => context is { Air: { } air, Surface: { } surface }
                ? new AirStream(Stream(radio, antennas, antennas), air, surface, radio.Impairments, rateHz)
                : Stream(radio, waveform.TransmitAntennas, antennas));
    }

    /// <summary>Whether the signal passes over the simulated channel before it goes to the radio.</summary>
    protected virtual bool SimulatesChannel(RadioSettings radio) => false;

    /// <summary>The least time from handing a burst over to its being sent.</summary>
    protected abstract double LeadMs(RadioSettings radio);

    protected abstract ISampleStream Stream(RadioSettings radio, int transmitChannels, int receiveChannels);
}
