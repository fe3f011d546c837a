using Testbed.Bench;
using Testbed.Devices;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Storage;

namespace Testbed.Tests.Devices;

/// <summary>Whole runs with the emulated board and the sample-level simulated radio.</summary>
public sealed class SampleRunTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private RunFolder Folder => new(_folder.PathTo("run"));

    [Theory]
    [InlineData(0)]
    [InlineData(5000, "capture.segmentBlocks=16")]
    [InlineData(-5000, "capture.dwellMs=1", "surface.settleTimeMs=0.3")]
    [InlineData(100, "capture.segmentBlocks=8", "radio.impairments.dropRate=0.02", "radio.impairments.slipRate=0.02")]
    public void Continuous_capture_finds_the_boards_slots_and_its_clock(double boardPpm, params string[] changes)
    {
        var result = Run(Small(["capture.mode=continuous", $"radio.impairments.boardClockPpm={boardPpm}", .. changes]));
        Assert.InRange(result.NmseUpToPhaseDb!.Value, -32, result.PredictedNmseDb!.Value + 3);
        Assert.Equal(boardPpm, result.Figures["boardClockPpm"], 400.0);
    }

    [Fact]
    public void A_board_whose_timer_is_far_off_is_a_fault() =>
        Assert.Contains("closes the board's schedule", Assert.Throws<BlockLostException>(() => Run(Small("capture.mode=continuous", "capture.retries=1", "radio.impairments.boardClockPpm=90000"))).Cause);

    [Fact]
    public void A_board_without_a_stored_schedule_cannot_run_continuously() =>
        Assert.Contains("stored schedule", Assert.Throws<BadInputException>(() => Run(Small("capture.mode=continuous", "surface.driver=open-source-ris"))).Cause);

    [Fact]
    public void The_same_seed_gives_the_same_blocks_with_and_without_the_wire()
    {
        var settings = Small("check.blocks=0");
        Assert.Equal(new TrialSource(settings).Draw(settings.Seed).Blocks["Y"].Data, Run(settings).Decoded!.Blocks["Y"].Data);
    }

    [Theory]
    [InlineData("capture.mode=stepwise")]
    [InlineData("capture.mode=continuous")]
    public void A_resumed_run_joins_a_new_phase_and_its_recording_still_gives_its_blocks(string mode)
    {
        var settings = Small(mode, "capture.segmentBlocks=8", "capture.keepSamples=true");
        Interrupt(settings);
        var outcome = new RunJob().Resume(settings.With("radio.impairments.delaySamples=333.3", "radio.impairments.carrierOffsetHz=-1700"), Folder, new JobContext());
        Assert.InRange(outcome.NmseUpToPhaseDb!.Value, -32, outcome.PredictedNmseDb!.Value + 3);
        Assert.Empty(outcome.Warnings);
        Assert.Equal(outcome.Decoded!.Blocks["Y"].Data, Recut()["Y"].Data);
    }

    [Fact]
    public void A_resumed_run_with_ideal_blocks_equals_an_unbroken_one()
    {
        var settings = new Settings().With("elements=16", "tracking.enabled=true", "radio.impairments.phaseWalkDeg=2", "check.blocks=0");
        Interrupt(settings);
        Assert.Equal(new TrialSource(settings).Draw(settings.Seed).Blocks["Y"].Data, new RunJob().Resume(settings, Folder, new JobContext()).Decoded!.Blocks["Y"].Data);
    }

    [Fact]
    public void A_tracked_analyser_run_is_resumed_from_its_last_reference()
    {
        var settings = new Settings().WithExperiment("analyser").With("elements=16", "tracking.enabled=true");
        Interrupt(settings);
        var result = new RunJob().Resume(settings, Folder, new JobContext());
        Assert.InRange(result.NmseUpToPhaseDb!.Value, -48, result.PredictedNmseDb!.Value + 3);
        Assert.True(result.Trusted);
    }

    [Fact]
    public void The_recording_of_a_hybrid_surface_holds_what_it_sensed()
    {
        var outcome = Run(new Settings().WithExperiment("hris").With("radio.impairments.samples=true", "capture.keepSamples=true"));
        Assert.Equal(outcome.Decoded!.Blocks["Ys"].Data, Recut()["Ys"].Data);
    }

    [Fact]
    public void A_damaged_recording_gives_blocks_or_a_clear_error()
    {
        Run(Small("elements=2", "capture.keepSamples=true"));
        string path = Folder.File(RunRecording.FileName), text = File.ReadAllText(path);
        var numbers = System.Text.RegularExpressions.Regex.Matches(text, "(?<=\":)(-?[0-9][0-9.E-]*|\"[^\"]*\"|true|false)");
        int settingsFrom = text.IndexOf("\"settings\"", StringComparison.Ordinal), settingsEnd = text.IndexOf("\"fingerprint\"", StringComparison.Ordinal), refused = 0;
        var ours = numbers.Where(number => number.Index < settingsFrom || number.Index > settingsEnd).ToList();
        string[] values = ["0", "-1", "1e300", "99999999999", "2147483647", "null", "\"x\"", "[]", "{}", "0.5", "\"NaN\""];
        var random = new SeededRandom(1);
        for (int round = 0; round < 400; round++)
        {
            var number = ours[random.Next(ours.Count)];
            File.WriteAllText(path, round % 20 == 0 ? text[..number.Index] : text[..number.Index] + values[random.Next(values.Length)] + text[(number.Index + number.Length)..]);
            var error = Record.Exception(Recut);
            Assert.True(error is null or BadInputException, $"{text[Math.Max(0, number.Index - 20)..number.Index]}: {error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 100, 399);
    }

    public void Dispose() => _folder.Dispose();

    private static Settings Small(params string[] changes) => new Settings().WithExperiment("radio").With(["elements=16", "receiveAntennas=2", .. changes]);

    private RunResult Run(Settings settings) => new RunJob().Start(settings, Folder, new JobContext());

    private void Interrupt(Settings settings)
    {
        using var stop = new CancellationTokenSource();
        var job = new JobContext { Cancellation = stop.Token, Progress = progress => (progress.Done == 15 ? stop : null)?.Cancel() };
        Assert.ThrowsAny<OperationCanceledException>(() => new RunJob().Start(settings, Folder, job));
    }

    private ArraySet Recut()
    {
        var (path, job) = (Folder.File(RunRecording.FileName), new JobContext());
        return RecordingInput.Cut(path, RecordingInput.ReadSettings(path, new Settings()), new Findings(job.Logger), job);
    }
}
