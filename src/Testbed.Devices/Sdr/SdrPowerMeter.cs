using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>Any stream of received samples as a power meter. It sends nothing.</summary>
/// <param name="driver">The name of the radio's driver.</param>
/// <param name="stream">The samples, which it opens and disposes; only its receiving side is used.</param>
/// <param name="settings">What to measure.</param>
/// <param name="sampleRateHz">The stream's rate.</param>
internal sealed class SdrPowerMeter(string driver, ISampleStream stream, SdrPowerSettings settings, double sampleRateHz)
    : IRadio, IPowerMeter, ILaggingMeter
{
    private readonly BandPower _band = new(settings, sampleRateHz);
    private float[]? _samples;

    public MeterLag Allowed => new("radio.power", TimeSpan.FromMilliseconds(settings.LagMs), null);

    public RadioInfo Open(CancellationToken cancellation)
    {
        Signals.Waveform.RefuseHuge(_band.Samples, stream.Channels);
        stream.Open(cancellation);
        return new RadioInfo(driver, stream.Identity, 1, 1);
    }

    // The lag must pass both on the clock and in samples: a backlog comes faster than the one, and a stalled stream slower.
    public double ReadDbm(long index, CancellationToken cancellation)
    {
        long fresh = stream.Received + (long)(Allowed.Time.TotalSeconds * sampleRateHz);
        cancellation.WaitHandle.WaitOne(Allowed.Time);
        cancellation.ThrowIfCancellationRequested();
        return Read(fresh);
    }

    public IEnumerable<double> Follow(CancellationToken cancellation)
    {
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            yield return Read(0);
        }
    }

    public ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation) =>
        throw PowerOnly.NoBlocks("An SDR with radio.power.of set");

    public void StopTransmitting()
    {
    }

    public void Dispose() => stream.Dispose();

    private double Read(long earliest)
    {
        long from = Math.Max(earliest, stream.Received);
        _samples ??= new float[2 * stream.Channels * _band.Samples];
        stream.Release(from);
        try
        {
            stream.Read(from, _samples);
        }
        finally
        {
            stream.Release(long.MaxValue);
        }

        double power = _band.Of(_samples, stream.Channels);
        return power is > 0 and < double.PositiveInfinity
            ? Decibels.FromPower(power) + settings.FullScaleDbm
            : throw new BlockLostException(
                $"The samples from {stream.Identity} are all zero, or no numbers.",
                "Check that the SDR is receiving, and sends complex floats.");
    }
}
