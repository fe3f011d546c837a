namespace Testbed.Devices;

/// <summary>Samples to and from a SoapySDR device. It knows nothing of the waveform. With no transmit channels it only receives.</summary>
internal sealed class SoapyStream(SoapySettings settings, double frequencyHz, double sampleRateHz, int transmitChannels, int receiveChannels)
    : ISampleStream
{
    private SoapyDevice? _device;
    private Pump? _pump;
    private SoapyReceiver? _receiver;
    private ISoapyTransmitter? _transmitter;

    public int Channels => receiveChannels;

    public string Identity => _device?.Identity + _transmitter switch { null => "", TimedTransmitter => "; timed bursts", _ => "; a stream" };

    public long Latency => (2 * Transmitter.Lead) + Receiver.PacketSamples;

    public long MaxLatency => (2 * Latency) + (long)(settings.MaxDelayMs / 1000 * sampleRateHz);

    public long NextSent => Transmitter.NextSent;

    // A search starts here. It must not find the leader of a try that was given up, or each try would find the one before.
    public long Received
    {
        get
        {
            long end = 0;
            Pump.Await(() => (end = Receiver.Samples.End) >= (_transmitter?.Quiet ?? 0));
            return end;
        }
    }

    private Pump Pump => _pump ?? throw NotOpen();

    private SoapyReceiver Receiver => _receiver ?? throw NotOpen();

    private ISoapyTransmitter Transmitter => _transmitter ?? throw NotOpen();

    public void Open(CancellationToken cancellation)
    {
        (_device, _pump) = (new(settings), new(cancellation));
        _receiver = new(_device, _device.Open(SoapyDirection.Receive, receiveChannels, frequencyHz, sampleRateHz), _pump);
        if (transmitChannels == 0)
        {
            _receiver.Start();
            return;
        }

        var sending = _device.Open(SoapyDirection.Transmit, transmitChannels, frequencyHz, sampleRateHz);
        sending.Start();
        _receiver.Start();
        _transmitter = settings.TimedBursts && _receiver.Stamped
            ? new TimedTransmitter(_device, sending, _receiver, _pump)
            : new SteadyTransmitter(_device, sending, _receiver, _pump);
    }

    public long Send(float[] samples, long? at, BlockRequest block)
    {
        Pump.Change(Receiver.Samples.Hold);
        return Transmitter.Send(samples, at);
    }

    public void Read(long from, Span<float> samples)
    {
        long until = from + (samples.Length / (2 * Channels));
        Pump.Await(() => Receiver.Samples.End >= until);
        _transmitter?.Confirm(until);
        lock (Pump.Gate)
        {
            if (Receiver.Samples.CopyTo(from, samples) is > 0 and var missing)
            {
                throw new BlockLostException(
                    $"Lost samples: the radio's receiver overflowed, and {missing} never arrived.",
                    "Lower the sample rate, give the radio a USB port of its own, or take load off the computer.");
            }
        }
    }

    public void Release(long before) => Pump.Change(() => Receiver.Samples.Release(before));

    public void Silence() => _transmitter?.Silence();

    public void Dispose()
    {
        _pump?.Dispose();
        _device?.Dispose();
    }

    private static InvalidOperationException NotOpen() => new("Open the radio first.");
}
