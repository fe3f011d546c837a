using Testbed.Procedures;
using Testbed.Tests.Models;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>Patterns for a band in the simulated room, judged by its truth.</summary>
internal sealed class BandPatterns : IBenchmark
{
    private const int FirstSeed = 601, Seeds = 5;

    public string Name => "band-patterns";

    public IEnumerable<Figure> Run()
    {
        static double Loss(BandRoom room, OptimizeResult result) => room.OptimumDb() - room.PowerDb(result.States);
        yield return Mean("rich room, loss over 400 MHz", seed => new(seed, 4e8, true, "channel.room.scatterDb=5"), Loss, most: 0.2);
        yield return Mean(
            "plain room, leak over 100 MHz against random patterns",
            seed => new(seed, 1e8, true, "optimize.goal=nulling"),
            (room, result) => room.PowerDb(result.States) - room.RandomDb(),
            most: -14);
        double boundDb = Enumerable.Range(FirstSeed, Seeds).Select(seed => new BandRoom(seed, 1e8, true)).Average(room => room.LeastLeakDb() - room.RandomDb());
        yield return new("the least that any pattern could leak there", $"{boundDb:F2} dB");
        yield return Mean(
            "the same room with its static path 15 dB weaker",
            seed => new(seed, 1e8, true, "optimize.goal=nulling", "channel.room.staticDb=-77"),
            (room, result) => room.PowerDb(result.States) - room.RandomDb(),
            most: -14);
        yield return Mean(
            "noise at −60 dB, 11 points, 264 readings: loss at the carrier",
            seed => new(seed, 1e8, false, "channel.room.noiseDb=-60", "optimize.readings=264"),
            Loss,
            most: 1.3);
    }

    private static Figure Mean(string what, Func<long, BandRoom> rooms, Func<BandRoom, OptimizeResult, double> figureDb, double most)
    {
        using var folder = new TempFolder();
        double[] figures = [.. Enumerable.Range(FirstSeed, Seeds).Select(seed => rooms(seed) is var room ? figureDb(room, room.Optimise(folder.PathTo($"{seed}"))) : 0)];
        return new(what, $"{figures.Average():F2} dB; at worst {figures.Max():F2}", $"at most {most} dB", figures.Average() <= most);
    }
}
