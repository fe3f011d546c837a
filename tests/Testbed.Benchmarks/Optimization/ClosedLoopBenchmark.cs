using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Procedures;
using Testbed.Storage;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>How near the optimum each method comes on the simulated bench, over 20 seeds.</summary>
internal sealed class ClosedLoopBenchmark : IBenchmark
{
    private const int Seeds = 20;

    public string Name => "closed-loop";

    public IEnumerable<Figure> Run()
    {
        string[] oneLink = ["receiveAntennas=1", "transmitAntennas=1", "surface.emulator.wire=memory", "optimize.randomPatterns=8"];
        var oneBit = new Settings().WithExperiment("one-bit").With([.. oneLink, "snrDb=10", "snrReference=surface"]);
        var estimated = Results(oneBit.With("optimize.method=estimate"));
        yield return Shortfall("one-bit, estimate, 264 blocks: measured below the optimum", estimated.Select(r => r.TrueOptimumDb - r.MeasuredPowerDb), 0.3);
        yield return Shortfall("one-bit, estimate, 264 blocks: measured from the prediction", estimated.Select(r => Math.Abs((r.PredictedPowerDb - r.MeasuredPowerDb)!.Value)).Cast<double?>(), 0.5);
        yield return Shortfall("one-bit, fit, 264 readings: below the optimum", Results(oneBit.With("optimize.readings=264")).Select(r => r.TrueOptimumDb - r.TruePowerDb));
        foreach (int readings in (int[])[264, 4 * 264])
        {
            yield return Shortfall($"one-bit, greedy, {readings} blocks: measured below the optimum", Results(oneBit.With("optimize.method=greedy", $"optimize.readings={readings}")).Select(r => r.TrueOptimumDb - r.MeasuredPowerDb));
        }

        foreach (string direct in (string[])["null", "0", "10"])
        {
            foreach (string method in (string[])["power", "greedy"])
            {
                var settings = new Settings().With([.. oneLink, "surface.bits=1", "symbolsPerBlock=1", $"channel.directDb={direct}", $"optimize.method={method}", "optimize.readings=1024"]);
                yield return Shortfall(
                    $"64 elements at 20 dB, {(direct == "null" ? "no static path" : $"static path {direct} dB")}, {method}, 1024 readings: below the optimum",
                    Results(settings).Select(r => r.TrueOptimumDb - r.TruePowerDb),
                    method == "power" ? 1 : null);
            }
        }
    }

    private static OptimizeResult[] Results(Settings settings)
    {
        using var folder = new TempFolder();
        return [.. Enumerable.Range(1, Seeds).Select(seed => new OptimizationJob().Start(settings with { Seed = seed }, new RunFolder(folder.PathTo($"{seed}")), new JobContext()))];
    }

    private static Figure Shortfall(string what, IEnumerable<double?> decibels, double? most = null) =>
        new(what, $"mean {decibels.Average():F2} dB, worst {decibels.Max():F2} dB", most is null ? "" : $"within {most} dB", most is null ? null : decibels.Max() <= most);
}
