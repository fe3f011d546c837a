namespace Testbed.Bench;

/// <summary>Any radio that GNU Radio drives, through the ZeroMQ blocks of a flowgraph.</summary>
internal sealed class ZmqDriver : RadioDriver
{
    public override string Name => "zmq";

    public override RadioTraits Traits(Settings settings) => new() { Simulated = settings.Radio.Zmq.SimulateChannel, WorksOnSamples = true };

    public override string? NamedDevice(RadioSettings radio) => string.IsNullOrEmpty(radio.Zmq.Receive) ? null : "radio.zmq.receive";

    public override TimeSpan? BlockTime(Settings settings, int symbols) =>
        SampleRadios.BurstTime(settings, symbols) + TimeSpan.FromMilliseconds(settings.Capture.Mode == CaptureMode.Stepwise ? settings.Radio.Zmq.LeadMs : 0);

    public override IRadio Create(RadioContext context) => SampleRadios.Create(context, waveform =>
    {
        var (radio, antennas) = (context.Settings.Radio, context.Settings.ReceiveAntennas);
        double rate = radio.Waveform.SampleRateHz;
        return context is { Air: { } air, Surface: { } surface }
            ? new AirStream(new ZmqStream(radio.Zmq, rate, antennas, antennas), air, surface, radio.Impairments, rate)
            : new ZmqStream(radio.Zmq, rate, waveform.TransmitAntennas, antennas);
    });
}
