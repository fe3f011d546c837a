using System.Text.Json;
using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

public sealed class RunCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void With_no_arguments_the_built_in_experiment_fills_a_run_folder_that_is_never_overwritten()
    {
        var result = Testbed("run", "--json").Expect(0).Json;

        string run = result.GetProperty("folder").GetString()!;
        Assert.InRange(result.GetProperty("nmseDb").GetDouble(), -30.5, -28);
        Assert.Equal(0, result.GetProperty("ser").GetDouble());
        Assert.Equal(
            ["blocks.npz", "checks.npz", "estimate.npz", "plots", "report.html", "result.json", "run.json", "run.log", "sent.npz", "truth.npz"],
            Directory.GetFileSystemEntries(run).Select(Path.GetFileName).Order(StringComparer.Ordinal));
        var record = new RunFolder(run).ReadRecord();
        Assert.Equal((RunStatus.Done, "native", true), (record.Status, record.Surface.Driver, record.Surface.Simulated));
        Assert.Contains("Measuring after 0 stored readings", File.ReadAllText(Path.Combine(run, "run.log")), StringComparison.Ordinal);

        byte[] before = File.ReadAllBytes(Path.Combine(run, "blocks.npz"));
        Assert.Contains("never overwritten", Testbed("run", "--out", run, "--seed", "2").Expect(2).Error, StringComparison.Ordinal);
        Assert.Equal(before, File.ReadAllBytes(Path.Combine(run, "blocks.npz")));

        var again = Testbed("decode", run, "--receiver", "pilot-ls", "--repeat", "3", "--threads", "1", "--json").Expect(0).Json;
        Assert.InRange(again.GetProperty("nmseDb").GetDouble(), -28, -26);
        Assert.True(again.GetProperty("decodeMicroseconds").GetDouble() > 0);
    }

    [Fact]
    public void The_defaults_are_the_ready_ris_experiment() => Assert.Equal(
        JsonOutput.ToText(SettingsLayers.Bench()), JsonOutput.ToText(SettingsLayers.Bench().WithExperiment(Repository.PathTo("experiments", "ris.json")) with { Name = "", Notes = "" }));

    [Theory]
    [InlineData("ris")]
    [InlineData("bd-ris")]
    [InlineData("hris")]
    [InlineData("multiuser")]
    [InlineData("multipath")]
    [InlineData("one-bit")]
    public void A_seed_gives_the_same_arrays_through_the_wire_as_without_it_and_the_block_file_decodes_alone(string experiment)
    {
        var settings = SettingsLayers.Bench().WithExperiment(experiment).With("seed=5");
        var outcome = new RunJob().Start(settings, new RunFolder(_folder.Root), new JobContext());

        var trial = new TrialSource(settings).Draw(5);
        Assert.True(outcome.Trusted, string.Join(' ', outcome.Doubts));
        Assert.All(trial.Blocks.Names, name => Assert.Equal(trial.Blocks[name].Data, outcome.Decoded!.Blocks[name].Data));
        Assert.NotEqual(new TrialSource(settings).Draw(6).Blocks["Y"].Data, outcome.Decoded!.Blocks["Y"].Data);
        var alone = new Settings { Model = settings.Model, Constellation = settings.Constellation };
        var (_, estimate) = Decoding.Receivers(alone).Run(alone.Receiver, ArrayFile.Read(_folder.PathTo("blocks.npz")), CancellationToken.None);
        Assert.Equal(outcome.NmseDb!.Value, outcome.WithNmse(MeasurementModel.Named(settings.Model), estimate, trial.Truth).NmseDb!.Value, 0.5);
    }

    [Theory]
    [InlineData("ris")]
    [InlineData("one-bit")]
    public void An_emulator_with_the_wrong_bit_order_ruins_the_estimate(string experiment)
    {
        var settings = SettingsLayers.Bench().WithExperiment(experiment).With("surface.emulator.wrongBitOrder=true");

        Assert.True(new RunJob().Start(settings, new RunFolder(_folder.Root), new JobContext()).NmseDb > -3);
    }

    [Theory]
    [InlineData(2, "Did you mean 'snrDb'", "run", "--set", "snr=3")]
    [InlineData(2, "Did you mean '--seed'", "run", "--sed", "3")]
    [InlineData(2, "Did you mean 'hris'", "run", "hirs")]
    [InlineData(2, "cannot identify", "run", "--set", "blocks=4")]
    [InlineData(2, "Give --model", "decode", "blocks.npz")]
    [InlineData(2, "is not a run folder", "resume", ".")]
    [InlineData(3, "no-such-port", "run", "--set", "surface.port=no-such-port")]
    public void A_mistake_gives_its_cause_and_cure_and_leaves_nothing_behind(int exitCode, string message, params string[] arguments)
    {
        var result = Testbed([.. arguments, "--json"]).Expect(exitCode);

        Assert.Contains(message, result.Error, StringComparison.Ordinal);
        Assert.DoesNotContain("   at ", result.Error, StringComparison.Ordinal);
        Assert.NotEmpty(result.Json.GetProperty("cure").GetString()!);
        Assert.Empty(Directory.GetFileSystemEntries(_folder.Root));
    }

    [Fact]
    public void Noise_alone_exits_4_with_the_result_still_written()
    {
        var result = Testbed("run", "--out", "noise", "--set", "snrDb=-60", "--json").Expect(4);

        Assert.False(result.Json.GetProperty("trusted").GetBoolean());
        Assert.Contains("noise", result.Error, StringComparison.Ordinal);
        Assert.True(File.Exists(_folder.PathTo("noise", "estimate.npz")));
    }

    [Fact]
    public void Plan_says_what_to_change_and_touches_no_device()
    {
        var plan = Testbed("plan", "--set", "surface.port=no-such-port", "--json").Expect(0).Json;
        var refused = Testbed("plan", "--set", "blocks=4", "--json").Expect(2);

        Assert.Equal((175, 128), (plan.GetProperty("blocks").GetInt32(), plan.GetProperty("rank").GetInt32()));
        Assert.InRange(plan.GetProperty("durationSeconds").GetDouble(), 2, 4);
        Assert.False(refused.Json.GetProperty("works").GetBoolean());
        Assert.Contains("needs", refused.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Layers_apply_in_order_and_paths_start_from_the_file_that_names_them()
    {
        _folder.Write("appsettings.json", """{ "runFolder": "store", "snrDb": 1, "elements": 4 }""");
        _folder.Write("lab/hello.txt", "Hello, surface!");
        _folder.Write("lab/send.json", """{ "snrDb": 2, "payload": "hello.txt", "symbolsPerBlock": 20 }""");

        var run = new RunFolder(Testbed("run", "lab/send.json", "--set", "snrDb=40", "--json").Expect(0).Json.GetProperty("folder").GetString()!);

        var settings = SettingsLayers.Of(run, run.ReadRecord());
        Assert.Equal((40, 4, "store"), (settings.SnrDb, settings.Elements, Path.GetFileName(Path.GetDirectoryName(run.Root))));
        Assert.Equal("Hello, surface!", File.ReadAllText(run.Payload));
    }

    [NeedsFact("shared", "python:numpy")]
    public void Measured_channels_are_recovered_and_the_best_patterns_named()
    {
        string data = Path.Combine(Repository.SharedData, "openris", "tx_135_VV");
        var result = Testbed("run", Repository.PathTo("experiments", "measured.json"), "--set", $"radio.path={data}", "--out", "m", "--json").Expect(0).Json;

        Assert.Equal([1, 2, 3, 4, 5, 6, 7], result.GetProperty("bestPatterns").EnumerateArray().Take(7).Select(best => best.GetProperty("pattern").GetInt32()));
        double nmseDb = Tool.Python("""
            import sys, numpy as np
            def s43(path):
                row = next(line for line in open(path) if line.startswith("3580000000,")).split(",")
                return 10 ** (float(row[5]) / 20) * np.exp(1j * np.radians(float(row[6])))
            truth = np.array([[s43(f"{sys.argv[1]}/rx_{a}/{p}.csv") for p in range(1, 12)] for a in (15, 30, 45, 60, 75, 90, 105, 120, 150, 165)])
            found = np.load(sys.argv[2])["cascaded"][:, :, 0]
            print(10 * np.log10(np.sum(abs(found - truth) ** 2) / np.sum(abs(truth) ** 2)))
            """, data, _folder.PathTo("m", "estimate.npz")).Json.GetDouble();
        Assert.True(nmseDb < -30, $"{nmseDb} dB");
    }

    [NeedsFact("python:numpy")]
    public void A_block_file_from_NumPy_decodes_and_NumPy_loads_what_a_run_writes()
    {
        Tool.Python("""
            import sys, numpy as np
            r = np.random.default_rng(1)
            c = lambda *shape: r.normal(size=shape) + 1j * r.normal(size=shape)
            H, G, X, S, W = c(3, 6), c(6, 2), c(4, 2), c(15, 6), c(15, 2)
            X[0] = 1
            Y = np.einsum("mn,kn,nl,kl,tl->mtk", H, S, G, W, X)
            np.savez(sys.argv[1] + "/own.npz", Y=Y, S=S, W=W, mine=np.einsum("mn,nl->mnl", H, G))
            np.savez(sys.argv[1] + "/turned.npz", Y=Y, S=S.T, W=W)
            Y[1, 2, 3] = np.nan
            np.savez(sys.argv[1] + "/nan.npz", Y=Y, S=S, W=W)
            """, _folder.Root);

        Testbed("decode", "own.npz", "--model", "ris", "--out", "estimate.npz").Expect(0);
        Testbed("run", "--out", "run").Expect(0);

        Assert.Contains("transpose", Testbed("decode", "turned.npz", "--model", "ris").Expect(2).Error, StringComparison.Ordinal);
        Assert.Contains("NaN at [1,2,3]", Testbed("decode", "nan.npz", "--model", "ris").Expect(2).Error, StringComparison.Ordinal);
        JsonElement seen = Tool.Python("""
            import sys, glob, json, numpy as np
            error = abs(np.load(sys.argv[1] + "/estimate.npz")["cascaded"] - np.load(sys.argv[1] + "/own.npz")["mine"]).max()
            shapes = {f"{path.split('/')[-1]}:{name}": str(array.shape) for path in glob.glob(sys.argv[1] + "/run/*.npz") for name, array in np.load(path).items()}
            print(json.dumps({"error": error, **shapes}))
            """, _folder.Root).Json;
        Assert.True(seen.GetProperty("error").GetDouble() < 1e-9);
        Assert.Equal("(5, 5, 128)", seen.GetProperty("blocks.npz:Y").GetString());
        Assert.Equal("(5, 64, 2)", seen.GetProperty("estimate.npz:cascaded").GetString());
        Assert.Equal("(5, 64, 2)", seen.GetProperty("truth.npz:cascaded").GetString());
    }

    [Fact]
    public void The_example_of_an_outside_driver_runs()
    {
        var result = Tool.Run("dotnet", [Example, "run"], _folder.Root).Expect(0);

        Assert.StartsWith("NMSE -", result.Output, StringComparison.Ordinal);
        Assert.Equal("file", new RunFolder(_folder.PathTo("run")).ReadRecord().Surface.Driver);
    }

    [Fact]
    public void A_board_a_radio_and_a_receiver_from_outside_serve_every_kind_of_job()
    {
        Assert.Contains("Left on: 012301230123", Tool.Run("dotnet", [Example, "lab", _folder.Root], _folder.Root).Expect(0).Output, StringComparison.Ordinal);

        var record = new RunFolder(_folder.PathTo("optimize")).ReadRecord();
        Assert.Equal(("my-board", "my-radio", "my-correlator"), (record.Surface.Driver, record.Radio.Driver, (string?)record.Settings["receiver"]));
        Assert.Contains("my-correlator", File.ReadAllText(_folder.PathTo("sweep", "sweep.csv")), StringComparison.Ordinal);
    }

    private static string Example => Repository.PathTo("examples", "OutsideDriver", Path.GetRelativePath(Repository.PathTo("tests", "Testbed.Tests.EndToEnd"), AppContext.BaseDirectory), "OutsideDriver.dll");

    private ToolResult Testbed(params string[] arguments) => Tool.Testbed(_folder.Root, arguments);
}
