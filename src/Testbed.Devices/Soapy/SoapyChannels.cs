using System.Runtime.InteropServices;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>One direction's stream of a device. We interleave the channels; SoapySDR has a buffer for each.</summary>
internal sealed class SoapyChannels
{
    private const int MostSamples = 1 << 16;
    private static readonly CLong Patience = new(100_000);
    private readonly SoapyDevice _device;
    private readonly nint _stream;
    private readonly nint[] _buffers;
    private readonly int _capacity;

    // A long is one sample, I and Q.
    private readonly long[] _planes;
    private bool _running;

    public SoapyChannels(SoapyDevice device, nint stream, int count, double rateHz)
    {
        (_device, _stream, Count, RateHz) = (device, stream, count, rateHz);
        PacketSamples = (int)Math.Clamp(SoapyApi.PacketSamples(device.Handle, stream), 1, 1 << 24);
        _capacity = Math.Min(PacketSamples, MostSamples);
        _planes = GC.AllocateArray<long>(count * _capacity, pinned: true);
        _buffers = [.. Enumerable.Range(0, count).Select(channel => Marshal.UnsafeAddrOfPinnedArrayElement(_planes, channel * _capacity))];
    }

    public int Count { get; }

    public double RateHz { get; }

    /// <summary>The samples of one of the device's own buffers.</summary>
    public int PacketSamples { get; }

    public long Samples(double milliseconds) => (long)Math.Ceiling(milliseconds / 1000 * RateHz);

    /// <summary>Starts the stream, at a time of the device's clock if it can.</summary>
    public void Start(long? timeNs = null)
    {
        int result = timeNs is { } time ? SoapyApi.Activate(_device.Handle, _stream, SoapyApi.HasTime, time, 0) : SoapyApi.NotSupported;
        result = result == SoapyApi.NotSupported ? SoapyApi.Activate(_device.Handle, _stream, 0, 0, 0) : result;
        _running = result == 0 ? true : throw Fault("start streaming", result);
    }

    public void Stop()
    {
        if (_running)
        {
            _ = SoapyApi.Deactivate(_device.Handle, _stream, 0, 0);
            _running = false;
        }
    }

    /// <summary>The next samples with the time of the first, which are none after a time-out; or null where some were lost.</summary>
    public (byte[] Samples, long? TimeNs)? Read()
    {
        var (flags, timeNs) = (0, 0L);
        int count = SoapyApi.Read(_device.Handle, _stream, _buffers, (nuint)_capacity, ref flags, ref timeNs, Patience);
        if (count < SoapyApi.Timeout)
        {
            // The other errors are packets that came damaged, out of step or late; only a call that failed is final.
            return SoapyApi.Failure is null && count != SoapyApi.NotSupported ? null : throw Fault("receive", count);
        }

        byte[] bytes = new byte[sizeof(long) * Count * Math.Max(count, 0)];
        var samples = MemoryMarshal.Cast<byte, long>(bytes.AsSpan());
        for (int channel = 0; channel < Count; channel++)
        {
            for (int n = 0; n < count; n++)
            {
                samples[(n * Count) + channel] = _planes[(channel * _capacity) + n];
            }
        }

        return (bytes, count > 0 && (flags & SoapyApi.HasTime) != 0 ? timeNs : null);
    }

    /// <summary>Offers the start of these samples, and returns how many the device took.</summary>
    /// <param name="interleaved">I and Q of each channel in turn.</param>
    /// <param name="timeNs">The time of the first, where it starts a burst.</param>
    /// <param name="endsBurst">Whether the last of them ends one.</param>
    public int Write(ReadOnlySpan<float> interleaved, long? timeNs = null, bool endsBurst = false)
    {
        var samples = MemoryMarshal.Cast<float, long>(interleaved);
        int count = Math.Min(samples.Length / Count, _capacity);
        for (int channel = 0; channel < Count; channel++)
        {
            for (int n = 0; n < count; n++)
            {
                _planes[(channel * _capacity) + n] = samples[(n * Count) + channel];
            }
        }

        int flags = (timeNs is null ? 0 : SoapyApi.HasTime) | (endsBurst && count * Count == samples.Length ? SoapyApi.EndBurst : 0);
        int taken = SoapyApi.Write(_device.Handle, _stream, _buffers, (nuint)count, ref flags, timeNs ?? 0, Patience);
        return taken switch
        {
            >= 0 or SoapyApi.TimeError or SoapyApi.Underflow => taken,
            SoapyApi.Timeout => 0,
            _ => throw Fault("send", taken),
        };
    }

    /// <summary>The next thing that the transmitter has to report; null if there is none within the time.</summary>
    public (int Error, nuint Channels, long? EndedNs)? Status(int waitMs)
    {
        var (channels, flags, timeNs) = ((nuint)0, 0, 0L);
        int result = SoapyApi.ReadStatus(_device.Handle, _stream, ref channels, ref flags, ref timeNs, new(1000 * waitMs));
        const int Ended = SoapyApi.EndBurst | SoapyApi.HasTime;
        return result is SoapyApi.Timeout or SoapyApi.NotSupported || SoapyApi.Failure is not null
            ? null
            : (result, channels, result == 0 && (flags & Ended) == Ended ? timeNs : null);
    }

    public void Close()
    {
        Stop();
        _ = SoapyApi.CloseStream(_device.Handle, _stream);
    }

    private DeviceFaultException Fault(string what, int error) => _device.Fault(what, SoapyApi.Failure ?? $"SoapySDR's error {error}");
}
