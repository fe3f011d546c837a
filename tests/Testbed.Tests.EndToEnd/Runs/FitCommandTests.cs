using System.Text.Json;
using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

public sealed class FitCommandTests : IDisposable
{
    private static readonly string[] Room =
    [
        "channel.kind=room", "elements=16", "snrDb=45", "staticPath=true", "channel.room.staticDb=-75", "surface.emulator.wire=memory", "surface.timeoutMs=20000",
    ];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [NeedsFact("shared")]
    public void A_fit_to_a_measured_log_predicts_its_strongest_patterns()
    {
        string Data(string name) => Path.Combine(Repository.SharedData, "rycyl", name);
        var fit = Testbed("fit", Data("columns.csv"), "--out", "fit.npz").Expect(0).Json;
        Assert.Equal(16, fit.GetProperty("freeElements").GetInt32());

        Testbed("predict", "fit.npz", "--patterns", Data("best.csv"), "--out", "best.npz").Expect(0);
        var predicted = ArrayFile.Read(_folder.PathTo("best.npz"));
        Assert.False(predicted.Contains("response"));
        Assert.InRange(PatternList.Read(Data("best.csv")).PowersDbm().Zip(predicted["powerDb"].Data, (dbm, ours) => Math.Abs(dbm - ours.Real)).Average(), 0, 0.7);

        // The choice keeps the columns whole, and a pattern that does not is a guess.
        int[] states = Testbed("optimize", "--estimate", "fit.npz").Expect(0).Json.GetProperty("states").Deserialize<int[]>()!;
        Assert.All(states.Chunk(16), row => Assert.Equal(states[..16], row));
        Assert.Contains("guesses", Testbed("predict", "fit.npz", "--patterns", _folder.Write("one.txt", $"0x8{new string('0', 63)}")).Expect(4).Error);
    }

    [Theory]
    [InlineData("fit.npz", -30, "receiveAntennas=2")]
    [InlineData("fit.mat", -12, "surface.bits=2", "channel.room.couplingDb=-14", "elements=36", "receiveAntennas=1", "transmitAntennas=1")]
    [InlineData("fit.npz", -25, "surface.bits=1", "radio.driver=scpi", "radio.frequencyHz=5.5e9", "radio.scpi.points=3", "radio.scpi.spanHz=50e6")]
    public void A_fit_to_a_folder_of_readings_predicts_another(string file, double mostDb, params string[] changes)
    {
        var settings = new Settings().With([.. Room, .. changes]);
        new MeasurementJob().Start(settings.With("measure.random=160"), Folder("readings"), new JobContext());
        var result = OfflineFit.Run(settings, Folder("readings").Root, null, _folder.PathTo(file), new JobContext());

        Assert.True(result is { Trusted: true, Checked: true, PowerOnly: false });
        Assert.InRange(ErrorDb(settings, _folder.PathTo(file), new Settings()), -200, mostDb);
        Assert.Equal(settings.Elements, OfflineOptimization.FromEstimate(new Settings(), _folder.PathTo(file), null, null, new JobContext()).States.Count);
    }

    [Theory]
    [InlineData(null, false, "surface.bits=16")]
    [InlineData(null, true, "surface.bits=2")]
    [InlineData("hris", false, "channel.room.staticDb=null", "staticPath=false")]
    public void A_run_or_an_optimisation_predicts_what_is_then_measured(string? experiment, bool optimise, params string[] changes)
    {
        var settings = new Settings().WithExperiment(experiment).With([.. Room, "channel.room.scatterDb=5", .. changes]);
        (optimise ? (ProcedureKind)new OptimizationJob() : new RunJob()).Start(settings, Folder("job"), new JobContext());
        Assert.InRange(ErrorDb(settings, Folder("job").Root, OfflineSurface.SettingsFor(Folder("job").Root, new Settings())), -200, -22);
    }

    [Fact]
    public void A_bd_ris_is_predicted_under_the_scattering_matrix_of_its_training()
    {
        var settings = new Settings().WithExperiment("bd-ris").With([.. Room, "blocks=null"]);
        var result = new OptimizationJob().Start(settings, Folder("job"), new JobContext());
        var predicted = OfflinePrediction.Run(settings, Folder("job").Root, Folder("job").File("pattern.txt"), null, null, new JobContext());

        Assert.Equal(result.MeasuredPowerDb!.Value, predicted.PowerDb[0], 0.3);
        Assert.Contains(predicted.Warnings, warning => warning.Contains("S0", StringComparison.Ordinal));
    }

    [Fact]
    public void A_fit_of_format_1_still_predicts_what_it_did()
    {
        string Sample(string name) => Repository.PathTo("tests", "Testbed.Tests.EndToEnd", "Samples", "fit-1", name);
        var predicted = OfflinePrediction.Run(new Settings(), Sample("fit.npz"), Sample("predicted.csv"), null, null, new JobContext());
        Assert.All(PatternList.Read(Sample("predicted.csv")).PowersDbm().Zip(predicted.PowerDb), pair => Assert.Equal(pair.First, pair.Second, 0.01));
    }

    [Theory]
    [InlineData("fitVersion", 2, "format version 2")]
    [InlineData("grid", 5, "coupling")]
    [InlineData("coupling", double.NaN, "coupling")]
    public void A_damaged_fit_is_refused(string name, double value, string message)
    {
        var arrays = ArrayFile.Read(Repository.PathTo("tests", "Testbed.Tests.EndToEnd", "Samples", "fit-1", "fit.npz"));
        arrays[name].Data[0] = value;
        ArrayFile.Write(_folder.PathTo("fit.npz"), arrays);
        var error = Assert.Throws<BadInputException>(() => OfflineOptimization.FromEstimate(new Settings(), _folder.PathTo("fit.npz"), null, null, new JobContext()));
        Assert.Contains(message, error.Cause);
    }

    [Fact]
    public void A_fit_in_doubt_passes_the_doubt_on_and_names_an_element_that_never_changed()
    {
        var random = new SeededRandom(1);
        string log = _folder.Write("log.txt", string.Concat(Enumerable.Range(0, 200).Select(_ => $"0x{random.Next(1 << 15):X4} -{40 + random.Next(20)}\n")));
        var result = OfflineFit.Run(new Settings(), log, null, _folder.PathTo("fit.npz"), new JobContext());

        Assert.False(result.Trusted);
        Assert.Equal([1], result.UnchangedElements);
        Assert.False(OfflinePrediction.Run(new Settings(), _folder.PathTo("fit.npz"), log, null, null, new JobContext()).Trusted);
        Assert.Throws<BadInputException>(() => OfflinePrediction.Run(new Settings(), _folder.PathTo("fit.npz"), log, null, log, new JobContext()));
    }

    private RunFolder Folder(string name) => new(_folder.PathTo(name));

    // Fresh patterns are measured on the same bench, and predicted from the model.
    private double ErrorDb(Settings bench, string model, Settings offline)
    {
        var random = new SeededRandom(99);
        int states = new ExperimentDesign(ExperimentDesign.Resolve(bench)).Surface.Table.States;
        string list = _folder.Write("fresh.txt", string.Concat(Enumerable.Range(0, 24).Select(_ =>
            string.Join(' ', Enumerable.Range(0, bench.Elements).Select(_ => random.Next(states))) + "\n")));
        new MeasurementJob().Start(bench with { Measure = bench.Measure with { Patterns = list } }, Folder("fresh"), new JobContext());
        OfflinePrediction.Run(offline, model, list, null, _folder.PathTo("predicted.npz"), new JobContext());

        var (measured, predicted) = (ArrayFile.Read(Folder("fresh").Readings), ArrayFile.Read(_folder.PathTo("predicted.npz")));
        Assert.Equal(measured["response"].Shape, predicted["response"].Shape);
        Assert.Equal(measured["powerDb"].Data.Average(db => db.Real), predicted["powerDb"].Data.Average(db => db.Real), 1.0);
        return Decibels.FromPower(Vectors.DistanceSquared(measured["response"].Data, predicted["response"].Data) / measured["response"].Energy);
    }

    private ToolResult Testbed(params string[] arguments) => Tool.Testbed(_folder.Root, [.. arguments, "--json"]);
}
