namespace Testbed.Bench;

/// <summary>Any radio that GNU Radio drives, through the ZeroMQ blocks of a flowgraph.</summary>
internal sealed class ZmqDriver : SdrDriver, ISetUp
{
    public override string Name => "zmq";

    public IEnumerable<SetupChoice> Choices =>
    [
        new("gnu-radio", "an SDR behind a GNU Radio flowgraph", ["transmitAntennas=1"],
            new("--address", "radio.zmq.receive", "The address of the flowgraph's ZeroMQ sink"),
            new("--transmit", "radio.zmq.transmit", "The address that its ZeroMQ source connects to"),
            SetupQuestion.Antennas),
    ];

    public override string? NamedDevice(RadioSettings radio) => string.IsNullOrEmpty(radio.Zmq.Receive) ? null : "radio.zmq.receive";

    protected override bool SimulatesChannel(RadioSettings radio) => radio.Zmq.SimulateChannel;

    protected override double LeadMs(RadioSettings radio) => radio.Zmq.LeadMs;

    protected override ISampleStream Stream(RadioSettings radio, int transmitChannels, int receiveChannels) =>
        new ZmqStream(radio.Zmq, radio.Waveform.SampleRateHz, transmitChannels, receiveChannels);
}
