using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

/// <summary>Honest mistakes that would otherwise lose data or pass in silence.</summary>
public sealed class SlipTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("decode run/blocks.npz --model ris --out run/estimate.npz")]
    [InlineData("optimize --estimate run --phases 0,180 --out run/blocks.npz")]
    [InlineData("codebook one-bit --azimuth 0 --frequency 5.5e9 --out run/sent.npz")]
    [InlineData("convert run/estimate.npz run/truth.npz")]
    public void No_output_replaces_an_array_of_a_run(string command)
    {
        var run = Run("snrDb=20");
        byte[][] Arrays() => [.. new[] { run.Blocks, run.Sent, run.Estimate, run.Truth }.Select(File.ReadAllBytes)];
        byte[][] before = Arrays();

        Assert.Contains("never overwritten", Tool.Testbed(_folder.Root, command.Split(' ')).Expect(2).Error, StringComparison.Ordinal);
        Assert.Equal(before, Arrays());
        ArrayFile.CheckWritable(run.File("mine.npz"));
        ArrayFile.CheckWritable(_folder.Write("blocks.npz", ""));
    }

    [NeedsFact("linux")]
    public void A_runs_array_that_is_a_link_to_another_disk_is_still_the_runs()
    {
        var run = Run("snrDb=-20");
        foreach (string file in new[] { run.Blocks, run.Estimate })
        {
            string moved = _folder.PathTo(Path.GetFileName(file));
            File.Move(file, moved);
            File.CreateSymbolicLink(file, moved);
            Assert.Throws<BadInputException>(() => ArrayFile.CheckWritable(file));
            Assert.True(new StoredCapture(run.Root).IsAt(moved));
        }

        Assert.False(OfflineOptimization.FromEstimate(new(), run.Root, OfflineSurface.Table("0,180", null, Assert.Fail), null, new JobContext()).Trusted);
    }

    [Theory]
    [InlineData("snrDb=20", true)]
    [InlineData("snrDb=-20", false)]
    public void A_pattern_from_a_stored_estimate_keeps_the_runs_verdict(string change, bool trusted)
    {
        var run = Run(change);
        Assert.All([run.Root, run.Estimate], path =>
            Assert.Equal(trusted, OfflineOptimization.FromEstimate(new(), path, OfflineSurface.Table("0,180", null, Assert.Fail), null, new JobContext()).Trusted));
    }

    [Theory]
    [InlineData("0 1 10 11 2 3 4 5 6 7 8 9", false)]
    [InlineData("0 10 11 1 2 3 4 5 6 7 8 9", false)]
    [InlineData("0 1 2 3 4 5 6 7 8 9 10 11", true)]
    [InlineData("0_0 10_300 1_30 2_60", false)]
    [InlineData("11 10 9 8", true)]
    [InlineData("10 2", true)]
    [InlineData("0.25 0.5 1 2", true)]
    public void State_files_that_a_shell_sorted_as_text_are_refused(string numbers, bool taken)
    {
        string[] files = [.. numbers.Split(' ').Select((number, i) => _folder.Write($"state{number}.s1p", $"# GHz S MA R 50\n5.5 0.9 {30 * i}\n"))];
        ImportResult Import() => CalibrationFiles.Import(new Settings().With($"calibration.path={_folder.PathTo("table.json")}"), files, new(), "1");
        if (taken)
        {
            Assert.Equal(files.Length, Import().States);
        }
        else
        {
            Assert.Contains("sorted as text", Assert.Throws<BadInputException>(Import).Cause, StringComparison.Ordinal);
        }
    }

    [Theory]
    [InlineData("ris", "radio.scpi.address=127.0.0.1:1", "set radio.driver=scpi")]
    [InlineData("ris", "frames=4", "'frames' has no effect")]
    [InlineData("multipath", "channel.directDb=20", "'channel' has no effect")]
    [InlineData("multiuser", "blocks=50", "'blocks' has no effect")]
    [InlineData("one-bit", "elements=16", "this board has 256")]
    [InlineData("one-bit", "surface.phasesDeg=0,3.14", "radians")]
    public void A_setting_that_cannot_be_meant_draws_a_warning(string experiment, string change, string expected)
    {
        var settings = new Settings().WithExperiment(experiment);
        Assert.Empty(SettingsReview.Warnings(new ExperimentDesign(settings)));
        using var rig = Rig.Open(new Workbench(settings.With(change)), new JobContext());
        Assert.Contains(expected, Assert.Single(rig.Findings.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Grouping_draws_no_warning_and_flaws_of_a_board_on_a_port_do()
    {
        static IEnumerable<string> Warnings(params string[] changes) => SettingsReview.Warnings(new ExperimentDesign(new Settings().WithExperiment("one-bit").With(changes)));
        Assert.Empty(Warnings("surface.grouping.rows=2"));
        Assert.Contains("testbed emulate", Assert.Single(Warnings("surface.port=unopened", "surface.emulator.faults.any=0.5")), StringComparison.Ordinal);
    }

    [Fact]
    public void A_sweep_names_the_key_that_changed_nothing()
    {
        var settings = SweepPoint.Varying(SweepPoint.Varying(new Settings().With("elements=4", "sweep.trials=2"), "hris.powerSplit=0.1,0.9"), "snrDb=10,20");
        var result = SweepRun.Run(settings, _folder.Root, (0, 1), new RunFolder(_folder.PathTo("sweep")), new JobContext());
        Assert.StartsWith("Varying hris.powerSplit", Assert.Single(result.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_range_in_Pythons_order_is_refused()
    {
        Assert.Contains("-60:5:60", Assert.Throws<BadInputException>(() => NumberList.Parse("-60:60:5", "--azimuth", 100)).Cure, StringComparison.Ordinal);
        Assert.Contains("0:5:30", Assert.Throws<BadInputException>(() => SweepPoint.All(SweepPoint.Varying(new(), "snrDb=0:30:5"), _folder.Root)).Cure, StringComparison.Ordinal);
        Assert.Throws<BadInputException>(() => NumberList.Parse("16:64:16", "--azimuth", 100));
        Assert.Equal([0, 4, 8, -10, 10], NumberList.Parse("0:4:10,-10:20:10", "--azimuth", 100));
    }

    [Theory]
    [InlineData("run --bogus", "has no option --bogus")]
    [InlineData("sweep --vary snrDb=0,10 --vary SNRDB=20", "twice")]
    [InlineData("codebook one-bit --frequency 5.5", "frequencyHz")]
    public void A_slip_on_the_command_line_is_named(string command, string expected) =>
        Assert.Contains(expected, Tool.Testbed(_folder.Root, command.Split(' ')).Expect(2).Error, StringComparison.Ordinal);

    [Fact]
    public void A_capture_of_one_antenna_that_lost_its_first_dimension_is_told_so()
    {
        var settings = new Settings().With("receiveAntennas=1", "elements=4");
        var blocks = new TrialSource(settings).Draw(1).Blocks;
        blocks["Y"] = blocks["Y"].Reshape(5, 8);
        Assert.Contains("one antenna", Assert.Throws<BadInputException>(() => Decoding.Prepare(settings, blocks)).Cure, StringComparison.Ordinal);
    }

    private RunFolder Run(string change)
    {
        var run = new RunFolder(_folder.PathTo("run"));
        new RunJob().Start(new Settings().With("elements=4", change), run, new JobContext());
        return run;
    }
}
