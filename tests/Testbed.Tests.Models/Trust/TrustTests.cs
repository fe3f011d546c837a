using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Storage;

namespace Testbed.Tests.Models;

/// <summary>Checks and references on benches that break the model. The benchmark `trust` does the same over more seeds.</summary>
public sealed class TrustTests : SimulatedLab
{
    [Fact]
    public void Trusted_runs_are_as_good_as_they_say_under_every_flaw()
    {
        var runs = FlawedBenches.Benches.SelectMany((bench, b) => FlawedBenches.Flaws.Where(flaw => FlawedBenches.Applies(flaw, bench.Settings))
            .SelectMany((flaw, f) => FlawedBenches.Runs(bench.Settings, flaw, [(20 * b) + f]))).ToList();
        double[] trusted = [.. runs.Where(run => run.Trusted).Select(run => run.ExcessDb)];
        Assert.InRange(trusted.Length, runs.Count / 2, runs.Count - 5);
        Assert.InRange(trusted.Count(excess => excess > 3), 0, 3);
        Assert.All(trusted, excess => Assert.InRange(excess, -400, 6));
        Assert.All(FlawedBenches.Benches.SelectMany(bench => FlawedBenches.Runs(bench.Settings, FlawedBenches.Sound, [1, 2])), run => Assert.True(run.Trusted));
    }

    [Fact]
    public void An_analyser_that_hears_only_noise_is_not_trusted_although_its_fit_leaves_no_residual()
    {
        var result = Run(Bench(null, "radio.driver=scpi", "staticPath=true", "snrDb=-20"));
        Assert.True(result is { Trusted: false, Checked: true, NmseDb: > 10, PredictedNmseDb: > 5 });
        Assert.Contains("noise", Assert.Single(result.Doubts));
    }

    [Fact]
    public void Coupling_shows_in_the_prediction_of_a_long_schedule_and_is_named()
    {
        var coupled = new Flaw("coupling", _ => ["channel.room.couplingDb=-15", "blocks=528"]);
        var (training, doubts, trueDb, _) = FlawedLab.Train(new Settings().WithExperiment("room"), coupled, 1, NewFolder());
        Assert.InRange(trueDb, -14, -5);
        Assert.Equal(trueDb, training.Estimate.Quality.PredictedNmseDb!.Value, 2.0);
        Assert.Equal(528, training.Blocks["S"].Data.Chunk(256).Select(row => string.Concat(row.Select(z => z.Real > 0 ? '+' : '-'))).Distinct().Count());

        string[] remarks = [.. doubts, .. training.Estimate.Quality.Warnings];
        Assert.Contains(remarks, remark => remark.Contains("likely cause is coupling", StringComparison.Ordinal));
        Assert.DoesNotContain(remarks, remark => remark.Contains("Raise the power", StringComparison.Ordinal) || remark.Contains("calibrat", StringComparison.OrdinalIgnoreCase));
    }

    [Theory]
    [InlineData("clipping", "likely cause is clipping", "symbolsPerBlock=1")]
    [InlineData("stuck elements", "does not change with the pattern", "staticPath=false")]
    [InlineData("wrong state values", "wrong state values", "surface.bits=3")]
    [InlineData("drift without references", "drift (", "symbolsPerBlock=4")]
    public void The_likely_cause_is_named(string flaw, string cause, string change)
    {
        var (training, doubts, _, _) = FlawedLab.Train(FlawedBenches.Benches[1].Settings.With("symbolsPerBlock=1", "knownSymbols=true", change), Strong(flaw), 3, NewFolder());
        Assert.Contains(doubts.Concat(training.Estimate.Quality.Warnings), remark => remark.Contains(cause, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("personAt=150", 24, 48)]
    [InlineData("personAt=310", 6, 48)]
    [InlineData("stepAt=150", 130, 160)]
    public void What_a_person_or_a_step_spoilt_is_taken_again(string disturbance, int least, int most)
    {
        var (training, doubts, trueDb, findings) = FlawedLab.Train(new Settings().WithExperiment("room"), new Flaw("", _ => [$"channel.room.{disturbance}"]), 1, NewFolder());
        Assert.Empty(doubts);
        Assert.InRange(trueDb, -60, -35);
        Assert.InRange(findings.Figures["retakenBlocks"], least, most);
        Assert.True(training.Readings > 322 + least);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void A_single_block_that_did_not_latch_is_taken_again(int bench)
    {
        var (_, doubts, trueDb, findings) = FlawedLab.Train(FlawedBenches.Benches[bench].Settings, new Flaw("", _ => ["snrDb=40"]) { Unlatched = 31 }, 1, NewFolder());
        Assert.Empty(doubts);
        Assert.Equal(1, findings.Figures["badBlocks"]);
        Assert.InRange(trueDb, -60, -36);
    }

    [Fact]
    public void In_a_still_room_checks_and_references_add_under_a_quarter_and_cost_under_a_tenth_of_a_decibel()
    {
        var source = new TrialSource(new ExperimentDesign(new Settings().WithExperiment("room").With("snrDb=20")));
        var (design, bare) = (source.Design, new TrialSource(source.Settings));
        Assert.Equal((264, 264), (design.Training.BlockCount, bare.Training.BlockCount));
        Assert.InRange(source.Training.BlockCount, 265, 1.25 * 264);

        double Nmse(Trial trial) => Scores.Nmse(Decoding.Prepare(design.Settings, trial.Blocks).Decode(trial.Blocks).Arrays["cascaded"], trial.Truth["cascaded"]);
        double[] costs = [.. Enumerable.Range(1, 40).Select(seed => Decibels.FromPower(Nmse(source.Draw(seed)) / Nmse(bare.Draw(seed))))];
        Assert.InRange(costs.Average(), -0.1, 0.1);
    }

    [Fact]
    public void Drift_over_many_more_blocks_than_elements_is_no_longer_trusted_and_wrong()
    {
        var bench = new Settings().With("staticPath=true", "elements=8", "blocks=4160");
        foreach (string tracking in (string[])["null", "false"])
        {
            var flaw = new Flaw("", _ => ["radio.impairments.phaseWalkDeg=2", $"tracking.enabled={tracking}"]) { HidesCommonGain = true };
            Assert.All(FlawedBenches.Runs(bench, flaw, [1, 2]), run => Assert.True(tracking == "false" ? !run.Trusted || run.ExcessDb < 3 : run is { Trusted: true, ExcessDb: < 3 }));
        }
    }

    [Theory]
    [InlineData("ris", "blocks=192", true)]
    [InlineData("ris", "blocks=null", false)]
    [InlineData("bd-ris", "blocks=64", true)]
    [InlineData("hris", "blocks=128", true)]
    [InlineData("multiuser", "seed=1", false)]
    public void A_file_is_cross_validated_where_it_has_blocks_to_spare(string experiment, string change, bool spare)
    {
        var settings = Bench(experiment, change);
        var trial = new TrialSource(settings).Draw(1);
        var result = Decode(settings, trial.Blocks);
        Assert.Equal((true, spare), (result.Trusted, result.Checked));
        Assert.Contains(("Trusted", spare ? "yes, checked" : "not checked"), result.Summary());
        Assert.Equal(Decoding.Prepare(settings, trial.Blocks).Decode(trial.Blocks).Quality.PredictedNmseDb!.Value, result.PredictedNmseDb!.Value, 2.0);
    }

    [Fact]
    public void Held_out_blocks_of_a_file_show_coupling_and_repeated_patterns_check_nothing()
    {
        var room = Bench("room", "channel.room.couplingDb=-15", "blocks=528");
        Assert.InRange(Decode(room, new TrialSource(room).Draw(1).Blocks).PredictedNmseDb!.Value, -13, -5);
        Assert.False(Decode(room, new TrialSource(room.With("schedule.revision=1")).Draw(1).Blocks).Checked);
    }

    [Theory]
    [InlineData("ris", "blocks=192")]
    [InlineData("bd-ris", "blocks=64")]
    [InlineData("hris", "blocks=128")]
    public void A_bad_block_is_left_out_of_a_files_fit(string experiment, string change)
    {
        var settings = Bench(experiment, change, "snrDb=30");
        var blocks = new TrialSource(settings).Draw(1).Blocks;
        double sound = Decode(settings, blocks).PredictedNmseDb!.Value;
        var rows = blocks["Y"].AsMatrix(3);
        Enumerable.Range(0, rows.Rows).Where(row => row % blocks["Y"].Shape[2] == 20).ToList().ForEach(row => Vectors.Scale(rows.Row(row), -1));

        var result = Decode(settings, blocks);
        Assert.Contains(result.Warnings, warning => warning.StartsWith("Block(s) 21,", StringComparison.Ordinal));
        Assert.Equal(sound, result.PredictedNmseDb!.Value, 2.0);
    }

    [Theory]
    [InlineData("ris")]
    [InlineData("bd-ris")]
    [InlineData("hris")]
    [InlineData("multiuser")]
    public void Every_model_with_a_surface_is_checked_and_another_receiver_meets_the_same_checks(string experiment)
    {
        var settings = Bench(experiment);
        var result = Run(settings);
        var (capture, findings) = (new StoredCapture(result.Folder!), new Findings(new JobContext().Logger));
        var blocks = capture.ReadBlocks(settings, findings, new JobContext());
        var again = RunResult.Of(settings, capture.Judge(settings, blocks, Decoding.Prepare(settings, blocks).Decode(blocks), default), findings);

        Assert.True(result is { Trusted: true, Checked: true });
        Assert.Equal(32, ArrayFile.Read(new RunFolder(result.Folder!).Checks)["response"].Shape[0]);
        Assert.Equal(result.NmseDb!.Value, result.PredictedNmseDb!.Value, 3.5);
        Assert.Equal(result.CheckNmseDb!.Value, again.CheckNmseDb!.Value, 1e-6);
        Assert.False(Run(settings.With("check.blocks=0")).Checked);
    }

    private static Flaw Strong(string name)
    {
        var flaw = FlawedBenches.Flaws.Single(known => known.Name == name);
        return flaw with { Settings = random => [.. flaw.Settings(random), "snrDb=40"] };
    }

    private RunResult Run(Settings settings) => new RunJob().Start(settings, new RunFolder(NewFolder()), new JobContext());

    private RunResult Decode(Settings settings, ArraySet blocks)
    {
        var estimate = new StoredCapture(Folder.PathTo("file.npz")).Judge(settings, blocks, Decoding.Prepare(settings, blocks).Decode(blocks), default);
        return RunResult.Of(settings, estimate, new Findings(new JobContext().Logger));
    }
}
