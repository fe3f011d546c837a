using Testbed.Bench;
using Testbed.Devices;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

public sealed class ResumeTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private RunFolder Broken => new(_folder.PathTo("broken"));

    public void Dispose() => _folder.Dispose();

    [NeedsTheory("linux")]
    [InlineData("KILL", 137, "running")]
    [InlineData("TERM", 130, "interrupted")]
    public void A_run_cut_off_by_a_signal_resumes_to_the_arrays_of_an_unbroken_one(string signal, int exitCode, string status)
    {
        using var run = Tool.Start("dotnet", [Tool.TestbedPath, "run", "--out", Broken.Root, "--set", "surface.settleTimeMs=200"], _folder.Root);
        Wait.Until(() => File.Exists(Broken.Journal) && new FileInfo(Broken.Journal).Length > 800);
        Assert.Contains("journal", Tool.Testbed(_folder.Root, "resume", Broken.Root).Expect(2).Error, StringComparison.Ordinal);

        Tool.Run("sh", ["-c", $"kill -{signal} {run.Id}"]).Expect(0);

        Tool.Finish(run).Expect(exitCode);
        Assert.Equal(status, JsonShape.EnumName(Broken.ReadRecord().Status));
        Assert.Empty(Tool.Testbed(_folder.Root, "resume", Broken.Root, "--set", "surface.settleTimeMs=0", "--json").Expect(0).Json.GetProperty("warnings").EnumerateArray());
        AssertUnbroken(new Settings());
    }

    [NeedsFact("linux")]
    public void A_run_that_runs_out_of_space_keeps_its_blocks_and_resumes()
    {
        // A file-size limit stands in for the disk; the runtime's own code heap would count against it.
        var full = Tool.Run("bash", ["-c", "trap '' XFSZ; ulimit -f 30; exec dotnet \"$0\" run --out broken", Tool.TestbedPath], _folder.Root,
            new Dictionary<string, string?> { ["DOTNET_EnableWriteXorExecute"] = "0" }).Expect(2);

        Assert.Contains("Free some disk space", full.Error, StringComparison.Ordinal);
        Assert.Contains("testbed resume", full.Error, StringComparison.Ordinal);
        Resume();
        AssertUnbroken(new Settings());
    }

    [Theory]
    [InlineData("bd-ris", 40)]
    [InlineData("hris", 7)]
    [InlineData("multiuser", 3)]
    [InlineData("multipath", 15)]
    public void Every_model_resumes(string experiment, int blocks)
    {
        var settings = SettingsLayers.Bench().WithExperiment(experiment);
        Interrupt(settings, blocks);

        Assert.True(Resume().Trusted);
        AssertUnbroken(settings);
    }

    [Fact]
    public void Resume_notices_a_changed_channel_and_refuses_changed_symbols()
    {
        Interrupt(new Settings(), 60);

        Assert.Contains("no longer", Assert.Throws<BadInputException>(() => Resume("seed=9")).Cause, StringComparison.Ordinal);
        Assert.Contains(Resume("channel.directDb=0").Doubts, doubt => doubt.Contains("channel has changed", StringComparison.Ordinal));
    }

    [Fact]
    public void Noise_is_not_taken_for_a_changed_channel_but_a_change_well_above_it_is()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            var random = new SeededRandom(seed);
            int samples = 4 << (seed % 6);
            var channel = random.GaussianMatrix(1, samples);
            Complex[] Heard(ComplexMatrix through) => through.Plus(random.GaussianMatrix(1, samples, 1e-4)).Data;
            var moved = channel.Plus(random.GaussianMatrix(1, samples, 0.03));
            Findings still = new(new JobContext().Logger), changed = new(new JobContext().Logger);

            ChannelCheck.Judge(Heard(channel), Heard(channel), Heard(channel), false, still);
            ChannelCheck.Judge(Heard(channel), Heard(moved), Heard(moved), false, changed);

            Assert.Empty(still.Warnings);
            Assert.Single(changed.Warnings);
        }
    }

    [Fact]
    public void An_error_leaves_the_transmitter_off_and_the_surface_safe_and_a_block_in_doubt_is_taken_again()
    {
        var devices = new FailingDevices();

        Assert.Throws<DeviceFaultException>(() => Experiments.Run(new ExperimentRequest { Surface = devices, Radio = devices, Folder = Broken.Root }));

        Assert.Equal(["capture 0", "capture 1", "capture 1", "capture 2", "transmitter off", "safe"], devices.Calls);
        Assert.Equal(RunStatus.Failed, Broken.ReadRecord().Status);
        using var journal = Journal.Open(Broken.Journal);
        Assert.Equal([1, 3], Enumerable.Range(0, journal.Count).Select(_ => journal.Next()!.Reading.Samples.Data[0].Real));
    }

    [Fact]
    public void A_radio_that_throws_anything_on_stopping_does_not_keep_the_surface_from_its_safe_state()
    {
        var devices = new FailingDevices { Stopping = () => throw new InvalidOperationException() };

        Assert.Throws<DeviceFaultException>(() => Experiments.Run(new ExperimentRequest { Surface = devices, Radio = devices, Folder = Broken.Root }));

        Assert.Equal("safe", devices.Calls[^1]);
    }

    [Fact]
    public void A_measured_run_is_not_carried_on_with_simulated_blocks()
    {
        Interrupt(new Settings { Elements = 4 }, 3);
        var record = Broken.ReadRecord();
        Broken.WriteRecord(record with { Radio = record.Radio with { Simulated = false } });

        Assert.Contains("began with a real radio", Assert.Throws<BadInputException>(() => Resume()).Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void The_journal_of_another_run_is_refused()
    {
        Interrupt(new Settings { Elements = 4 }, 3);
        using (var journal = Journal.Open(Broken.Journal))
        {
            journal.Append(new JournalEntry(new Reading(new ComplexArray(1, 5, 7)), Shot: 1));
        }

        Assert.Contains("another run", Assert.Throws<BadInputException>(() => Resume()).Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void A_tracked_run_cut_off_twice_between_references_resumes_to_the_arrays_of_an_unbroken_one()
    {
        var settings = new Settings().With("elements=16", "tracking.enabled=true", "radio.impairments.phaseWalkDeg=1");
        Interrupt(settings, 5);
        Assert.Throws<TimeoutException>(() => new RunJob().Resume(settings, Broken, new JobContext { Progress = _ => throw new TimeoutException() }));

        Assert.True(Resume().Trusted);
        AssertUnbroken(settings);
    }

    [Fact]
    public void A_run_killed_just_after_its_last_block_still_describes_its_samples()
    {
        var settings = new Settings().With("elements=4", "radio.impairments.samples=true", "capture.keepSamples=true");
        Assert.Throws<TimeoutException>(() => new RunJob().Start(settings, Broken, new JobContext { Progress = progress => _ = progress.Done < progress.Total ? 0 : throw new TimeoutException() }));
        File.Delete(Broken.File(RunRecording.FileName));

        Resume();

        Assert.True(File.Exists(Broken.File(RunRecording.FileName)));
    }

    [Fact]
    public void What_the_bench_noticed_is_on_disk_before_a_kill_could_lose_it()
    {
        var settings = new Settings().With("elements=4", "blocks=6");

        new RunJob().Start(settings, Broken, new JobContext { Progress = _ => Assert.NotEmpty(Broken.ReadRecord().Warnings) });
    }

    private void Interrupt(Settings settings, int blocks)
    {
        using var stop = new CancellationTokenSource();
        void Progress(JobProgress progress)
        {
            if (progress.Done == blocks)
            {
                stop.Cancel();
            }
        }

        Assert.ThrowsAny<OperationCanceledException>(() => new RunJob().Start(settings, Broken, new JobContext { Cancellation = stop.Token, Progress = Progress }));
    }

    private RunResult Resume(params string[] changes) =>
        new RunJob().Resume(SettingsLayers.Of(Broken, Broken.ReadRecord()).With(changes), Broken, new JobContext());

    private void AssertUnbroken(Settings settings)
    {
        var whole = new RunFolder(_folder.PathTo("whole"));
        new RunJob().Start(settings, whole, new JobContext());
        Assert.Equal(File.ReadAllBytes(whole.Blocks), File.ReadAllBytes(Broken.Blocks));
        Assert.Equal(File.ReadAllBytes(whole.Estimate), File.ReadAllBytes(Broken.Estimate));
    }

    /// <summary>Loses its pattern during the second capture, and fails at the fourth.</summary>
    private sealed class FailingDevices : ISurface, IRadio
    {
        public List<string> Calls { get; } = [];

        public Action Stopping { get; init; } = () => { };

        SurfaceInfo ISurface.Open(CancellationToken cancellation) => new(2, 2, StateTable.Uniform(16));

        RadioInfo IRadio.Open(CancellationToken cancellation) => new("test", "", 5, 2);

        public void Apply(SurfacePattern pattern, CancellationToken cancellation)
        {
        }

        public bool Confirm(CancellationToken cancellation) => Calls.Count != 2;

        public ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation)
        {
            Calls.Add($"capture {request.Index}");
            return Calls.Count < 4 ? ComplexMatrix.Create(5, 5, (_, _) => Calls.Count) : throw new DeviceFaultException("The radio is gone.", "Plug it in.");
        }

        public void StopTransmitting()
        {
            Calls.Add("transmitter off");
            Stopping();
        }

        public void MakeSafe() => Calls.Add("safe");

        public void Dispose()
        {
        }
    }
}
