using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Procedures;
using Testbed.Signals;

namespace Testbed.Benchmarks;

/// <summary>The whole process, so the emulator's thread counts too.</summary>
internal sealed class NativeIdleBenchmark : IBenchmark
{
    public string Name => "native-idle";

    public IEnumerable<Figure> Run()
    {
        using var rig = Rig.Open(new Workbench(new Settings()), new JobContext());
        rig.Engine.Hold(SurfacePattern.Filled(rig.Design.Surface.Elements, 1), TimeSpan.Zero);

        // Lets the JIT's background work end.
        Thread.Sleep(TimeSpan.FromSeconds(2));
        var before = Environment.CpuUsage.TotalTime;
        var idle = Timing.Once(() => Thread.Sleep(TimeSpan.FromSeconds(8)));
        double share = (Environment.CpuUsage.TotalTime - before) / idle;
        yield return new("an idle native connection with its watchdog armed, emulator included", $"{100 * share:0.00}% of a core", "under 1%", share < 0.01 && rig.Board.Surface.Confirm(default));
    }
}
