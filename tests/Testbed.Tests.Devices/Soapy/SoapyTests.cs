using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Storage;
using Xunit.Abstractions;
using static Testbed.Tests.Support.SoapyLoopback;

namespace Testbed.Tests.Devices;

/// <summary>Through Debian's libSoapySDR. One class, since the module has one air.</summary>
public sealed class SoapyTests(ITestOutputHelper output) : IDisposable
{
    private readonly TempFolder _folder = new();

    [NeedsTheory("linux", Compiler, Headers)]
    [InlineData("late=13,underflow=17,overflow=230,stuck=1", "timed bursts", "late underflows overflows")]
    [InlineData("reports=0,late=11,overflow=170", "timed bursts", "late overflows")]
    [InlineData("reports=0,late=2,times=2", "timed bursts", "late")]
    [InlineData("late=20,times=1", "timed bursts", "late", "capture.mode=continuous", "capture.dwellMs=2")]
    [InlineData("time=0,underflow=600,overflow=1400,times=1", "a stream", "underflows overflows")]
    public void A_run_with_two_antennas_stores_each_block_against_its_own_pattern(string faults, string way, string met, params string[] more)
    {
        var surface = new LoopbackSurface(receiveAntennas: 2, transmitAntennas: 2);
        var result = Run(surface, $"partial=1,{faults}", more);
        Assert.All([.. met.Split(' '), "partial"], what => Assert.True(Count(what) > 0, what));
        Assert.True(result.Estimate.Quality.Trusted, string.Join(' ', result.Estimate.Quality.Doubts));
        Assert.Contains(way, File.ReadAllText(Path.Combine(result.Folder, "run.json")));

        var blocks = ArrayFile.Read(Path.Combine(result.Folder, "blocks.npz"));
        var (y, s, w, x) = (blocks["Y"], blocks["S"], blocks["W"], ArrayFile.Read(Path.Combine(result.Folder, "sent.npz"))["X"]);
        var (symbols, count) = (x.Shape[0], s.Shape[0]);
        Complex[][] stored = [.. Enumerable.Range(0, count).Select(k => ComplexMatrix.Create(2, symbols, (m, t) => y[m, t, k]).Data)];
        Complex[][] expected = [.. Enumerable.Range(0, count).Select(k =>
            surface.Channel(n => s[k, n]).Times(ComplexMatrix.Create(2, symbols, (l, t) => w[k, l] * x[t, l])).Data)];

        // One phase, the radio's own, is free for the whole run. A block of another pattern, or of silence, is at about 0 dB.
        var phase = Complex.FromPolarCoordinates(1, expected.Zip(stored, (e, b) => Vectors.Inner(e, b)).Aggregate(Complex.Add).Phase);
        double worstDb = expected.Zip(stored, (e, b) => Decibels.FromPower(e.Zip(b, (p, q) => ((phase * p) - q).Power()).Sum() / Vectors.Energy(e))).Max();
        output.WriteLine($"Worst of {count} blocks: {worstDb:F1} dB; {string.Join(", ", met.Split(' ').Select(what => $"{Count(what)} {what}"))}.");
        Assert.InRange(worstDb, -80, -25);
    }

    [NeedsTheory("linux", Compiler, Headers)]
    [InlineData("late=13,underflow=17")]
    [InlineData("time=0")]
    public void A_run_with_OFDM_finds_the_channel_on_every_subcarrier(string faults)
    {
        var surface = new LoopbackSurface(receiveAntennas: 2, transmitAntennas: 2);
        var (arrays, quality) = Run(surface, $"partial=1,{faults}", ["radio.waveform.kind=ofdm"]).Estimate;
        Assert.True(quality.Trusted, string.Join(' ', quality.Doubts));

        // The loopback is flat, so every subcarrier has the same paths.
        ComplexMatrix[] paths = [.. Enumerable.Range(0, 16).Select(n => surface.Channel(other => other == n ? 1 : 0))];
        Complex[] truth = [.. Enumerable.Range(0, 64 * 2).SelectMany(row => paths.SelectMany(path => path.Row(row % 2).ToArray()))];
        double nmse = Procedures.Scores.NmseUpToDelay(arrays["cascaded"], new(truth, 64, 2, 16, 2), arrays["frequency"])!.Value;
        Assert.InRange(Decibels.FromPower(nmse), -100, -25);
    }

    [NeedsTheory("linux", Compiler, Headers)]
    [InlineData("time=1")]
    [InlineData("time=0,partial=1,duplex=0")]
    public void A_receiver_alone_reads_the_power_of_each_pattern(string device)
    {
        var surface = new LoopbackSurface(receiveAntennas: 1, transmitAntennas: 1);
        string[] settings = [.. SoapyLoopback.Settings($"tone=0.5,{device}"), "radio.soapy.timeoutMs=60000", "radio.frequencyHz=2.3998e9",
            "radio.power.of=tone", "radio.power.offsetHz=2e5", "radio.power.fullScaleDbm=-10", "measure.random=4", "tracking.enabled=false"];
        var result = Experiments.Measure(new() { Surface = surface, Folder = _folder.PathTo("run"), Set = settings });
        var readings = ArrayFile.Read(Path.Combine(result.Folder, "readings.npz"));
        for (int k = 0; k < 4; k++)
        {
            var channel = surface.Channel([.. Enumerable.Range(0, 16).Select(n => (int)readings["states"][k, n].Real)]);
            Assert.Equal(Decibels.FromPower(0.25 * channel.Energy) - 10, readings["powerDb"].Data[k].Real, 0.1);
        }

        Assert.Equal(0, Count("bursts"));
    }

    [Theory]
    [InlineData("\"module\": \"theirs.so\"")]
    [InlineData("\"searchNetwork\": true")]
    public void An_experiment_can_neither_load_a_module_nor_start_a_search(string setting)
    {
        string experiment = _folder.Write("theirs.json", $"{{ \"radio\": {{ \"soapy\": {{ {setting} }} }} }}");
        Assert.Contains("may not set radio.soapy", Assert.Throws<BadInputException>(() => new Settings().WithExperiment(experiment)).Cause);
    }

    [NeedsFact("linux", Compiler, Headers)]
    public void What_the_device_took_is_read_back()
    {
        var settings = Own("") with { Transmit = new() { GainDb = 7.5, Antenna = "tx/rx", Channels = [3] } };
        using var stream = new SoapyStream(settings, 2.4e9, 2e6, 1, 1);
        stream.Open(default);
        Assert.Matches(@"^Loopback 42 .*receive 0: 2399.9997 MHz, 2 MS/s, 30 dB; transmit 3: 2400.0003 MHz, 2 MS/s, 7 dB; timed bursts$", stream.Identity);
    }

    [NeedsTheory("linux", Compiler, Headers)]
    [InlineData("", 5.8e9, 1e6, 1, 0, "325000000 to 3800000000")]
    [InlineData("", 2.4e9, 1e5, 1, 0, "200000 to 8000000")]
    [InlineData("", 2.4e9, 3e6, 1, 0, "took 2909090.909")]
    [InlineData("", 2.4e9, 1e6, 1, 61, "0 to 60")]
    [InlineData("", 2.4e9, 1e6, 5, 0, "4 transmit channel(s)")]
    [InlineData("duplex=0", 2.4e9, 1e6, 1, 0, "radio.power.of")]
    public void What_the_device_cannot_do_is_refused(string device, double frequencyHz, double rateHz, int antennas, double gainDb, string told)
    {
        using var stream = new SoapyStream(Own(device) with { Transmit = new() { GainDb = gainDb } }, frequencyHz, rateHz, antennas, 1);
        var refusal = Assert.Throws<BadInputException>(() => stream.Open(default));
        Assert.Contains(told, refusal.Cause + refusal.Cure);
    }

    [NeedsFact("linux", Compiler, Headers)]
    public void A_radio_that_falls_silent_is_a_fault()
    {
        using var stream = new SoapyStream(Own("dead=150") with { TimeoutMs = 400 }, 2.4e9, 1e6, 1, 1);
        var fault = Assert.Throws<DeviceFaultException>(() =>
        {
            stream.Open(default);
            stream.Read(long.MaxValue / 2, new float[2]);
        });
        Assert.Contains("no samples have come", fault.Cause);
    }

    // Only the text is looked at; no library is called.
    [Theory]
    [InlineData(null, "not set")]
    [InlineData("serial=1234", "names no driver")]
    [InlineData("driver=uhd,driver=", "names no driver")]
    [InlineData("driver=uhd,serial=1234", "search the network")]
    [InlineData("driver=remote", "search the network")]
    [InlineData("driver=plutosdr,uri=usb:1.2.5", "search the network")]
    [InlineData("driver = uhd, type=b200", null)]
    [InlineData("driver=lime", null)]
    public void An_address_that_would_start_a_search_is_refused(string? device, string? cause)
    {
        var settings = new SoapySettings { Device = device };
        if (cause is not null)
        {
            Assert.Contains(cause, Assert.Throws<BadInputException>(() => SoapyAddress.Of(settings)).Cause);
        }

        if (cause is null or "search the network")
        {
            Assert.Equal(device!.Replace(" ", ""), SoapyAddress.Of(settings with { SearchNetwork = cause is not null }));
        }
    }

    public void Dispose() => _folder.Dispose();

    private static SoapySettings Own(string arguments) => new() { Module = Module, Device = $"driver=loopback,{arguments}", TimeoutMs = 60_000 };

    private ExperimentResult Run(LoopbackSurface surface, string arguments, string[] more) => Experiments.Run(new()
    {
        Surface = surface,
        Folder = _folder.PathTo("run"),
        Set = [.. SoapyLoopback.Settings(arguments), "radio.soapy.timeoutMs=60000", "capture.retries=1000", "elements=16", "receiveAntennas=2", "transmitAntennas=2", .. more],
    });
}
