using System.Diagnostics;

namespace Testbed.Devices;

/// <summary>Receives without a break, and counts the samples from the first, lost ones included.</summary>
internal sealed class SoapyReceiver(SoapyDevice device, SoapyChannels channels, Pump pump)
{
    // Several channels of a USRP start in step only at a set time.
    private const double StartDelayMs = 50;
    private readonly TimeSpan _stall = TimeSpan.FromSeconds(0.25 + (2 * channels.PacketSamples / channels.RateHz));
    private long _originNs, _heardAt, _startedAt;
    private bool _lost;

    /// <summary>Under the pump's lock.</summary>
    public ReceivedSamples Samples { get; } = new(channels.Count);

    /// <summary>Whether the samples carry the time of the device's clock.</summary>
    public bool Stamped { get; private set; }

    public int PacketSamples => channels.PacketSamples;

    /// <summary>The sample that the device's clock has reached.</summary>
    public long Now => SampleAt(device.TimeNs);

    public long SampleAt(long timeNs) => (long)Math.Round((timeNs - _originNs) * 1e-9 * channels.RateHz);

    public long TimeNs(long sample) => _originNs + (long)Math.Round(sample * 1e9 / channels.RateHz);

    /// <summary>Returns once samples flow.</summary>
    public void Start()
    {
        channels.Start(device.HasClock ? device.TimeNs + (long)(StartDelayMs * 1e6) : null);
        _heardAt = _startedAt = Stopwatch.GetTimestamp();
        pump.Repeat("soapy receive", Step);
        pump.Await(() => Samples.End > 0);
    }

    private void Step()
    {
        var packet = channels.Read();
        if (packet is ({ Length: > 0 } samples, var timeNs))
        {
            pump.Change(() => Samples.Add(Place(timeNs), samples));
            (_heardAt, _lost) = (Stopwatch.GetTimestamp(), false);
            return;
        }

        _lost |= packet is null;
        if (Stopwatch.GetElapsedTime(_heardAt).TotalMilliseconds > device.Settings.TimeoutMs && _startedAt > _heardAt)
        {
            throw device.Fault("receive", $"no samples have come for {device.Settings.TimeoutMs / 1000.0:G3} s");
        }

        // After an overflow a B210 may time out for good, until its stream is started again.
        if (Stopwatch.GetElapsedTime(Math.Max(_heardAt, _startedAt)) > _stall)
        {
            channels.Stop();
            channels.Start(device.HasClock ? TimeNs(Now + channels.Samples(StartDelayMs)) : null);
            (_startedAt, _lost) = (Stopwatch.GetTimestamp(), true);
        }
    }

    private long Place(long? timeNs)
    {
        long next = Samples.End;
        if (next == 0)
        {
            (Stamped, _originNs) = (timeNs is not null && device.HasClock, timeNs ?? 0);
            return 0;
        }

        if (Stamped && timeNs is { } time)
        {
            return SampleAt(time) >= next - 1
                ? Math.Max(SampleAt(time), next)
                : throw device.Fault("keep time", "its clock ran backwards");
        }

        // Without time the gap is a guess. It keeps the transmitter fed; sync is lost, and found again.
        return _lost ? next + Math.Max(1, channels.Samples(Stopwatch.GetElapsedTime(_heardAt).TotalMilliseconds)) : next;
    }
}
