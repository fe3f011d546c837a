using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Benchmarks;

/// <summary>
/// The runner's own capture over a pseudo-terminal with faults of every kind. The radio hears what the emulator
/// latched and adds no noise, so a block stored against any other pattern differs from the one expected.
/// </summary>
internal sealed class NativeFaultBenchmark : IBenchmark
{
    private const int Blocks = 100_000;

    public string Name => "native-faults";

    public IEnumerable<Figure> Run()
    {
        var settings = new Settings { SnrDb = null, TransmitAntennas = 1 }.With(
            "surface.timeoutMs=10", "surface.retries=200", "surface.emulator.faults.any=0.01", "surface.emulator.faults.unpluggedMs=10");
        using var rig = Rig.Open(settings, new JobContext());
        var (random, transmit, surface) = (new SeededRandom(1), ComplexMatrix.Identity(1), rig.Design.Surface);
        int wrong = 0, spoilt = 0, captures = 0;
        for (int block = 0; block < Blocks; block++)
        {
            var pattern = RandomPatterns.Draw(surface, random);
            var expected = rig.Air!.Scene.Propagate(SurfaceResponse.Of(pattern, surface.Table), 0, transmit).Received.Data;
            bool right = rig.Measure(pattern, () =>
            {
                bool heard = rig.Radio.Capture(new BlockRequest(captures++, 0, transmit), default).Data.SequenceEqual(expected);
                spoilt += heard ? 0 : 1;
                return heard;
            });
            wrong += right ? 0 : 1;
        }

        yield return new($"{Blocks} blocks, 1% faults a command", $"{wrong} stored against the wrong pattern", "none", wrong == 0 && spoilt > 0);
        yield return new("what the faults did", $"{spoilt} captures under a wrong pattern, {captures - Blocks} captured again, {rig.Surface.Retries} retries");
    }
}
