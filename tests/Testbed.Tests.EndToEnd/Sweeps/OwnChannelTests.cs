using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

public sealed class OwnChannelTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly SeededRandom _random = new(4);

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("ris", "schedule.kind=hadamard")]
    [InlineData("ris", "schedule.kind=random", "blocks=40")]
    [InlineData("bd-ris", "bdRis.groupSize=2", "blocks=null")]
    [InlineData("hris", "hris.noisePowerDbm=null")]
    public void A_run_hears_the_draw_of_its_seed(string experiment, params string[] set)
    {
        var file = new ArraySet { ["H"] = Drawn(3, 8, 5), ["G"] = Drawn(8, 2, 5) };

        var run = Experiments.Run(Request(file, ["snrDb=null", "seed=7", .. set]) with { Experiment = experiment });

        var truth = ArrayFile.Read(Path.Combine(run.Folder, "truth.npz"));
        Assert.Equal(file["H"].Permute(2, 0, 1).AsMatrix().Row(2).ToArray(), truth["H"].Data);
        Assert.InRange(run.NmseDb!.Value, -1000, -100);
    }

    [Fact]
    public void A_cascaded_channel_of_full_rank_is_kept_whole_in_a_sweep_and_an_optimisation()
    {
        var file = new ArraySet { ["cascaded"] = Drawn(3, 8, 2), ["Hd"] = Drawn(3, 2) };
        string[] set = ["snrDb=null", "staticPath=true", "receiver=pilot-ls", "surface.bits=1"];

        var sweep = Experiments.Sweep(Request(file, [.. set, "sweep.trials=3"]));
        var chosen = Experiments.Optimize(Request(file, set));

        Assert.InRange((double)sweep.Json["rows"]![0]!["nmseDb"]!, -1000, -100);
        double Power(int bits) => Enumerable.Range(0, 6).Sum(d => Enumerable.Range(0, 8)
            .Aggregate(file["Hd"].Data[d], (sum, n) => sum + (file["cascaded"][d / 2, n, d % 2] * (1 - (2 * ((bits >> n) & 1))))).Power());
        Assert.Equal(Decibels.FromPower(Enumerable.Range(0, 256).Max(Power)), (double)chosen.Json["truePowerDb"]!, 1e-6);
    }

    [Fact]
    public void An_analyser_reads_the_file_over_frequency_and_nothing_beyond_it()
    {
        var paths = new ComplexArray(3, 4);
        Array.ForEach([.. Enumerable.Range(0, 12)], i => paths.Data[i] = new Complex(1, 0.1 * (i / 4)));
        var file = new ArraySet { ["cascaded"] = paths, ["frequency"] = ComplexArray.FromReal([5.0e9, 5.1e9, 5.2e9]) };
        string[] set = ["snrDb=null", "radio.driver=scpi", "radio.scpi.points=5", "measure.list=0 0 0 0"];

        string folder = Experiments.Measure(Request(file, [.. set, "radio.scpi.spanHz=2e8"])).Folder;

        var response = ArrayFile.Read(Path.Combine(folder, "readings.npz"))["response"].Data;
        Assert.All(response.Index(), one => Assert.InRange((one.Item - (4 * new Complex(1, 0.05 * one.Index))).Magnitude, 0, 1e-5));
        Assert.Contains("covers 5000 to 5200 MHz", Assert.Throws<BadInputException>(() => Experiments.Measure(Request(file, [.. set, "radio.scpi.spanHz=4e8"]))).Message, StringComparison.Ordinal);
    }

    private ComplexArray Drawn(params int[] shape) => new(_random.GaussianMatrix(shape.Aggregate((a, b) => a * b), 1).Data, shape);

    private ExperimentRequest Request(ArraySet file, string[] set)
    {
        ArrayFile.Write(_folder.PathTo("mine.mat"), file);
        return new() { Set = [$"channel.path={_folder.PathTo("mine.mat")}", $"runFolder={_folder.Root}", .. set] };
    }
}
