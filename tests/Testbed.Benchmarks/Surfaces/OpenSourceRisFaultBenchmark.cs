using Testbed.Bench;

namespace Testbed.Benchmarks;

/// <summary>An Open Source RIS under faults of every kind, late answers past their time-out included.</summary>
internal sealed class OpenSourceRisFaultBenchmark : IBenchmark
{
    private const int Blocks = 10_000;

    public string Name => "open-source-ris-faults";

    public IEnumerable<Figure> Run()
    {
        foreach (bool verify in new[] { true, false })
        {
            var settings = new Settings { SnrDb = null, TransmitAntennas = 1, StaticPath = true }
                .With("surface.driver=open-source-ris", $"surface.verify={verify}", "surface.timeoutMs=25", "surface.retries=30", "surface.emulator.faults.any=0.01");
            var (wrong, again, retries) = FaultyWire.Read(settings, Blocks);
            string measured = $"{wrong} against the wrong pattern; {retries} retries, {again} captured again";
            yield return verify
                ? new($"{Blocks} blocks, 1% faults a command, with --verify", measured, "none", wrong == 0 && again > 0)
                : new("the same without --verify", measured);
        }
    }
}
