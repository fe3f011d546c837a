using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>The fit to 8 powers an element at 20 dB, with a static path as strong as the surface's, against alternating projections in NumPy.</summary>
internal sealed class PowerFitBenchmark : IBenchmark
{
    private const string PeakMemory = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        + "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)";

    public string Name => "power-fit";

    public IEnumerable<Figure> Run()
    {
        using var folder = new TempFolder();
        var (truth, readings) = Draw(1024);
        var peer = NumPyPeer.Run("power_fit.py", new ArraySet
        {
            ["S"] = new CentredTable(truth.Table, 1024).Rows(readings.Patterns, 1024).AsArray(),
            ["amplitudes"] = readings.Values.AsArray(),
        });
        var ours = Enumerable.Range(0, 4).Select(_ => Timing.Once(() => LogFit.Of(readings, default))).Skip(1).Order().ElementAt(1);
        double ratio = peer.Median / ours;
        yield return new("1,024 elements: the fit", $"{ours.TotalSeconds:F2} s, NumPy {peer.Median.TotalSeconds:F2} s: {ratio:F1} times", "3 times", ratio >= 3);

        double LossDb(LinkModel link) => Decibels.FromPower(truth.Power(PatternSearch.Best(truth, new PowerGoal())) / truth.Power(PatternSearch.Best(link, new PowerGoal())));
        Complex[] found = peer.Estimate["paths"].Data;
        var (ourLoss, peerLoss) = (LossDb(LogFit.Of(readings, default).Fit.Link), LossDb(truth with { Static = [found[^1]], Paths = new(1024, 1, found[..^1]) }));
        yield return new("its pattern", $"loss {ourLoss:F2} dB, NumPy {peerLoss:F2} dB", "within 0.05 dB of NumPy", ourLoss <= peerLoss + 0.05);

        string[] Command(LinkReadings some) => [Tool.TestbedPath, "fit", Log(folder, some), "--out", folder.PathTo("fit.npz")];
        string[] command = Command(readings);
        var whole = Enumerable.Range(0, 3).Select(_ => Timing.Once(() => Tool.Run("dotnet", command, folder.Root).Expect(0))).Order().ElementAt(1);
        yield return new("the whole command, not compiled ahead", $"{whole.TotalSeconds:F2} s", "no slower than NumPy's fit", whole <= peer.Median);

        double megabytes = Tool.Python(PeakMemory, ["dotnet", .. Command(Draw(4096).Readings)]).Json.GetDouble() * 1024 / 1e6;
        yield return new("4,096 elements: peak memory of the command", $"{megabytes:F0} MB", "under 1,000 MB", megabytes < 1000);
    }

    private static (LinkModel Truth, LinkReadings Readings) Draw(int elements)
    {
        var (random, surface) = (new SeededRandom(1001), SurfaceInfo.Of(elements, StateTable.Uniform(1)));
        var truth = new LinkModel([Math.Sqrt(elements) * random.Phasor()], random.GaussianMatrix(elements, 1), 1, surface.Table);
        var patterns = new PatternStore(Enumerable.Range(0, 8 * elements).Select(_ => surface.RandomStates(random)));
        double noise = truth.MeanPower / 100;
        double[] powers = [.. patterns.Select(states => (truth.Channel(states)[0] + random.ComplexGaussian(noise)).Power())];
        return (truth, LinkReadings.OfPowers(surface, patterns, powers));
    }

    private static string Log(TempFolder folder, LinkReadings readings)
    {
        File.WriteAllLines(folder.PathTo("log.csv"), readings.Patterns.Select((states, k) =>
            $"0x{HexStates.Format(states)},{Decibels.FromPower(readings.Values[k, 0].Power()) - 80:F3}"));
        return folder.PathTo("log.csv");
    }
}
