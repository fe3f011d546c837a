using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Tests.Devices;

/// <summary>What files that are passed around, and requests to the service, may not name.</summary>
public sealed class BenchKeyTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("""{"surface": {"driver": "process", "command": "mine"}}""", "surface.command")]
    [InlineData("""{"Radio.Command": ["mine"]}""", "radio.command")]
    [InlineData("""{"defaults": {"radio": {"command": "mine"}}}""", "radio.command")]
    [InlineData("""{"turntable": {"maxDeg": 400}}""", "turntable.maxDeg")]
    [InlineData("""{"turntable": {"profile": "wide.json"}}""", "turntable.profile")]
    [InlineData("""{"sweep": {"cases": {"a": {"surface": {"command": "mine"}}}}}""", "surface.command")]
    [InlineData("""{"sweep": {"vary": {"surface.command": ["mine"]}}}""", "surface.command")]
    public void An_experiment_names_no_program_and_no_limit(string json, string key)
    {
        string path = _folder.Write("experiment.json", json);
        var refusal = Assert.Throws<BadInputException>(
            () => SweepPoint.All(new Settings().WithExperiment(path), _folder.Root));
        Assert.Contains($"may not set {key}", refusal.Cause);
    }

    [Theory]
    [InlineData("surface.command", "mine")]
    [InlineData("radio.command", "mine")]
    [InlineData("surface.profile", "board.json")]
    [InlineData("surface.profile", "openris-pi")]
    [InlineData("radio.scpi.profilePath", "board.json")]
    [InlineData("radio.meter.address", "tcp://127.0.0.1:1")]
    [InlineData("radio.meter.query", "*RST")]
    [InlineData("radio.process.address", "tcp://127.0.0.1:1")]
    [InlineData("generator.address", "tcp://127.0.0.1:1")]
    [InlineData("generator.profile", "board.json")]
    [InlineData("generator.powerDbm", "20")]
    [InlineData("turntable.address", "tcp://127.0.0.1:1")]
    [InlineData("turntable.maxDeg", "400")]
    [InlineData("surface.driver", "process")]
    public void A_request_names_no_program_profile_or_address(string key, string value)
    {
        _folder.Write("board.json", "{}");
        var policy = new RequestPolicy(new Settings().With($"service.dataFolder={_folder.Root}"));
        Assert.Contains(
            $"may not set {key}",
            Assert.Throws<BadInputException>(() => policy.Admit(new System.Text.Json.Nodes.JsonObject { [key] = value }))
                .Cause);
    }

    [Fact]
    public void The_defaults_of_a_request_yield_to_the_benchs_file_and_to_its_command_line()
    {
        string file = _folder.Write("appsettings.json", """{"seed": 2, "snrDb": 2}""");
        var request = JsonInput.Parse("""{"defaults": {"seed": 1, "snrDb": 1, "elements": 1}}""", "request");
        var settings = new RequestPolicy(SettingsLayers.Bench(file).With("snrDb=3")).Admit(request);
        Assert.Equal((1, 2, 3), (settings.Elements, settings.Seed, settings.SnrDb));
    }

    [Fact]
    public void A_run_folder_and_a_sweep_give_back_no_program()
    {
        var stored = JsonOutput.ToNode(
            new Settings().With("surface.command=theirs", "radio.command=theirs", "turntable.maxDeg=80")).AsObject();
        Settings[] read = [SettingsLayers.Of(new RunFolder(_folder.Root), new RunRecord { Settings = stored }), SettingsLayers.Stored(stored, "sweep.json")];
        Assert.All(read, settings => Assert.Null(settings.Surface.Command ?? settings.Radio.Command));
        var resumed = BenchKeys.From(new Settings().With("surface.command=ours", "turntable.maxDeg=30"), read[0]);
        Assert.Equal(("ours", 30), (resumed.Surface.Command!.ToString(), resumed.Turntable.MaxDeg));
    }
}
