using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Receivers;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

/// <summary>Files as a release wrote them. They must open in every later one, so the samples are never rewritten.</summary>
public sealed class StoredSampleTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_run_folder_of_version_1_opens_and_decodes_to_its_own_result()
    {
        var run = Copy("run-1");
        var (capture, job) = (new StoredCapture(run.Root), new JobContext());
        var settings = capture.ReadSettings(new Settings());

        var (_, estimate) = Decoding.Receivers(settings).Run(settings.Receiver, capture.ReadBlocks(settings, new Findings(job.Logger), job), job.Cancellation);

        var stored = RunResult.Read(run);
        Assert.Equal(-36.9, stored.NmseDb!.Value, 0.05);
        Assert.Equal(stored.NmseDb.Value, capture.Score(stored with { NmseDb = null }, estimate).NmseDb!.Value, 0.1);
    }

    [Fact]
    public void A_journal_of_version_1_resumes_to_the_capture_of_the_unbroken_run()
    {
        var run = Copy("interrupted-1");
        List<long> captured = [];

        var outcome = new RunJob().Resume(
            SettingsLayers.Of(run, run.ReadRecord()).With("surface.settleTimeMs=0"), run, new JobContext { Progress = progress => captured.Add(progress.Done) });

        Assert.Equal([7, 8, 9, 10, 11, 12], captured);
        Assert.True(Scores.Nmse(outcome.Decoded!.Blocks["Y"], ArrayFile.Read(Copy("run-1").Blocks)["Y"]) < 1e-24);
    }

    [Fact]
    public void A_tracked_run_of_version_1_on_an_analyser_resumes_to_the_capture_of_the_unbroken_run()
    {
        var run = Copy("interrupted-analyser-1");
        var (kind, settings) = ProcedureKind.Of(run);
        Assert.Empty(kind.Resume(settings.With("radio.scpi.emulator.failingSweep=null"), run, new JobContext()).Doubts);
        Assert.True(Scores.Nmse(ArrayFile.Read(run.Blocks)["Yf"], ArrayFile.Read(run.File("unbroken.npz"))["Yf"]) < 1e-24);
    }

    [Fact]
    public void A_calibration_of_version_1_carries_on_with_its_first_unfinished_step()
    {
        var folder = Copy("calibration-1");
        var (kind, settings) = ProcedureKind.Of(folder);
        HashSet<string> stages = [];
        var result = (CalibrationResult)kind.Resume(settings.With("surface.settleTimeMs=0"), folder, new JobContext { Progress = progress => stages.Add(progress.Stage) });
        Assert.Equal([StepStatus.Passed, StepStatus.Passed], result.Steps.Select(step => step.Status));
        Assert.Equal(["state-table"], stages);
        Assert.Equal(CalibrationProgress.Read(folder).Steps[0].Figures["snrDb"], CalibrationRecord.Read(result.File!).Figures["noise-floor.snrDb"]);
    }

    [Fact]
    public void A_run_folder_of_version_2_opens_and_meets_its_checks_again()
    {
        var run = Copy("run-2");
        var again = Tool.Testbed(_folder.Root, "decode", run.Root, "--out", "again.npz", "--json").Expect(0).Json;
        Assert.Equal(RunResult.Read(run).CheckNmseDb!.Value, again.GetProperty("checkNmseDb").GetDouble(), 0.1);
    }

    [Fact]
    public void A_journal_of_version_2_resumes_to_the_readings_of_the_unbroken_measurement()
    {
        var folder = Copy("interrupted-2");
        var (kind, settings) = ProcedureKind.Of(folder);
        Assert.Empty(kind.Resume(settings.With("radio.scpi.emulator.failingSweep=null"), folder, new JobContext()).Doubts);
        Assert.True(Scores.Nmse(ArrayFile.Read(folder.File("readings.npz"))["response"], ArrayFile.Read(folder.File("unbroken.npz"))["response"]) < 1e-24);
        Assert.True(LabReadings.AreOurs(ArrayFile.Read(folder.File("unbroken.npz"))));
    }

    [Theory]
    [InlineData("ofdm-2")]
    [InlineData("band-tables-2")]
    public void A_run_folder_of_version_2_over_a_band_decodes_to_its_own_estimate(string sample)
    {
        var run = Copy(sample);
        Tool.Testbed(_folder.Root, "decode", run.Root, "--out", "again.npz").Expect(0);
        Assert.InRange(Scores.Nmse(ArrayFile.Read(_folder.PathTo("again.npz"))["cascaded"], ArrayFile.Read(run.Estimate)["cascaded"]), 0, 1e-4);
    }

    [Fact]
    public void A_schedule_described_in_version_2_is_the_one_that_was_played()
    {
        var blocks = ArrayFile.Read(Copy("schedule-2").Blocks);
        Assert.InRange(Scores.Nmse(BandCoefficients.Matrix(blocks).AsArray(), blocks["played"]), 0, 1e-24);
    }

    [Fact]
    public void Trials_are_exported_as_in_version_1()
    {
        const string Trials = "trials/point1-1.npz";
        Tool.Testbed(_folder.Root, "sweep", "--trials", "2", "--export", "--out", "now", "--set", "elements=4", "--set", "receiveAntennas=2").Expect(0);
        var (stored, now) = (ArrayFile.Read(Copy("export-1").File(Trials)), ArrayFile.Read(_folder.PathTo("now", Trials)));
        Assert.Contains("trueCascaded", stored.Names);
        Assert.All(stored.Names, name => Assert.InRange(Scores.Nmse(now[name], stored[name]), 0, 1e-18));
        Assert.Equal(File.ReadAllText(_folder.PathTo("export-1", "trials.csv")), File.ReadAllText(_folder.PathTo("now", "trials.csv")));
    }

    [Fact]
    public void Readings_of_a_later_version_are_refused_by_name()
    {
        string path = Copy("interrupted-2").File("unbroken.npz");
        ArrayFile.Write(path, ArrayFile.Read(path).With(new() { ["formatVersion"] = ComplexArray.FromWhole([99]) }));
        var refusal = Assert.Throws<BadInputException>(() => StoredReadings.Read(new Settings(), path, null, new Findings(new JobContext().Logger)));
        Assert.Contains("format version 99", refusal.Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void Shards_of_version_1_merge()
    {
        var shards = Copy("sweep-1");

        var whole = SweepMerge.Run([new RunFolder(shards.File("0")), new RunFolder(shards.File("1"))], new RunFolder(_folder.PathTo("whole")), new JobContext());

        Assert.Equal([-17.75, -28.40], whole.Rows.Select(row => Math.Round((double)row["nmseDb"]!, 2)));
    }

    [Fact]
    public void A_queue_of_version_1_is_taken_up()
    {
        using var store = new JobStore(Copy("jobs-1").Root);

        var queue = new JobQueue(store, new RequestPolicy(SettingsLayers.Bench()), new EventHub());

        Assert.Equal(1, queue.Waiting);
        Assert.Equal([RunStatus.Queued, RunStatus.Interrupted], store.Ids.Select(id => queue.Find(id)!.Status));
    }

    [Fact]
    public void A_later_version_is_refused_by_name()
    {
        var run = Copy("run-1");
        File.WriteAllText(run.Record, """{ "formatVersion": 99, "somethingNew": 1 }""");

        Assert.Contains("format version 99", Assert.Throws<BadInputException>(run.ReadRecord).Cause, StringComparison.Ordinal);
    }

    private RunFolder Copy(string sample)
    {
        string from = Repository.PathTo("tests", "Testbed.Tests.EndToEnd", "Samples", sample);
        foreach (string file in Directory.GetFiles(from, "*", SearchOption.AllDirectories))
        {
            string to = _folder.PathTo(sample, Path.GetRelativePath(from, file));
            Directory.CreateDirectory(Path.GetDirectoryName(to)!);
            File.Copy(file, to);
        }

        return new RunFolder(_folder.PathTo(sample));
    }
}
