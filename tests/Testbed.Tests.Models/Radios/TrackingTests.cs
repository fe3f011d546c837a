using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Receivers;
using Testbed.Signals;
using Testbed.Simulation;
using Xunit.Abstractions;
using static Testbed.Tests.Models.RadioTrials;

namespace Testbed.Tests.Models;

public class TrackingTests(ITestOutputHelper output)
{
    [Fact]
    public void A_walk_of_one_degree_a_block_costs_under_1_5_dB_for_under_15_percent_more_blocks()
    {
        var walking = Experiment("ris", "radio.impairments.phaseWalkDeg=1");
        var tracked = walking.With("tracking.enabled=true");
        double still = MeanDb(Experiment("ris"), 100), untracked = MeanDb(walking, 100), corrected = MeanDb(tracked, 100);
        var design = new TrialSource(tracked).Design;
        output.WriteLine($"still {still:F2}, untracked {untracked:F2}, tracked {corrected:F2} dB; {design.Played.BlockCount} blocks");
        Assert.InRange(corrected - still, 0, 1.5);
        Assert.True(untracked - still > 3);
        Assert.InRange((double)design.Played.BlockCount / design.Training.BlockCount, 1, 1.15);
    }

    [Fact]
    public void Tracking_a_steady_link_costs_next_to_nothing() =>
        Assert.InRange(MeanDb(Experiment("ris", "tracking.enabled=true"), 30) - MeanDb(Experiment("ris"), 30), -0.2, 0.3);

    [Theory]
    [InlineData("ris")]
    [InlineData("bd-ris")]
    [InlineData("hris")]
    [InlineData("multiuser")]
    [InlineData("multipath")]
    public void A_steady_turn_and_fade_are_removed_exactly_and_shown_in_every_model(string experiment)
    {
        var (training, clean) = Clean(experiment: experiment);
        Complex Gain(int block, double degrees) => Phases.FromDegrees(degrees * block, Decibels.ToAmplitude(0.02 * (block - ((clean.Length - 1) / 2.0))));
        var blocks = Assemble(training, [.. clean.Select((block, k) => new CapturedBlock(block.Received.Scaled(Gain(k, 15)), block.Sensed?.Scaled(Gain(k, -7))))]);
        var still = ((Training)training.Inner).Assemble([.. clean.Where((_, k) => !training.IsReference(k))]);
        Assert.All(still.Names, name => Assert.True(Vectors.DistanceSquared(blocks[name].Data, still[name].Data) <= 1e-12 * still[name].Energy, name));
        Assert.All(blocks["driftBlock"].Data.Zip(blocks["driftDeg"].Data), pair => Assert.Equal(15 * pair.First.Real, pair.Second.Real, 1e-5));
        var quality = Review(blocks);
        Assert.Equal(0.02 * (clean.Length - 1), quality.Figures["driftSpanDb"], 1e-5);
        Assert.True(quality.Trusted);
    }

    [Fact]
    public void The_predicted_error_includes_what_tracking_leaves()
    {
        var trials = Run(Experiment("ris", "tracking.enabled=true", "radio.impairments.phaseWalkDeg=5"), 20);
        Assert.InRange(trials.Average(trial => trial.Quality.PredictedNmseDb!.Value - Decibels.FromPower(trial.Nmse)), -1, 3);
    }

    [Fact]
    public void Drift_too_fast_to_follow_is_a_doubt() =>
        Assert.All(Run(Experiment("ris", "tracking.enabled=true", "radio.impairments.phaseWalkDeg=40"), 10), trial => Assert.Contains(trial.Quality.Doubts, doubt => doubt.Contains("drift")));

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void References_of_silence_or_noise_are_a_doubt(double variance)
    {
        var (training, clean) = Clean();
        var random = new SeededRandom(1);
        Assert.False(Review(Assemble(training, [.. clean.Select((block, k) => training.IsReference(k) ? new CapturedBlock(random.GaussianMatrix(5, 5, variance)) : block)])).Trusted);
    }

    [Fact]
    public void A_channel_that_changes_halfway_is_a_doubt()
    {
        var ((training, before), (_, after)) = (Clean(), Clean(seed: 2));
        Assert.False(Review(Assemble(training, [.. before[..70], .. after[70..]])).Trusted);
    }

    [Theory]
    [InlineData(8, 8)]
    [InlineData(16, 16)]
    [InlineData(1, 100)]
    public void The_reference_pattern_is_heard_in_every_direction(int rows, int columns)
    {
        var surface = new SurfaceInfo(rows, columns, StateTable.Uniform(16));
        Complex[] pattern = SurfaceResponse.Of(new SurfacePattern(ReferencePattern.States(surface, 1, 1)), surface.Table).Reflection;
        var random = new SeededRandom(1);
        double weakest = Enumerable.Range(0, 2000).Min(_ => Vectors.Dot(pattern, Aperture.Of(surface).Steering(random.Uniform(-1.57, 1.57), random.Uniform(-1.57, 1.57))).Power());
        Assert.True(weakest / pattern.Length > 0.03, $"{weakest / pattern.Length}");
    }

    private static ArraySet Assemble(TrackedSeries series, CapturedBlock[] blocks)
    {
        var batch = Timeline.Correct(series, blocks.Select(block => Reading.Of(block, 1)));
        return ((Training)series.Inner).Assemble([.. batch.Readings.Select(reading => reading.At(0))]).With(batch.Drift);
    }

    private static FitQuality Review(ArraySet blocks) => DriftTracking.Review(blocks, new FitQuality { Residual = 0 });

    private static (TrackedSeries Training, CapturedBlock[] Blocks) Clean(int seed = 1, string experiment = "ris")
    {
        var design = new TrialSource(Experiment(experiment, "tracking.enabled=true")).Design;
        var (training, symbols) = ((TrackedSeries)design.Played, design.DrawSymbols(1));
        var scene = design.Model.DrawScene(design.Settings, design.Surface, new SeededRandom(seed));
        return (training, [.. Enumerable.Range(0, training.BlockCount).Select(k => scene.Propagate(SurfaceResponse.Of(training.Pattern(k), design.Surface.Table), training.Frame(k), training.Transmit(k, symbols)))]);
    }
}
