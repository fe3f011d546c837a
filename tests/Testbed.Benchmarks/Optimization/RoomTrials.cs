using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Procedures;
using Testbed.Storage;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>Optimisations in the simulated room, on seeds that nothing was tuned on.</summary>
internal static class RoomTrials
{
    private const int FirstSeed = 2001;

    /// <summary>The ready room, with the noise of a whole reading at −100 dB, and losses that the optimiser is not told.</summary>
    public static Settings Room(params string[] changes) => new Settings().WithExperiment("room").With(
    [
        "channel.room.noiseDb=-94", "surface.gainsDb=null", "surface.emulator.gainsDb=[-1,-2]",
        "surface.emulator.wire=memory", "surface.timeoutMs=20000", .. changes,
    ]);

    public static OptimizeResult[] Run(Settings settings, int seeds = 20) => Run(_ => settings, (_, result) => result, seeds);

    /// <summary>Looks at each trial while its folder is still there.</summary>
    public static T[] Run<T>(Func<int, Settings> settingsOf, Func<Settings, OptimizeResult, T> look, int seeds = 20) =>
    [
        .. Enumerable.Range(0, seeds).AsParallel().AsOrdered().Select(trial =>
        {
            using var folder = new TempFolder();
            var settings = settingsOf(trial) with { Seed = FirstSeed + trial };
            return look(settings, new OptimizationJob().Start(settings, new RunFolder(folder.PathTo("out")), new JobContext()));
        }),
    ];

    public static double LossDb(OptimizeResult result) => (result.TrueOptimumDb - result.TruePowerDb)!.Value;

    public static double DepthDb(OptimizeResult result) => (result.RandomPowerDb - result.TruePowerDb)!.Value;

    public static Figure Loss(string what, OptimizeResult[] results, double mostDb, int mostReadings) => new(
        what,
        $"loss {results.Average(LossDb):F2} dB (worst {results.Max(LossDb):F2}); {Counts(results)}",
        $"{mostDb} dB in {mostReadings} readings, all trusted",
        results.Average(LossDb) <= mostDb && results.All(result => result.Trusted && result.TotalReadings <= mostReadings));

    public static string Counts(OptimizeResult[] results) =>
        $"{results.Average(r => r.TotalReadings):F0} readings (most {results.Max(r => r.TotalReadings)}); {results.Count(r => r.Trusted)} of {results.Length} trusted";
}
