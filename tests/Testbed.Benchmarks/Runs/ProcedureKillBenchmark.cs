using System.Diagnostics;
using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Storage;
using Testbed.Tests.EndToEnd;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>Every command that measures, killed at random moments on a noiseless bench, against one that was left alone.</summary>
internal sealed class ProcedureKillBenchmark : IBenchmark
{
    private const int Kills = 20;

    // The stretch between two references, and the reference that opens it.
    private const int MostAgain = 13;

    private static readonly string[] Noiseless =
    [
        "snrDb=null", "elements=16", "receiveAntennas=1", "transmitAntennas=1", "surface.bits=2", "channel.directDb=0", "staticPath=true", "surface.settleTimeMs=2", "surface.timeoutMs=20000",
        "codebook.azimuth=-60:2:60", """calibration.script={ "steps": [{ "step": "noise-floor" }, { "step": "state-table" }] }""",
    ];

    public string Name => "resume-all";

    public IEnumerable<Figure> Run() =>
    [
        Figure("estimate.npz", "run", "--set", "blocks=96"),
        Figure("readings.npz", "measure", "--random", "150"),
        .. ((string[])["fit", "estimate", "power", "greedy"]).Select(method => Figure("pattern.npz", "optimize", "--method", method)),
        Figure("codebook.npz", "codebook", "--sweep"),
        Figure("calibration.json", "calibrate"),
    ];

    private static Figure Figure(string file, params string[] command)
    {
        using var folder = new TempFolder();
        Process Start(RunFolder run)
        {
            var process = Tool.Start("dotnet", [Tool.TestbedPath, .. command, .. Noiseless.SelectMany(change => new[] { "--set", change }), command[0] == "codebook" ? "--folder" : "--out", run.Root], folder.Root);
            Wait.Until(() => File.Exists(run.Record) || process.HasExited);
            return process;
        }

        var whole = new RunFolder(folder.PathTo("whole"));
        using var unbroken = Start(whole);
        var life = Timing.Once(() => Tool.Finish(unbroken).Expect(0));
        var (kind, settings) = ProcedureKind.Of(whole);
        int total = 0;
        kind.Start(settings, new RunFolder(folder.PathTo("counted")), new JobContext { PatternApplied = (_, _) => total++ });

        var random = new SeededRandom(1);
        List<(bool Same, int Stored, int Again)> kills = [];
        for (int attempt = 0; kills.Count < Kills; attempt++)
        {
            var broken = new RunFolder(folder.PathTo($"{attempt}"));
            using var process = Start(broken);
            Thread.Sleep(attempt == 0 ? TimeSpan.Zero : life * random.NextDouble());
            process.Kill();
            Tool.Finish(process);
            if (broken.ReadRecord().Status != RunStatus.Done)
            {
                int stored = Stored(broken), applied = 0;
                kind.Resume(ProcedureKind.Of(broken).Settings, broken, new JobContext { PatternApplied = (_, _) => applied++ });
                kills.Add((StoredContent.Of(whole, file) == StoredContent.Of(broken, file), stored, Math.Max(0, stored + applied - total)));
            }
        }

        var (same, again) = (kills.Count(kill => kill.Same), kills.Max(kill => kill.Again));
        return new(
            $"`{string.Join(' ', command)}`, {total} patterns: {Kills} kills, {kills.Count(kill => kill.Stored == 0)} before the first reading",
            $"{same} gave the same result; at most {again} more readings",
            $"{Kills}; {MostAgain}",
            same == Kills && again <= MostAgain);
    }

    private static int Stored(RunFolder folder)
    {
        using var journal = Journal.Open(folder.Journal);
        return journal.Count;
    }
}
