namespace Testbed.Devices;

/// <summary>
/// For a device without time: sends without a break, a fixed lead ahead of what was received, so that the delay holds from
/// burst to burst. An underflow changes the delay, often without notice; the next reference block then shows it.
/// </summary>
internal sealed class SteadyTransmitter : ISoapyTransmitter
{
    public const double DefaultLeadMs = 40;
    private readonly SoapyDevice _device;
    private readonly SoapyChannels _channels;
    private readonly SoapyReceiver _receiver;
    private readonly Pump _pump;
    private readonly QueuedBursts _bursts;
    private readonly float[] _piece;
    private long _start;

    public SteadyTransmitter(SoapyDevice device, SoapyChannels channels, SoapyReceiver receiver, Pump pump)
    {
        (_device, _channels, _receiver, _pump) = (device, channels, receiver, pump);

        // Received samples come a buffer at a time, and the transmitter must last from one to the next.
        Lead = device.Settings.LeadMs is { } ms
            ? channels.Samples(ms)
            : Math.Max(channels.Samples(DefaultLeadMs), (3L * receiver.PacketSamples) + channels.PacketSamples);
        _bursts = new(channels.Count, "radio.soapy.leadMs");
        _piece = new float[2 * channels.Count * Math.Clamp(Lead / 8, 1, Math.Min(channels.PacketSamples, 1 << 16))];
        pump.Change(() => _start = receiver.Samples.End);
        pump.Repeat("soapy transmit", Step);
    }

    public long Lead { get; }

    public long NextSent
    {
        get
        {
            lock (_pump.Gate)
            {
                return Math.Max(_bursts.Free, _bursts.Taken + (Lead / 2));
            }
        }
    }

    public long Quiet { get; private set; }

    public long Send(float[] samples, long? at)
    {
        lock (_pump.Gate)
        {
            return _bursts.Add(samples, at ?? _bursts.Free);
        }
    }

    // Reports of underflows name no burst, so they are only kept from piling up.
    public void Confirm(long before)
    {
        for (int reports = 0; reports < 1000 && _channels.Status(waitMs: 0) is not null;)
        {
            reports++;
        }
    }

    public void Silence() => _pump.Change(() =>
    {
        _bursts.Clear();
        Quiet = _receiver.Samples.End + (2 * Lead);
    });

    private void Step()
    {
        lock (_pump.Gate)
        {
            if (_bursts.Taken >= _receiver.Samples.End - _start + Lead)
            {
                Monitor.Wait(_pump.Gate, 50);
                return;
            }

            Array.Clear(_piece);
            _bursts.Take(_piece);
        }

        var deadline = Deadline.After(TimeSpan.FromMilliseconds(_device.Settings.TimeoutMs));
        for (int done = 0; done < _piece.Length && _pump.Running;)
        {
            int taken = _channels.Write(_piece.AsSpan(done));
            done += taken > 0 || !deadline.HasPassed ? 2 * _channels.Count * Math.Max(taken, 0) : throw _device.Fault("send", "it takes no samples");
        }
    }
}
