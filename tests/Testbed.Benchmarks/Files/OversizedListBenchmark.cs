using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>How long a user waits to hear that a pattern list is too long: the median of five whole commands.</summary>
internal sealed class OversizedListBenchmark : IBenchmark
{
    public string Name => "oversized-list";

    public IEnumerable<Figure> Run()
    {
        using var folder = new TempFolder();
        string word = "!0x" + new string('A', 64), states = string.Join(',', Enumerable.Repeat(1, 256));
        foreach (var (line, count, form) in ((string, int, string)[])[(word, 300_000, "hex words"), (word, 1_900_000, "hex words"), (states, 250_000, "states")])
        {
            File.WriteAllLines(folder.PathTo("list.txt"), Enumerable.Repeat(line, count));
            void Play() => Tool.Run(InstalledTool.Path, ["surface", "play", "list.txt", "--driver", "open-source-ris"], folder.Root).Expect(2);
            double seconds = Timing.Median(Play, repeats: 5).TotalSeconds;
            yield return new($"`surface play` refuses {count:N0} lines of {form}", $"{seconds:F2} s", "under 1 s", seconds < 1);
        }
    }
}
