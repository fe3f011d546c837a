using Testbed.Bench;

namespace Testbed.Benchmarks;

/// <summary>A native board on a pseudo-terminal, with faults of every kind.</summary>
internal sealed class NativeFaultBenchmark : IBenchmark
{
    private const int Blocks = 100_000;

    public string Name => "native-faults";

    public IEnumerable<Figure> Run()
    {
        var settings = new Settings { SnrDb = null, TransmitAntennas = 1 }.With(
            "surface.timeoutMs=10", "surface.retries=200", "surface.emulator.faults.any=0.01", "surface.emulator.faults.unpluggedMs=10");
        var (wrong, again, retries) = FaultyWire.Read(settings, Blocks);
        yield return new($"{Blocks} blocks, 1% faults a command", $"{wrong} stored against the wrong pattern", "none", wrong == 0 && again > 0);
        yield return new("what the faults did", $"{again} captured again, {retries} retries");
    }
}
