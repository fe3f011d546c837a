using Testbed.Bench;
using Testbed.Devices;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Signals;
using Testbed.Storage;
using Xunit.Abstractions;
using static Testbed.Tests.Models.BandTrials;

namespace Testbed.Tests.Models;

public sealed class OfdmTests(ITestOutputHelper output) : IDisposable
{
    // The carrier offset is 30% of the spacing.
    private static readonly string[] Impaired =
        ["radio.impairments.samples=true", "radio.impairments.carrierOffsetHz=4687.5", "radio.impairments.clockOffsetPpm=20", "radio.impairments.dcOffset=0.02"];

    private static readonly string[] Small = [.. Impaired, "elements=16", "receiveAntennas=2", "snrDb=20"];
    private readonly TempFolder _folder = new();

    private RunFolder Folder => new(_folder.PathTo("run"));

    [Fact]
    public void Samples_cost_under_a_decibel()
    {
        double MeanDb(Settings settings)
        {
            var source = new TrialSource(settings);
            return Decibels.FromPower(Enumerable.Range(7000, 3).Select(seed => source.Draw(seed)).Average(trial =>
                Scores.NmseUpToDelay(Decode(source.Settings, trial.Blocks).Arrays["cascaded"], trial.Truth["cascaded"], trial.Truth["frequency"])!.Value));
        }

        Assert.Equal(MeanDb(Wideband()), MeanDb(Wideband(Impaired)), 1.0);
    }

    [Theory]
    [InlineData("radio.impairments.carrierOffsetHz=-40000", "radio.impairments.clockOffsetPpm=-90")]
    [InlineData("radio.impairments.dropRate=0.03", "radio.impairments.slipRate=0.04", "capture.retries=8")]
    [InlineData("capture.mode=continuous", "capture.segmentBlocks=24", "radio.impairments.boardClockPpm=300")]
    [InlineData("model=bd-ris", "frames=2", "bdRis.groupSize=4", "radio.impairments.carrierOffsetHz=0", "radio.impairments.clockOffsetPpm=0", "radio.waveform.sharedClock=true")]
    [InlineData("channel.taps=1", "channel.kind=room", "channel.room.detuning=0", "staticPath=true")]
    [InlineData("transmitAntennas=1", "receiveAntennas=1", "radio.waveform.ofdm.subcarriers=45", "radio.waveform.ofdm.dcSubcarriers=3", "radio.waveform.ofdm.size=64", "radio.waveform.ofdm.prefixSamples=24")]
    public void A_run_knows_its_error(params string[] changes) => AssertSound(Run(Wideband([.. Small, .. changes])));

    [Fact]
    public void A_hybrid_surface_senses_every_subcarrier()
    {
        var result = Run(Wideband("model=hris", "elements=8", "radio.waveform.ofdm.subcarriers=16", "snrDb=20"));
        AssertSound(result);
        Assert.Equal(16, result.Decoded!.Blocks["Ysf"].Shape[0]);
    }

    [Fact]
    public void A_resumed_run_keeps_its_delay_and_its_recording_gives_its_blocks()
    {
        var settings = Wideband([.. Small, "capture.keepSamples=true"]);
        using var stop = new CancellationTokenSource();
        var job = new JobContext { Cancellation = stop.Token, Progress = progress => (progress.Done == 30 ? stop : null)?.Cancel() };
        Assert.ThrowsAny<OperationCanceledException>(() => new RunJob().Start(settings, Folder, job));
        var result = new RunJob().Resume(settings.With("radio.impairments.delaySamples=333.3", "radio.impairments.carrierOffsetHz=-1700"), Folder, job = new());
        AssertSound(result);
        string path = Folder.File(RunRecording.FileName);
        Assert.Equal(result.Decoded!.Blocks["Yf"].Data, RecordingInput.Cut(path, RecordingInput.ReadSettings(path, new()), new Findings(job.Logger), job)["Yf"].Data);
        Assert.All(["Magnitude over frequency", "Phase over frequency", "Delay profile", "Elements: phase"], caption => Assert.Contains(caption, File.ReadAllText(Folder.File("report.html"))));
    }

    [Fact]
    public void No_sample_passes_the_limit_and_the_guard_band_stays_empty()
    {
        var waveform = new Waveform(new WaveformSettings { Kind = WaveformKind.Ofdm, AmplitudeLimit = 0.5, Ofdm = new() { PeakDb = 8 } }, 1, 1);
        float[] burst = waveform.Burst(0, ComplexMatrix.Create(1, 200, (_, _) => 1));
        Complex[] samples = [.. burst.Chunk(2).Select(pair => new Complex(pair[0], pair[1]))];
        Assert.InRange(samples.Max(sample => sample.Magnitude), 0.499, 0.5);
        var powers = new Complex[128];
        for (int start = (waveform.SyncStart * 4) + 32; start + 160 < samples.Length; start += 160)
        {
            Assert.Equal(samples[(start + 96)..(start + 128)], samples[(start - 32)..start]);
            ColumnWise.AddEnergies(new Fft(128).Transform(samples.AsSpan(start, 128).ToArray(), new Complex[128]), [], powers);
        }

        Assert.All(Enumerable.Range(33, 63).Append(0), bin => Assert.InRange(powers[bin].Real / powers[1].Real, 0, 1e-3));
    }

    [Fact]
    public void A_waveform_says_when_the_echoes_are_too_long_for_it()
    {
        string Said(params string[] changes)
        {
            try
            {
                return string.Join(' ', new RunJob().Start(Wideband([.. Small, "snrDb=30", .. changes]), new(_folder.PathTo($"{Guid.NewGuid()}")), new JobContext()).Warnings);
            }
            catch (BlockLostException e)
            {
                return e.Message;
            }
        }

        Assert.Contains("too dispersive for a single carrier", Said("radio.waveform.kind=single"));
        Assert.Contains("too dispersive for a single carrier", Said("radio.waveform.kind=single", "channel.maxDelayNs=600"));
        Assert.DoesNotContain("dispersive", Said("radio.waveform.kind=single", "channel.maxDelayNs=10"));
        Assert.Contains("outlast the cyclic prefix", Said("channel.maxDelayNs=30000", "channel.decayNs=null"));
    }

    public void Dispose() => _folder.Dispose();

    private RunResult Run(Settings settings) => new RunJob().Start(settings, Folder, new JobContext());

    private void AssertSound(RunResult result)
    {
        output.WriteLine(string.Join('\n', result.Summary().Where(row => row.Value is not null)) + string.Join('\n', result.Warnings.Concat(result.Doubts)));
        Assert.InRange(result.NmseUpToDelayDb!.Value, result.PredictedNmseDb!.Value - 6, Math.Min(-24, result.PredictedNmseDb.Value + 3));
        Assert.Equal((true, 0), (result.Trusted, result.Ser));
    }
}
