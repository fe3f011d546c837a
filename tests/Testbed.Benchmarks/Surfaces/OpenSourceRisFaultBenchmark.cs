using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Benchmarks;

/// <summary>
/// The runner's own capture under faults of every kind, late answers past their time-out included. The radio hears what the
/// emulator latched and adds no noise, so a block stored against any other pattern differs from the one expected.
/// </summary>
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
            using var rig = Rig.Open(settings, new JobContext());
            var (random, transmit, wrong, captures) = (new SeededRandom(1), ComplexMatrix.Identity(1), 0, 0);
            for (int block = 0; block < Blocks; block++)
            {
                var pattern = new SurfacePattern([.. Enumerable.Range(0, 256).Select(_ => random.Next(2))]);
                var stored = rig.Measure(pattern, () => rig.Radio.Capture(new BlockRequest(captures++, 0, transmit), default));
                wrong += stored.Data.SequenceEqual(rig.Air!.Scene.Propagate(SurfaceResponse.Of(pattern, rig.Design.Surface.Table), 0, transmit).Received.Data) ? 0 : 1;
            }

            string measured = $"{wrong} against the wrong pattern; {rig.Surface.Retries} retries, {captures - Blocks} captured again";
            yield return verify
                ? new($"{Blocks} blocks, 1% faults a command, with --verify", measured, "none", wrong == 0 && captures > Blocks)
                : new("the same without --verify", measured);
        }
    }
}
