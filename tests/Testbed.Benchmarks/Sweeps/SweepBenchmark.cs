using System.Globalization;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>The installed <c>sweep</c> command at the first RIS setting, start-up and report included.</summary>
internal sealed class SweepBenchmark : IBenchmark
{
    private const int Rounds = 5;

    public string Name => "sweep";

    public IEnumerable<Figure> Run()
    {
        var rounds = Enumerable.Range(0, Rounds).Select(_ => (Two: Sweep(3000, "0,1"), One: Sweep(3000, "0"))).ToList();
        double two = rounds.Min(round => round.Two.Seconds), one = rounds.Min(round => round.One.Seconds);
        yield return new("3,000 trials at each of 7 SNRs, two cores", $"{two:F2} s", "under 5 s", two < 5);
        yield return new("The same on one core", $"{one:F2} s, {one / two:F2} times as long", "1.7 times or more", one / two >= 1.7);
        double few = rounds.Max(round => round.Two.Megabytes), many = Sweep(15_000, "0,1").Megabytes;
        yield return new("Peak memory at 3,000 and 15,000 trials", $"{few:F0} and {many:F0} MB", "within 10%", many < 1.1 * few);
    }

    private static Usage Sweep(int trials, string cores)
    {
        using var folder = new TempFolder();
        return Usage.Of("taskset", "-c", cores, InstalledTool.Path,
            "sweep", "ris", "--vary", "snrDb=0:5:30", "--trials", trials.ToString(CultureInfo.InvariantCulture), "--out", folder.Root);
    }
}
