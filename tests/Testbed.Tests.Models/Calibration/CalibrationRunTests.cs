using System.Xml.Linq;
using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Simulation;
using Testbed.Storage;

namespace Testbed.Tests.Models;

public sealed class CalibrationRunTests : SimulatedLab
{
    private const string Steps = "{ 'step': 'noise-floor' }, { 'step': 'stuck-elements' }, { 'step': 'state-table' }";
    private static readonly Settings Board = LineOfSight([.. OneLink, .. Flawed, "radio.frequencyHz=5.5e9"]);

    [Fact]
    public void A_failed_calibration_leaves_the_good_file_and_says_so_in_junit()
    {
        string good = Good();
        var failed = Calibrate(Board, "{ 'step': 'state-table', 'name': 'a <table>', 'limits': { 'PhaseErrorDeg': { 'max': 1 } } }, { 'step': 'noise-floor' }, { 'step': 'power-split', 'optional': true }");
        Assert.Equal((false, null), (failed.Passed, failed.File));
        Assert.Equal(good, File.ReadAllText(CalibrationPath));
        Assert.False(File.Exists(Path.Combine(failed.Folder!, "calibration.json")));
        var suite = XDocument.Load(Path.Combine(failed.Folder!, "junit.xml")).Root!.Element("testsuite")!;
        Assert.Equal(["3", "1", "1"], new[] { "tests", "failures", "skipped" }.Select(name => (string?)suite.Attribute(name)));
        Assert.Contains("must be at most 1", (string?)suite.Descendants("failure").Single().Attribute("message"));
    }

    [Theory]
    [InlineData("noise-floor", 1)]
    [InlineData("state-table", 40)]
    [InlineData("state-table", 192)]
    public void An_interrupted_calibration_leaves_the_good_file_and_resumes_to_the_same_table(string stage, int reading)
    {
        string good = Good(), folder = NewFolder();
        using var stop = new CancellationTokenSource();
        void StopThere(JobProgress at)
        {
            if ((at.Stage, at.Done) == (stage, reading))
            {
                stop.Cancel();
            }
        }

        var job = new JobContext { Cancellation = stop.Token, Progress = StopThere };
        Assert.ThrowsAny<OperationCanceledException>(() => Calibrate(Board, Steps, job, folder));
        Assert.Equal(good, File.ReadAllText(CalibrationPath));
        Assert.NotEmpty(XDocument.Load(Path.Combine(folder, "junit.xml")).Descendants("error"));
        Assert.Contains("testbed resume", Assert.Throws<BadInputException>(() => Calibrate(Board, Steps, folder: folder)).Cure);
        Assert.Throws<BadInputException>(() => Resume(folder, "elements=32"));

        Assert.True(Resume(folder).Passed);
        Assert.Equal(CalibrationRecord.Parse(good, "good").Table!.Rows[0].PhaseDeg, CalibrationRecord.Read(CalibrationPath).Table!.Rows[0].PhaseDeg);
        Assert.True(Resume(folder).Passed);
    }

    [Fact]
    public void A_board_that_fails_midway_leaves_the_good_file()
    {
        string good = Good();
        var faulty = Board.With("surface.emulator.faults.lost=0.01", "surface.retries=0", "surface.timeoutMs=50");
        Assert.ThrowsAny<DeviceFaultException>(() => Calibrate(faulty, Steps));
        Assert.Equal(good, File.ReadAllText(CalibrationPath));
    }

    [Fact]
    public void A_file_of_another_board_frequency_or_kind_is_not_replaced_and_a_check_keeps_the_table()
    {
        string good = Good();
        Assert.Contains("5500 MHz", Assert.Throws<BadInputException>(() => Calibrate(Board.With("radio.frequencyHz=5.8e9"), Steps)).Cause);
        Assert.Contains("8 states", Assert.Throws<BadInputException>(() => Calibrate(Board.With("surface.bits=2"), Steps)).Cause);
        Assert.Equal(good, File.ReadAllText(CalibrationPath));

        Assert.True(Calibrate(Board, "{ 'step': 'repeatability' }").Passed);
        Assert.Equal(JsonOutput.ToText(CalibrationRecord.Parse(good, "good").Table!), JsonOutput.ToText(CalibrationRecord.Read(CalibrationPath).Table!));

        (CalibrationRecord.Read(CalibrationPath) with { Simulated = false }).Write(CalibrationPath);
        Assert.Contains("real board", Assert.Throws<BadInputException>(() => Calibrate(Board, Steps)).Cause);
        File.WriteAllText(CalibrationPath, "my thesis");
        Assert.Contains("will not be replaced", Assert.Throws<BadInputException>(() => Calibrate(Board, Steps)).Cause);
    }

    [Fact]
    public void A_simulated_radio_does_not_replace_a_measured_file_even_with_the_board_on_a_port()
    {
        using var connector = new TcpConnector();
        using var host = Emulation.Named("native").Serve(Board, connector);
        var onPort = Board.With($"surface.port={connector.Address}");
        Assert.False(Calibrate(onPort, "{ 'step': 'noise-floor' }").Surface!.Simulated);
        var record = CalibrationRecord.Read(CalibrationPath);
        Assert.True(record.Simulated);

        (record with { Simulated = false }).Write(CalibrationPath);
        Assert.Contains("simulated radio", Assert.Throws<BadInputException>(() => Calibrate(onPort, Steps)).Cause);
    }

    [Fact]
    public void A_folder_takes_one_calibration_at_a_time()
    {
        string folder = NewFolder();
        BadInputException? second = null;
        var job = new JobContext { Progress = _ => second ??= Assert.Throws<BadInputException>(() => Resume(folder)) };
        Assert.True(Calibrate(Board, "{ 'step': 'noise-floor' }", job, folder).Passed);
        Assert.Contains("other process", second?.Cure);
    }

    [Fact]
    public void A_run_records_its_calibration_and_warns_of_another_board_frequency_or_age()
    {
        var record = CalibrationRecord.Parse(Good(), "good");
        var folder = new RunFolder(NewFolder());
        Assert.Empty(new RunJob().Start(Calibrated(Board), folder, new JobContext()).Warnings);
        Assert.Equal(CalibrationPath, (string?)folder.ReadRecord().Calibration!["path"]);

        (record with { Serial = "77", Table = record.Table! with { Created = DateTimeOffset.UtcNow.AddDays(-200) } }).Write(CalibrationPath);
        Assert.Collection(
            new RunJob().Start(Calibrated(Board).With("radio.frequencyHz=5.8e9"), new RunFolder(NewFolder()), new JobContext()).Warnings,
            warning => Assert.Contains("'77'", warning),
            warning => Assert.Contains("5800 MHz", warning),
            warning => Assert.Contains("200 days", warning));
    }

    [Theory]
    [InlineData("{ 'step': 'setling' }", "'settling'")]
    [InlineData("{ 'step': 'settling', 'windoMs': 3 }", "'windowMs'")]
    [InlineData("{ 'step': 'noise-floor', 'limits': { 'snr': { 'min': 3 } } }", "'snrDb'")]
    [InlineData("{ 'step': 'noise-floor', 'limits': { 'snrDb': { 'min': 3, 'max': 2 } } }", "never be met")]
    [InlineData("{ 'step': 'power-split' }", "optional")]
    [InlineData("{ 'name': 'x' }", "'step' is missing")]
    [InlineData("null", "'step' is missing")]
    [InlineData("", "0 steps")]
    public void A_bad_script_is_refused_before_anything_is_written(string steps, string message)
    {
        Assert.Contains(message, Assert.Throws<BadInputException>(() => Calibrate(Board, steps)).Message);
        Assert.Empty(Directory.GetFileSystemEntries(Folder.Root));
    }

    [Fact]
    public void Every_ready_script_has_a_dry_run_that_opens_no_port()
    {
        var benches = new Dictionary<string, Settings>
        {
            ["varactor"] = Bench(null, "surface.driver=varactor"),
            ["over-frequency"] = Bench(null, "radio.driver=scpi"),
            ["hris"] = Bench("hris"),
            ["bd-ris"] = Bench("bd-ris"),
        };
        Assert.All(ReadyFiles.NamesIn("calibration"), name =>
        {
            var plan = CalibrationJob.Plan(CalibrationJob.WithScript(benches.GetValueOrDefault(name, Bench(null, "surface.bits=2", $"surface.port={Folder.PathTo("no-port")}")), ReadyFiles.ReadJson("calibration", name).Json));
            Assert.Null(plan.Passed);
            Assert.All(plan.Steps, step => Assert.True(step is { Status: StepStatus.Planned, Readings: > 0 }));
        });
    }

    [Fact]
    public void The_doctor_names_what_is_wrong_and_carries_on()
    {
        DoctorCheck[] Ailing(Settings settings) => [.. BenchDoctor.Run(new Workbench(settings), new JobContext()).Checks.Where(check => check.Status is CheckStatus.Failed or CheckStatus.Warning)];
        var bench = Board with { RunFolder = Folder.PathTo("runs") };
        Assert.DoesNotContain(Ailing(bench), check => check.Status == CheckStatus.Failed);
        Assert.Contains(Ailing(bench.With("surface.emulator.stuckFraction=1")), check => check is { Name: "link", Status: CheckStatus.Failed } && check.Finding.Contains("no difference", StringComparison.Ordinal));
        Assert.Contains(Ailing(bench.With("snrDb=-40")), check => check is { Name: "link", Status: CheckStatus.Failed });
        var broken = Ailing(Calibrated(bench).With($"surface.port={Folder.PathTo("ttyUSB9")}") with { RunFolder = Path.Combine(Folder.Write("file", ""), "runs") });
        Assert.Equal(["run folder", OperatingSystem.IsWindows() ? "board" : "ports", "calibration"], broken.Select(check => check.Name));
        Assert.All(broken, check => Assert.NotEmpty(check.Cure!));
    }

    private static CalibrationResult Resume(string folder, params string[] changes) =>
        new CalibrationJob().Resume(ProcedureKind.Of(new RunFolder(folder)).Settings.With(changes), new RunFolder(folder), new JobContext());

    private string Good()
    {
        Assert.True(Calibrate(Board, Steps).Passed);
        return File.ReadAllText(CalibrationPath);
    }
}
