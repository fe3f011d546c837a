using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Receivers;
using Testbed.Signals;
using Testbed.Storage;
using Testbed.Tests.Support;
using static Testbed.Benchmarks.RoomTrials;

namespace Testbed.Benchmarks;

/// <summary>How near the optimum a few readings come, and how a moving user is held.</summary>
internal sealed class RoomGainBenchmark : IBenchmark
{
    public string Name => "room-gain";

    public IEnumerable<Figure> Run()
    {
        yield return Loss("plain, --readings 64", RoomTrials.Run(Room("optimize.readings=64")), 0.4, 170);
        yield return Loss("plain, power alone, --readings 256", RoomTrials.Run(Room("optimize.method=power", "optimize.readings=256")), 0.5, 380);
        yield return Loss("plain", RoomTrials.Run(Room()), 0.3, 200);
        yield return Loss("rich", RoomTrials.Run(Room("channel.room.scatterDb=5")), 0.3, 450);

        var moving = RoomTrials.Run(Room("channel.room.moveDeg=1", "optimize.track=true", "optimize.rounds=31", "optimize.intervalMs=0"));
        TrackingRound[] rounds = [.. moving.SelectMany(result => result.Rounds.Skip(1))];
        double loss = rounds.Average(round => round.TrueLossDb!.Value), readings = rounds.Average(round => round.Readings);
        double worstRound = rounds.GroupBy(round => round.Round).Max(same => same.Average(round => round.TrueLossDb!.Value));
        yield return new(
            "a user who moves 1 degree in each of 30 rounds",
            $"loss {loss:F2} dB (worst round {worstRound:F2}); {readings:F1} readings a round (most {rounds.Max(round => round.Readings)})",
            "1 dB with 24 readings, all trusted",
            worstRound <= 1 && readings <= 24 && rounds.All(round => round.Trusted));
    }
}

/// <summary>The same under coupling, beside the greedy search with as many readings.</summary>
internal sealed class RoomCouplingBenchmark : IBenchmark
{
    public string Name => "room-coupling";

    public IEnumerable<Figure> Run()
    {
        var weak = RoomTrials.Run(_ => Room("channel.room.couplingDb=-15"), (settings, result) => (Result: result, Db: AdvantageDb(settings, result)));
        yield return Loss("coupling -15 dB", [.. weak.Select(trial => trial.Result)], 0.2, 520);
        double advantage = weak.Average(trial => trial.Db);
        yield return new("its fit on unseen patterns, against the linear one", $"{advantage:F1} dB better", "8 dB", advantage >= 8);

        var strong = RoomTrials.Run(Room("channel.room.couplingDb=-10"));
        yield return Loss("coupling -10 dB", strong, 0.8, 520);
        double greedy = RoomTrials.Run(Room("channel.room.couplingDb=-10", "optimize.method=greedy", "optimize.readings=512")).Average(LossDb);
        yield return new("greedy there, --readings 512", $"loss {greedy:F2} dB", "no better than the default", greedy >= strong.Average(LossDb));
    }

    // Both models get the training's readings, and are judged by the simulator on patterns that neither saw.
    private static double AdvantageDb(Settings settings, OptimizeResult result)
    {
        var (source, random, findings) = (new TrialSource(settings), new SeededRandom(0), new Findings(new JobContext().Logger));
        var scene = source.Air(settings.Seed, source.Design.DrawSymbols(settings.Seed)).Scene;
        var physics = SurfaceRig.Physics(settings.Surface, source.Surface, settings.Seed);
        int[][] unseen = [.. Enumerable.Range(0, 64).Select(_ => source.Surface.RandomStates(random))];
        Complex[] truth = [.. unseen.Select(states => scene.Channel(physics(new SurfacePattern(states)), 0)[0, 0])];
        double Error(LinkFit fit) => Vectors.DistanceSquared(fit.Channels(unseen).Data, truth);

        var readings = StoredReadings.Read(settings, result.Folder!, null, findings).Readings;
        var linear = new LinkFitting(readings, k => k < 16, onGrid: false, default).Final();
        return Decibels.FromPower(Error(linear) / Error(new StoredLink(settings, result.Folder!, null, findings).At(0)));
    }
}

/// <summary>The true depth of a null below random patterns.</summary>
internal sealed class RoomNullBenchmark : IBenchmark
{
    public string Name => "room-nulls";

    public IEnumerable<Figure> Run()
    {
        foreach (var (coupling, leastDb) in new[] { ("null", 45), ("-20", 35), ("-15", 35), ("-10", 35) })
        {
            var results = RoomTrials.Run(Room("optimize.goal=nulling", $"channel.room.couplingDb={coupling}"));
            yield return new(
                coupling == "null" ? "no coupling" : $"coupling {coupling} dB",
                $"{results.Average(DepthDb):F1} dB deep (worst {results.Min(DepthDb):F1}); {Counts(results)}",
                $"{leastDb} dB in 560 readings, all trusted",
                results.Average(DepthDb) >= leastDb && results.All(result => result.Trusted && result.TotalReadings <= 560));
        }

        var greedy = RoomTrials.Run(Room("optimize.goal=nulling", "channel.room.couplingDb=-10", "optimize.method=greedy", "optimize.readings=512"));
        yield return new("greedy at -10 dB, --readings 512", $"{greedy.Average(DepthDb):F1} dB deep");
    }
}

/// <summary>A person, a step, and a gain that wanders.</summary>
internal sealed class RoomDisturbanceBenchmark : IBenchmark
{
    public string Name => "room-disturbed";

    public IEnumerable<Figure> Run()
    {
        foreach (var (what, key, change) in new[]
        {
            ("a person", "personAt", "channel.room.staticDb=-62"), ("a person, static path -45 dB", "personAt", "channel.room.staticDb=-45"),
            ("a step", "stepAt", "channel.room.staticDb=-62"), ("a step, static path -45 dB", "stepAt", "channel.room.staticDb=-45"),
        })
        {
            var results = RoomTrials.Run(trial => Room(change, $"channel.room.{key}={4 * trial}"), (_, result) => result, 40);
            yield return Loss($"{what}, from reading 0, 4 … 156", results, 0.3, 600);
        }

        foreach (string method in (string[])["fit", "estimate", "power", "greedy"])
        {
            // A walk of 0.38 dB a reading covers 12 dB in 1,000.
            var settings = new Settings().With(
                "receiveAntennas=1", "transmitAntennas=1", "elements=32", "surface.bits=1", "channel.directDb=0", "surface.emulator.wire=memory",
                "surface.timeoutMs=20000", "radio.impairments.gainWalkDb=0.38", $"optimize.method={method}");
            int covered = RoomTrials.Run(settings, 100).Count(r => Math.Abs((r.MeasuredGainDb - r.TrueGainDb)!.Value) <= 2 * r.GainUncertaintyDb);
            yield return new($"drifting gain, {method}: measured within two uncertainties of the truth", $"{covered} of 100", "90", covered >= 90);
        }
    }
}

/// <summary>The processor time spent choosing each batch of shots, over the time that a board at 115200 baud takes to play it.</summary>
internal sealed class RoomPaceBenchmark : IBenchmark
{
    public string Name => "room-pace";

    public IEnumerable<Figure> Run()
    {
        string[][] cases =
        [
            [], ["channel.room.scatterDb=5"], ["channel.room.couplingDb=-10"], ["channel.room.couplingDb=-10", "optimize.goal=nulling"],
            ["optimize.method=power"], ["optimize.method=power", "channel.room.couplingDb=-15"],
        ];
        foreach (string[] changes in cases)
        {
            // The first run compiles what the installed tool has compiled ahead.
            double worst = Enumerable.Range(0, 4).Select(seed => WorstShare(Room(changes) with { Seed = seed })).ToArray().Skip(1).Max();
            yield return new(changes.Length == 0 ? "plain" : string.Join(", ", changes), $"at most {worst:P0}", "under 100 %", worst < 1);
        }
    }

    private static double WorstShare(Settings settings)
    {
        using var folder = new TempFolder();
        var reading = new ExperimentDesign(settings).ReadingTime(settings.SymbolsPerBlock);
        (TimeSpan? Time, long Done) last = (null, 0);
        double worst = 0;
        void Progress(JobProgress progress)
        {
            var now = Environment.CpuUsage.TotalTime;
            worst = progress.Done <= last.Done ? Math.Max(worst, (now - last.Time) / (progress.Total * reading) ?? 0) : worst;
            last = (now, progress.Done);
        }

        new OptimizationJob().Start(settings, new RunFolder(folder.PathTo("out")), new JobContext { Progress = Progress });
        return worst;
    }
}
