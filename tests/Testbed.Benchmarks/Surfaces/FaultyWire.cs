using Testbed.Bench;
using Testbed.Devices;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Signals;

namespace Testbed.Benchmarks;

/// <summary>
/// The engine's readings over a wire with faults. The radio hears what the emulator latched and adds no noise, so a
/// reading stored against any other pattern differs from the one expected.
/// </summary>
internal static class FaultyWire
{
    /// <summary>The readings stored against a wrong pattern, those captured again, and the commands sent again.</summary>
    public static (int Wrong, int Again, int Retries) Read(Settings settings, int count)
    {
        using var rig = Rig.Open(new Workbench(settings), new JobContext());
        var (random, transmit, surface, scene) = (new SeededRandom(1), ComplexMatrix.Identity(1), rig.Design.Surface, ((Scorer)rig.Scorer!).Air.Scene);
        int wrong = Enumerable.Range(0, count).Select(_ => RandomPatterns.Draw(surface, random)).Count(pattern =>
            !rig.Engine.Read(new Shot(pattern, transmit)).Samples.Data.SequenceEqual(scene.Propagate(SurfaceResponse.Of(pattern, surface.Table), 0, transmit).Received.Data));
        return (wrong, (int)rig.Findings.Figures.GetValueOrDefault("recapturedBlocks"), rig.Engine.SurfaceRetries);
    }
}
