namespace Testbed.Bench;

/// <summary>Any radio that GNU Radio drives, through the ZeroMQ blocks of a flowgraph.</summary>
internal sealed class ZmqDriver : SdrDriver
{
    public override string Name => "zmq";

    public override string? NamedDevice(RadioSettings radio) => string.IsNullOrEmpty(radio.Zmq.Receive) ? null : "radio.zmq.receive";

    protected override bool SimulatesChannel(RadioSettings radio) => radio.Zmq.SimulateChannel;

    protected override double LeadMs(RadioSettings radio) => radio.Zmq.LeadMs;

    protected override ISampleStream Stream(RadioSettings radio, int transmitChannels, int receiveChannels) =>
        new ZmqStream(radio.Zmq, radio.Waveform.SampleRateHz, transmitChannels, receiveChannels);
}
