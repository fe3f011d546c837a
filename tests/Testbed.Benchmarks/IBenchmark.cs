using System.Diagnostics;

namespace Testbed.Benchmarks;

/// <summary>One measured figure; <paramref name="Met"/> is null where there is no target.</summary>
internal sealed record Figure(string What, string Measured, string Target = "", bool? Met = null);

/// <summary>A speed, memory or endurance measurement. Every implementation in this assembly is found by its name.</summary>
internal interface IBenchmark
{
    string Name { get; }

    IEnumerable<Figure> Run();
}

internal static class Timing
{
    /// <summary>The median time of one call, after warming up.</summary>
    public static TimeSpan Median(Action work, int repeats = 51)
    {
        Bench.Decoding.WarmUp(work);
        return Enumerable.Range(0, repeats).Select(_ => Once(work)).Order().ElementAt(repeats / 2);
    }

    public static TimeSpan Once(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start);
    }
}
