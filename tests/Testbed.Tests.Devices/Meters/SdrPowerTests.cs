using System.Runtime.InteropServices;
using NetMQ;
using NetMQ.Sockets;
using Testbed.Devices;
using Testbed.Numerics;

namespace Testbed.Tests.Devices;

public sealed class SdrPowerTests
{
    private const double RateHz = 1e6;

    [Theory]
    [InlineData(100_000)]
    [InlineData(93_333.3)]
    [InlineData(-200_061)]
    public void A_tone_is_found_off_its_place_beside_a_stronger_DC_offset_and_noise(double toneHz)
    {
        var band = new BandPower(new() { Of = PowerOf.Tone, OffsetHz = Math.Round(toneHz / 1e5) * 1e5 }, RateHz);
        Assert.Equal(
            -40, Decibels.FromPower(band.Of(Samples(band.Samples, toneHz, 0.01, noise: 1e-4, dc: 0.3), 1)), tolerance: 0.2);
    }

    [Fact]
    public void A_band_holds_its_share_of_the_noise_and_no_tone_outside_it()
    {
        var band = new BandPower(new() { Of = PowerOf.Band, OffsetHz = -2e5, BandwidthHz = 1e5, DurationMs = 100 }, RateHz);
        Assert.Equal(
            -50, Decibels.FromPower(band.Of(Samples(band.Samples, 2e5, 0.5, noise: 1e-4, dc: 0), 1)), tolerance: 0.2);
        Assert.Throws<BadInputException>(
            () => new BandPower(new() { Of = PowerOf.Band, OffsetHz = 4.9e5, BandwidthHz = 1e5 }, RateHz));
    }

    [Fact]
    public void A_flowgraph_that_only_receives_is_a_meter_and_its_buffered_samples_are_passed_over()
    {
        using var lab = new Lab();
        var board = lab.Own(new MockBoard("near-field-ris", seed: 2));
        using var sink = new PushSocket { Options = { Linger = TimeSpan.Zero } };
        int port = sink.BindRandomPort("tcp://127.0.0.1");
        using var stop = new CancellationTokenSource();
        var flowgraph = new Thread(() =>
        {
            // Five messages of a millisecond are always on their way.
            Queue<float[]> buffered = new();
            for (; !stop.IsCancellationRequested; Thread.Sleep(1))
            {
                buffered.Enqueue(
                    Samples(1000, 1e5, Decibels.ToAmplitude(board.Room.Dbm(board.Room.Held) + 30), noise: 0, dc: 0));
                _ = buffered.Count > 5 && sink.TrySendFrame(MemoryMarshal.AsBytes<float>(buffered.Dequeue()).ToArray());
            }
        });
        flowgraph.Start();
        try
        {
            lab.Set(
                "surface.driver=profile",
                "surface.profile=near-field-ris",
                $"surface.port={board.Address}",
                "radio.driver=zmq",
                "radio.zmq.timeoutMs=60000");
            lab.Set(
                $"radio.zmq.receive=tcp://127.0.0.1:{port}",
                "radio.zmq.receiveTags=false",
                "radio.waveform.sampleRateHz=1e6");
            lab.Run(
                "measurement",
                "measure.random=5",
                "radio.power.of=tone",
                "radio.power.offsetHz=1e5",
                "radio.power.fullScaleDbm=-30");
        }
        finally
        {
            stop.Cancel();
            flowgraph.Join();
        }

        Assert.All(lab.Powers(), reading => Assert.Equal(board.Room.Dbm(reading.States), reading.PowerDb, tolerance: 0.05));
    }

    private static float[] Samples(int count, double toneHz, double amplitude, double noise, double dc)
    {
        Complex[] samples = [.. Enumerable.Range(0, count).Select(i => dc + Complex.FromPolarCoordinates(amplitude, Math.Tau * toneHz * i / RateHz))];
        new SeededRandom(1).AddNoise(samples, noise);
        return [.. samples.SelectMany(z => new[] { (float)z.Real, (float)z.Imaginary })];
    }
}
