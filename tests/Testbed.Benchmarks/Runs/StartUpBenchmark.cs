using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>The packed and installed tool, from the shell's point of view.</summary>
internal sealed class StartUpBenchmark : IBenchmark
{
    public string Name => "start-up";

    public IEnumerable<Figure> Run()
    {
        using var folder = new TempFolder();
        double seconds = Timing.Median(() => Tool.Run(InstalledTool.Path, ["run"], folder.Root).Expect(0), repeats: 11).TotalSeconds;
        yield return new("The installed `testbed run`, start-up and report included", $"{seconds:F2} s", "under 1 s", seconds < 1);
    }
}
