using Testbed.Numerics;
using Testbed.Storage;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>Runs that are killed at random moments, or fill a real disk, against one that was left alone.</summary>
internal sealed class ResumeBenchmark : IBenchmark
{
    private const int Kills = 50;
    private static readonly string[] Experiment = ["run", "--set", "surface.settleTimeMs=2"];

    public string Name => "resume";

    public IEnumerable<Figure> Run()
    {
        using var folder = new TempFolder();
        var whole = new RunFolder(folder.PathTo("whole"));
        TimeSpan life;
        using (var unbroken = Start(whole, folder))
        {
            life = Timing.Once(() => Tool.Finish(unbroken).Expect(0));
        }

        var random = new SeededRandom(1);
        int same = 0, capturing = 0, killed = 0;
        for (int attempt = 0; killed < Kills; attempt++)
        {
            var broken = new RunFolder(folder.PathTo($"{attempt}"));
            using var run = Start(broken, folder);
            Thread.Sleep(life * random.NextDouble());
            run.Kill();
            if (Tool.Finish(run).ExitCode != 0)
            {
                killed++;
                capturing += File.Exists(broken.Blocks) ? 0 : 1;
                same += Tool.Testbed(folder.Root, "resume", broken.Root).ExitCode == 0 && Same(whole, broken) ? 1 : 0;
            }
        }

        yield return new($"kill -9 at {Kills} random moments ({capturing} before the last block was stored)", $"{same} resumed to the same bytes", $"{Kills}", same == Kills);

        int[] sizes = [16, 32, 64, 128, 256, 320];
        int survived = sizes.Count(size => FullDisk(size, folder) is { } copy && Same(whole, copy));
        yield return new($"A tmpfs of {string.Join(", ", sizes)} KB that fills up, and is then enlarged", $"{survived} resumed to the same bytes", $"{sizes.Length}", survived == sizes.Length);
    }

    private static System.Diagnostics.Process Start(RunFolder run, TempFolder folder)
    {
        var process = Tool.Start("dotnet", [Tool.TestbedPath, .. Experiment, "--out", run.Root], folder.Root);
        Wait.Until(() => File.Exists(run.Record));
        return process;
    }

    // The mount lives in a namespace of its own, so it needs no privilege and leaves nothing behind.
    private static RunFolder? FullDisk(int kilobytes, TempFolder folder)
    {
        string script = $"""
            mkdir -p disk && mount -t tmpfs -o size={kilobytes}k none disk || exit 1
            dotnet "$0" {string.Join(' ', Experiment)} --out disk/run
            [ $? = 2 ] && mount -o remount,size=64m disk && dotnet "$0" resume disk/run && cp -r disk/run full{kilobytes}
            """;
        return Tool.Run("unshare", ["--map-root-user", "--mount", "sh", "-c", script, Tool.TestbedPath], folder.Root).ExitCode == 0 ? new RunFolder(folder.PathTo($"full{kilobytes}")) : null;
    }

    private static bool Same(RunFolder a, RunFolder b) =>
        new Func<RunFolder, string>[] { run => run.Blocks, run => run.Estimate, run => run.Truth }.All(file => File.ReadAllBytes(file(a)).AsSpan().SequenceEqual(File.ReadAllBytes(file(b))));
}
