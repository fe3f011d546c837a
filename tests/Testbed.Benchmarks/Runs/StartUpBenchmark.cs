using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>The packed and installed tool, from the shell's point of view.</summary>
internal sealed class StartUpBenchmark : IBenchmark
{
    public string Name => "start-up";

    public IEnumerable<Figure> Run()
    {
        using var folder = new TempFolder();
        Tool.Run("dotnet", ["pack", Repository.PathTo("src", "Testbed.Host"), "-o", "packages", "--disable-build-servers"], folder.Root, limit: TimeSpan.FromMinutes(15)).Expect(0);
        Tool.Run("dotnet", ["tool", "install", "Testbed", "--source", "packages", "--tool-path", "tool"], folder.Root).Expect(0);
        double seconds = Timing.Median(() => Tool.Run(folder.PathTo("tool", "testbed"), ["run"], folder.Root).Expect(0), repeats: 11).TotalSeconds;
        yield return new("The installed `testbed run`, start-up and report included", $"{seconds:F2} s", "under 1 s", seconds < 1);
    }
}
