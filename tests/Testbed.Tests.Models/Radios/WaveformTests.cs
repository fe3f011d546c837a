using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Signals;
using Testbed.Simulation;
using Xunit.Abstractions;
using static Testbed.Tests.Models.RadioTrials;

namespace Testbed.Tests.Models;

public class WaveformTests(ITestOutputHelper output)
{
    [Fact]
    public void Delay_carrier_and_clock_offset_on_a_line_of_sight_cost_under_1_dB()
    {
        var impaired = Run(Experiment("radio"), 20);
        double ideal = MeanDb(Experiment("ris", "channel.kind=geometric"), 20), mean = Decibels.FromPower(impaired.Average(trial => trial.Nmse));
        output.WriteLine($"ideal {ideal:F2}, samples {mean:F2}, worst seed {Decibels.FromPower(impaired.Max(trial => trial.Nmse)):F2} dB");
        Assert.InRange(mean - ideal, -0.3, 1);
        Assert.All(impaired, trial => Assert.True(trial.Quality.Trusted));
    }

    [Theory]
    [InlineData("radio.impairments.slipRate=0.03")]
    [InlineData("radio.impairments.dropRate=0.1")]
    public void Lost_samples_are_made_up_for(string loss) => Assert.All(
        Run(Experiment("radio", "elements=16", "receiveAntennas=2", loss), 8),
        trial => Assert.InRange(Decibels.FromPower(trial.Nmse), -32, trial.Quality.PredictedNmseDb!.Value + 3));

    [Theory]
    [InlineData("bd-ris")]
    [InlineData("hris")]
    [InlineData("multiuser", "receiveAntennas=16", "transmitAntennas=2")]
    [InlineData("multipath")]
    public void Every_model_runs_on_samples(string experiment, params string[] changes)
    {
        var ideal = Experiment(experiment, changes);
        Assert.InRange(MeanDb(ideal.With("radio.impairments.samples=true", "radio.impairments.carrierOffsetHz=-2500"), 3) - MeanDb(ideal, 3), -3, 3);
    }

    [Fact]
    public void Any_waveform_comes_back_through_any_offsets()
    {
        var random = new SeededRandom(5);
        for (int round = 0; round < 16; round++)
        {
            var settings = new WaveformSettings { SamplesPerSymbol = 2 + random.Next(7), RollOff = new[] { 0.1, 0.25, 0.35, 0.5, 1 }[round % 5], GuardSymbols = 8 + random.Next(30) };
            int antennas = 1 + random.Next(3);
            var waveform = new Waveform(settings, antennas, 1);
            var impairments = new ImpairmentSettings { CarrierOffsetHz = random.Uniform(-0.095, 0.095) * waveform.SymbolRateHz, ClockOffsetPpm = random.Uniform(-150, 150), DcOffset = 0.1 };
            using var radio = new SampleRadio("test", new SimulatedStream(impairments, settings, antennas, 1e-8, random.Fork("stream", round)), waveform, default);
            var sent = ComplexMatrix.Create(antennas, 1000, (_, _) => random.Phasor());
            var heard = radio.Capture(new BlockRequest(0, 0, sent), default);
            double errorDb = Decibels.FromPower(Scores.NmseUpToPhase(heard.AsArray(), sent.AsArray()));
            Assert.True(errorDb < -38, $"{errorDb:F1} dB with {settings} and {impairments}");
            Assert.Equal(impairments.CarrierOffsetHz, radio.Receiver.CarrierOffsetHz, 5.0);
            Assert.Equal(impairments.ClockOffsetPpm, radio.Receiver.ClockOffsetPpm, 3.0);
        }
    }

    [Theory]
    [InlineData(2, 0.1)]
    [InlineData(4, 0.35)]
    [InlineData(7, 1)]
    public void The_worst_run_of_symbols_reaches_the_amplitude_limit_and_no_more(int step, double rollOff)
    {
        var waveform = new Waveform(new WaveformSettings { SamplesPerSymbol = step, RollOff = rollOff, AmplitudeLimit = 0.5 }, 1, 3);
        double peak = Enumerable.Range(0, step).Max(phase =>
            waveform.Burst(0, ComplexMatrix.Create(1, 80, (_, n) => waveform.Pulse.At(40 + ((double)phase / step) - n) < 0 ? -3 : 3)).Chunk(2).Max(iq => double.Hypot(iq[0], iq[1])));
        Assert.InRange(peak, 0.499, 0.5);
        Assert.Throws<BadInputException>(() => waveform.Burst(0, new ComplexMatrix(1, 1, [3.1])));
    }

    [Theory]
    [InlineData("clipped", "radio.impairments.gainDb=30")]
    [InlineData("sync was lost", "radio.impairments.slipRate=1")]
    [InlineData("no sync was found", "snrDb=-30")]
    [InlineData("no sync was found", "radio.impairments.carrierOffsetHz=90000")]
    [InlineData("Lost samples", "radio.impairments.dropRate=1")]
    [InlineData("sharedClock", "radio.waveform.sharedClock=true")]
    [InlineData("phase turned too far", "radio.impairments.phaseWalkDeg=90")]
    public void A_link_that_cannot_work_says_why(string cause, string change) =>
        Assert.Contains(cause, Assert.Throws<BlockLostException>(() => Run(Experiment("radio", "receiveAntennas=2", "capture.retries=1", change), 1)).Cause);

    [Theory]
    [InlineData("ris", "capture.mode=continuous")]
    [InlineData("ris", "capture.keepSamples=true")]
    [InlineData("ris", "radio.impairments.carrierOffsetHz=1")]
    [InlineData("radio", "tracking.enabled=false")]
    [InlineData("radio", "radio.waveform.samplesPerSymbol=64", "radio.waveform.guardSymbols=65536", "receiveAntennas=32")]
    public void Settings_that_cannot_be_honoured_are_refused(string experiment, params string[] changes) =>
        Assert.Throws<BadInputException>(() => Run(Experiment(experiment, changes), 1));
}
