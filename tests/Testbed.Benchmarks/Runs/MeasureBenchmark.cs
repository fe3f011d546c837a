using Testbed.Bench;
using Testbed.Devices;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Storage;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>What a reading costs when the devices cost nothing, and the memory of a long measurement.</summary>
internal sealed class MeasureBenchmark : IBenchmark
{
    private const int Readings = 100_000, Rounds = 3;

    public string Name => "measure";

    public IEnumerable<Figure> Run()
    {
        using var folder = new TempFolder();
        double engine = Best(round => Engine(folder.PathTo($"journal{round}")));
        yield return new("the engine with its journal and references, a reading", $"{engine:F1} µs", "under 50 µs", engine < 50);

        double whole = Best(round => Experiments.Measure(new ExperimentRequest
        {
            Surface = new IdleBoard(),
            Radio = new IdleRadio(),
            Set = [$"measure.random={Readings}", "receiveAntennas=1", "transmitAntennas=1", "symbolsPerBlock=1"],
            Folder = folder.PathTo($"whole{round}"),
        }));
        yield return new("all of `measure`, with drawing the patterns and writing the files", $"{whole:F1} µs");

        double Megabytes(int count) => Usage.Of("dotnet", Tool.TestbedPath, "measure", "ris", "--random", $"{count}", "--set", "surface.emulator.wire=memory", "--out", folder.PathTo($"{count}")).Megabytes;
        double few = Megabytes(Readings / 5), many = Megabytes(Readings);
        yield return new($"peak memory at {Readings / 5:N0} and {Readings:N0} readings", $"{few:F0} and {many:F0} MB", "within 10%", many < 1.1 * few);
    }

    private static double Best(Action<int> work) => Enumerable.Range(0, Rounds).Min(round => Timing.Once(() => work(round))).TotalMicroseconds / Readings;

    private static void Engine(string path)
    {
        var (board, job) = (new IdleBoard(), new JobContext());
        var info = board.Open(default);
        SurfacePattern[] patterns = [SurfacePattern.Filled(info.Elements, 0), SurfacePattern.Filled(info.Elements, 1)];
        using var journal = Journal.Open(path);
        using var engine = new Engine(board, info, new CaptureSettings(), TimeSpan.Zero, new Findings(job.Logger), job);
        engine.Connect(new IdleRadio(), new ExperimentDesign(new Settings().With("surface.bits=1")).References);
        engine.Keep(journal, TimeSpan.Zero);
        _ = engine.Stream(Readings, k => patterns[k % 2], ComplexMatrix.Identity(1), "", 1024).Count();
    }

    private sealed class IdleBoard : ISurface
    {
        public SurfaceInfo Open(CancellationToken cancellation) => new(8, 8, StateTable.Uniform(bits: 1));

        public void Apply(SurfacePattern pattern, CancellationToken cancellation)
        {
        }

        public void MakeSafe()
        {
        }

        public void Dispose()
        {
        }
    }

    // The noise gives the references something to judge.
    private sealed class IdleRadio : IRadio
    {
        private readonly SeededRandom _random = new(1);

        public RadioInfo Open(CancellationToken cancellation) => new("idle", "idle", 1, 1);

        public ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation) => request.Transmit.Scaled(1 + (0.01 * _random.Phasor()));

        public void StopTransmitting()
        {
        }

        public void Dispose()
        {
        }
    }
}
