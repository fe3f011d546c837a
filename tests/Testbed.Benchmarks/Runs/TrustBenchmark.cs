using Testbed.Tests.Models;

namespace Testbed.Benchmarks;

/// <summary>Whether trusted runs are as good as they say, over every flaw and bench of <see cref="FlawedBenches"/>.</summary>
internal sealed class TrustBenchmark : IBenchmark
{
    // The tests, and all tuning, use seeds below these.
    private static readonly int[] Seeds = [.. Enumerable.Range(4001, 50)];

    public string Name => "trust";

    public IEnumerable<Figure> Run()
    {
        List<double> all = [];

        foreach (var flaw in FlawedBenches.Flaws)
        {
            var benches = FlawedBenches.Benches.Where(bench => FlawedBenches.Applies(flaw, bench.Settings)).Select(bench => (bench.Name, Runs: FlawedBenches.Runs(bench.Settings, flaw, Seeds))).ToList();
            var trusted = benches.SelectMany(bench => bench.Runs.Where(run => run.Trusted).Select(run => (bench.Name, run.ExcessDb))).ToList();
            var worst = trusted.DefaultIfEmpty((Name: "none", ExcessDb: 0)).MaxBy(run => run.ExcessDb);
            all.AddRange(trusted.Select(run => run.ExcessDb));
            yield return new(flaw.Name, $"{trusted.Count} of {benches.Count * Seeds.Length} trusted; {trusted.Count(run => !(run.ExcessDb <= 3))} over 3 dB; worst {worst.ExcessDb:F1} dB ({worst.Name})");
        }

        double within = (double)all.Count(excess => excess <= 3) / all.Count;
        yield return new($"of {all.Count} trusted runs, those within 3 dB of their prediction", $"{100 * within:F1}%", "98%", within >= 0.98);
        yield return new("the worst of them", $"{all.Max():F1} dB", "6 dB", all.TrueForAll(excess => excess <= 6));

        var sound = FlawedBenches.Benches.SelectMany(bench => FlawedBenches.Runs(bench.Settings, FlawedBenches.Sound, Seeds)).ToList();
        int doubted = sound.Count(run => !run.Trusted);
        yield return new("sound benches that are doubted", $"{doubted} of {sound.Count}", "1%", doubted <= 0.01 * sound.Count);
        yield return new("their true error less the predicted one", $"{sound.Average(run => run.ExcessDb):F1} dB on average, at worst {sound.Max(run => run.ExcessDb):F1} dB");
    }
}
