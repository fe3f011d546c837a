using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

public sealed class SweepTests : IDisposable
{
    private static readonly string[] Small = ["elements=8", "sweep.trials=21", "sweep.receivers=auto,tals,pilot-ls", "sweep.bounds=true"];
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Results_do_not_depend_on_threads_or_shards()
    {
        var whole = Sweep("whole", Varied("sweep.threads=1"));
        var threaded = Sweep("threaded", Varied("sweep.threads=3"));
        string[] shards = [.. Enumerable.Range(0, 4).Select(i => Sweep($"{i}", Varied(), (i, 4)).Folder)];

        AssertSame(whole, threaded, 0);
        AssertSame(whole, Merge(shards), 1e-9);
        Assert.All(whole.Rows, row => Assert.Equal(21L, row["trials"]));
    }

    [Theory]
    [InlineData("ris")]
    [InlineData("bd-ris")]
    [InlineData("hris")]
    [InlineData("multiuser")]
    [InlineData("multipath")]
    public void No_receiver_carries_anything_from_one_trial_to_the_next(string model)
    {
        var settings = SettingsLayers.Bench().WithExperiment(model).With("sweep.trials=2", "sweep.threads=1", $"sweep.receivers={string.Join(',', Decoders.Names(model))}");

        AssertSame(Sweep("whole", settings), Merge([Sweep("0", settings, (0, 2)).Folder, Sweep("1", settings, (1, 2)).Folder]), 1e-9);
    }

    [Fact]
    public void A_trial_is_the_run_of_its_seed_with_or_without_the_wire()
    {
        var settings = SettingsLayers.Bench().With("elements=8", "sweep.trials=1", "seed=3");

        var run = new RunJob().Start(settings with { Seed = PointTrials.SeedOf(3, 0) }, new RunFolder(_folder.PathTo("run")), new JobContext());

        Assert.Equal(run.NmseDb!.Value, (double)Sweep("simulator", settings).Rows[0]["nmseDb"]!, 1e-9);
        Assert.Equal(run.NmseDb!.Value, (double)Sweep("bench", settings.With("sweep.bench=true")).Rows[0]["nmseDb"]!, 1e-9);
    }

    [Fact]
    public void The_interval_holds_the_long_run_mean_nineteen_times_in_twenty()
    {
        var settings = SweepPoint.Varying(SettingsLayers.Bench().With("elements=8", "sweep.trials=60"), "seed=1:1:100");

        var rows = Sweep("seeds", settings).Rows;

        double meanDb = Decibels.FromPower(rows.Average(row => Decibels.ToPower((double)row["nmseDb"]!)));
        Assert.InRange(rows.Count(row => (double)row["nmseLowDb"]! <= meanDb && meanDb <= (double)row["nmseHighDb"]!), 87, 99);
    }

    [Fact]
    public void Every_sweep_of_the_papers_has_valid_points_and_the_manual_names_only_those_that_exist()
    {
        string[] sweeps = [.. ReadyFiles.Paths.Where(path => path.StartsWith("experiments/papers/", StringComparison.Ordinal) && path.EndsWith(".json", StringComparison.Ordinal))];
        string[] named = [.. File.ReadAllText(Repository.PathTo("docs", "papers.md")).Split(' ', '`').Where(word => word.StartsWith("experiments/papers/", StringComparison.Ordinal) && word.EndsWith(".json", StringComparison.Ordinal))];

        Assert.All(sweeps, path => Assert.True(SweepPoint.All(SettingsLayers.Bench().WithExperiment(path), _folder.Root).Count > 1, path));
        Assert.NotEmpty(named);
        Assert.Empty(named.Except(sweeps));
    }

    [Fact]
    public void Merge_refuses_missing_repeated_mismatched_and_unfinished_shards()
    {
        string first = Sweep("0", Varied(), (0, 2)).Folder, other = Sweep("other", Varied("seed=2"), (1, 2)).Folder, thirds = Sweep("thirds", Varied(), (1, 3)).Folder;
        Assert.ThrowsAny<OperationCanceledException>(() => Sweep("cut", Varied(), (1, 2), new JobContext { Cancellation = new CancellationToken(true) }));

        string Refusal(params string[] shards) => Assert.Throws<BadInputException>(() => Merge(shards)).Cause;

        Assert.Contains("missing: 1", Refusal(first), StringComparison.Ordinal);
        Assert.Contains("repeated", Refusal(first, first), StringComparison.Ordinal);
        Assert.Contains("seed is 2, not 1", Refusal(first, other), StringComparison.Ordinal);
        Assert.Contains("one of 3 shards", Refusal(first, thirds), StringComparison.Ordinal);
        Assert.Contains("not finished", Refusal(first, _folder.PathTo("cut")), StringComparison.Ordinal);
        Assert.Contains("another sweep", Assert.Throws<BadInputException>(() => Sweep("0", Varied("sweep.trials=5"), (0, 2))).Cause, StringComparison.Ordinal);
        Assert.False(Directory.Exists(_folder.PathTo("merged")));
    }

    [Fact]
    public void A_killed_sweep_resumes_to_the_same_figures()
    {
        // Settling makes the trials slow without costing processor time, so a checkpoint falls among them.
        string[] settings = ["elements=2", "sweep.trials=8", "sweep.bench=true", "surface.settleTimeMs=120"];
        var folder = new RunFolder(_folder.PathTo("killed"));
        using (var sweep = Tool.Start("dotnet", [Tool.TestbedPath, "sweep", "--out", folder.Root, .. settings.SelectMany(set => (string[])["--set", set])], _folder.Root))
        {
            Wait.Until(() => SweepState.IsIn(folder) && SweepState.Read(folder).Points[0].Done > 0);
            sweep.Kill();
            sweep.WaitForExit();
        }

        Assert.InRange(SweepState.Read(folder).Points[0].Done, 1, 7);
        var resumed = Tool.Testbed(_folder.Root, "resume", folder.Root, "--json").Expect(0).Json.GetProperty("rows")[0];

        var whole = Sweep("whole", SettingsLayers.Bench().With(settings[..3])).Rows[0];
        Assert.Equal((8, whole["nmseDb"], whole["nmseHighDb"]), (resumed.GetProperty("trials").GetInt32(), resumed.GetProperty("nmseDb").GetDouble(), resumed.GetProperty("nmseHighDb").GetDouble()));
    }

    [NeedsFact("python:scipy")]
    public void The_command_writes_the_columns_of_the_contract_and_a_point_that_cannot_work_is_a_noted_gap()
    {
        var result = Tool.Testbed(_folder.Root, "sweep", "ris", "--set", "elements=8", "--vary", "snrDb=-10:10:10", "--vary", "blocks=1,16", "--vary", "receiver=auto,pilot-ls", "--trials", "5", "--format", "mat", "--out", "s").Expect(0);

        Assert.Contains("No trials at snrDb -10, blocks 1, receiver auto", result.Error, StringComparison.Ordinal);
        Tool.Python("""
            import sys, csv, numpy as np, scipy.io
            rows = list(csv.DictReader(open(sys.argv[1] + "/sweep.csv")))
            assert list(rows[0])[:6] == ["snrDb", "blocks", "receiver", "trials", "nmseDb", "ser"], list(rows[0])
            assert [float(r["snrDb"]) for r in rows[::4]] == [-10, 0, 10] and [r["trials"] for r in rows[:4]] == ["0", "0", "5", "5"]
            assert "cannot identify" in rows[0]["note"] and rows[0]["nmseDb"] == ""
            arrays = scipy.io.loadmat(sys.argv[1] + "/sweep.mat", squeeze_me=True)
            assert np.array_equal(arrays["nmseDb"], [float(r["nmseDb"] or "nan") for r in rows], equal_nan=True)
            assert [str(arrays["receiverNames"]).split("\n")[i] for i in arrays["receiver"]] == [r["receiver"] for r in rows]
            """, _folder.PathTo("s"));
    }

    [NeedsFact("tool:sbatch", "root")]
    public void A_job_array_on_a_real_Slurm_merges_to_the_whole_sweep_whatever_the_folder_is_called()
    {
        const string Hostile = "it's $(touch owned) `touch owned` %j";
        string[] sweep = ["sweep", "--vary", "snrDb=0,20", "--slurm", "3", "--out", Hostile, "--json", .. Small.Append($"name={Hostile}\n#SBATCH --wrap").SelectMany(set => (string[])["--set", set])];

        var jobs = Tool.Run("bash", [Repository.PathTo("tests", "Testbed.Tests.EndToEnd", "Sweeps", "with-slurm.sh"), "dotnet", Tool.TestbedPath, .. sweep], _folder.Root).Expect(0).Json;

        Assert.NotEqual(jobs.GetProperty("arrayJob").GetString(), jobs.GetProperty("mergeJob").GetString());
        var merged = JsonInput.Read(_folder.PathTo(Hostile, "result.json"))["rows"]!.AsArray();
        Assert.All(Sweep("whole", Varied()).Rows.Index(), row => Assert.Equal((double)row.Item["nmseDb"]!, (double)merged[row.Index]!["nmseDb"]!, 1e-9));
        Assert.Empty(Directory.GetFiles(_folder.Root, "owned", SearchOption.AllDirectories));
    }

    private static Settings Varied(params string[] changes) => SweepPoint.Varying(SettingsLayers.Bench().With([.. Small, .. changes]), "snrDb=0,20");

    private static void AssertSame(SweepResult expected, SweepResult actual, double tolerance)
    {
        Assert.Equal(expected.Rows.Count, actual.Rows.Count);
        foreach (var (a, b) in expected.Rows.Zip(actual.Rows))
        {
            Assert.Equal(a.Keys.Order(), b.Keys.Order());
            Assert.All(a.Where(cell => cell.Key != "decodeMicroseconds"), cell => Assert.True(
                Equals(cell.Value, b[cell.Key]) || (cell.Value is double x && Math.Abs(x - (double)b[cell.Key]!) <= tolerance), $"{a["receiver"]} {cell.Key}: {cell.Value} and {b[cell.Key]}"));
        }
    }

    private SweepResult Sweep(string name, Settings settings, (int, int)? part = null, JobContext? job = null) =>
        SweepRun.Run(settings, _folder.Root, part ?? (0, 1), new RunFolder(_folder.PathTo(name)), job ?? new JobContext());

    private SweepResult Merge(string[] shards) => SweepMerge.Run([.. shards.Select(shard => new RunFolder(shard))], new RunFolder(_folder.PathTo("merged")), new JobContext());
}
