using System.Runtime.InteropServices;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>One receive channel as a power meter, for a signal that something else sends.</summary>
internal sealed class SoapyPowerMeter(SoapySettings settings, double frequencyHz, double sampleRateHz, double clipLevel) : IRadio, IPowerMeter
{
    private const int StalePackets = 4;
    private SoapyDevice? _device;
    private SoapyChannels? _channel;

    public RadioInfo Open(CancellationToken cancellation)
    {
        // The receiver's own offset is taken off with the mean, so a carrier must not lie at the centre.
        _device = new(settings);
        _channel = _device.Open(SoapyDirection.Receive, 1, frequencyHz - (sampleRateHz / 4), sampleRateHz);
        return new("soapy", _device.Identity, 1, 1);
    }

    // Buffers hold the past, so the stream starts afresh for each reading, and its first samples are passed over too.
    public double ReadDbm(long index, CancellationToken cancellation)
    {
        var channel = _channel ?? throw new InvalidOperationException("Open the radio first.");
        channel.Start();
        try
        {
            long stale = settings.LeadMs is { } ms ? channel.Samples(ms) : StalePackets * (long)channel.PacketSamples;
            return settings.FullScaleDbm + Decibels.FromPower(Power(channel, stale, Math.Max(64, channel.Samples(settings.AverageMs)), cancellation));
        }
        finally
        {
            channel.Stop();
            channel.Drain();
        }
    }

    public ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation) => throw NoBlocks();

    public static BadInputException NoBlocks() => new(
        "With radio.soapy.powerOnly the radio reads power and no phase, so it cannot capture blocks for a receiver.",
        "Use it with 'testbed optimize' or 'testbed measure', or leave that setting out.");

    public void StopTransmitting()
    {
    }

    public void Dispose() => _device?.Dispose();

    // An overflow does no harm: what follows it is only newer.
    private double Power(SoapyChannels channel, long stale, long wanted, CancellationToken cancellation)
    {
        var (sum, energy, count) = (Complex.Zero, 0.0, -stale);
        var patience = TimeSpan.FromMilliseconds(settings.TimeoutMs);
        for (var deadline = Deadline.After(patience); count < wanted;)
        {
            cancellation.ThrowIfCancellationRequested();
            var samples = MemoryMarshal.Cast<byte, float>(channel.Read()?.Samples);
            deadline = samples.Length > 0 ? Deadline.After(patience) : deadline.HasPassed ? throw SoapyReceiver.Dead(_device!) : deadline;
            for (int i = 0; i < samples.Length && count < wanted; i += 2)
            {
                var sample = count++ < 0 ? Complex.Zero : new(samples[i], samples[i + 1]);
                if (!(Math.Max(Math.Abs(sample.Real), Math.Abs(sample.Imaginary)) < clipLevel))
                {
                    throw new BlockLostException("The receiver clipped.", "Lower radio.soapy.receive.gainDb, or the transmitter's power.");
                }

                (sum, energy) = (sum + sample, energy + sample.Power());
            }
        }

        double power = (energy / wanted) - (sum / wanted).Power();
        return power > 0 ? power : throw _device!.Fault("receive", "all its samples are the same");
    }
}
