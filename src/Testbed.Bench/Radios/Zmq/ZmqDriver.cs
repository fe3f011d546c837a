namespace Testbed.Bench;

/// <summary>Any radio that GNU Radio drives, through the ZeroMQ blocks of a flowgraph.</summary>
internal sealed class ZmqDriver : RadioDriver
{
    public override string Name => "zmq";

    public override RadioTraits Traits(Settings settings) =>
        settings.Radio.Power.Of is null ? new() { Simulated = settings.Radio.Zmq.SimulateChannel, WorksOnSamples = true } : new() { ReadsPhase = false };

    public override Settings Adapt(Settings settings) => settings.Radio.Power.Of is null ? settings : WithoutSymbols(settings, "An SDR that only receives");

    public override string? NamedDevice(RadioSettings radio) => string.IsNullOrEmpty(radio.Zmq.Receive) ? null : "radio.zmq.receive";

    public override TimeSpan? BlockTime(Settings settings, int symbols) => settings.Radio.Power is { Of: not null } power
        ? TimeSpan.FromMilliseconds(power.LagMs + power.DurationMs)
        : SampleRadios.BurstTime(settings, symbols) + TimeSpan.FromMilliseconds(settings.Capture.Mode == CaptureMode.Stepwise ? settings.Radio.Zmq.LeadMs : 0);

    public override IRadio Create(RadioContext context) => context.Settings.Radio is { Power.Of: not null, Waveform.SampleRateHz: var rateHz } radio
        ? new SdrPowerMeter(Name, new ZmqStream(radio.Zmq, rateHz, transmitChannels: 0, receiveChannels: 1), radio.Power, rateHz)
        : Transceiver(context);

    private static IRadio Transceiver(RadioContext context) => SampleRadios.Create(context, waveform =>
    {
        var (radio, antennas) = (context.Settings.Radio, context.Settings.ReceiveAntennas);
        double rate = radio.Waveform.SampleRateHz;
        return context is { Air: { } air, Surface: { } surface }
            ? new AirStream(new ZmqStream(radio.Zmq, rate, antennas, antennas), air, surface, radio.Impairments, rate)
            : new ZmqStream(radio.Zmq, rate, waveform.TransmitAntennas, antennas);
    });
}
