using Testbed.Bench;
using Testbed.Signals;
using Testbed.Storage;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>Time and memory of the real <c>testbed decode</c> as the surface grows, with M 8, L 2, T 16 and K = L·N.</summary>
internal sealed class RisScaling : IBenchmark
{
    private const int Rounds = 7;
    private static readonly int[] Sizes = [256, 1024, 4096];

    public string Name => "ris-scaling";

    public IEnumerable<Figure> Run()
    {
        using var folder = new TempFolder();
        string[] Decode(int elements) => ["decode", folder.PathTo($"{elements}.npz"), "--model", "ris", "--constellation", "16psk", "--json"];
        double Time(int elements) => Tool.Testbed(folder.Root, [.. Decode(elements), "--repeat", "500", "--threads", "1"]).Expect(0).Json.GetProperty("decodeMicroseconds").GetDouble();
        foreach (var kind in (ScheduleKind[])[ScheduleKind.Dft, ScheduleKind.Hadamard])
        {
            foreach (int elements in Sizes)
            {
                ArrayFile.Write(folder.PathTo($"{elements}.npz"), new TrialSource(RisSpeed.SettingsOf(8, elements, 2, 16) with { Schedule = new() { Kind = kind } }).Draw(1).Blocks);
            }

            // The machine's speed changes from minute to minute, so the sizes take turns and are compared within each round.
            double[][] rounds = [.. Enumerable.Range(0, Rounds).Select(_ => Array.ConvertAll(Sizes, Time))];
            foreach (var (index, elements) in Sizes.Index())
            {
                double time = rounds.Min(round => round[index]);
                double megabytes = Usage.Of(["dotnet", Tool.TestbedPath, .. Decode(elements)]).Megabytes;
                double[] growth = [.. rounds.Select(round => round[index] / Work(elements) / (round[0] / Work(Sizes[0]))).Order()];
                string what = $"{(kind == ScheduleKind.Dft ? "DFT" : "Sylvester")}, N = {elements}";
                yield return new($"{what}: time", $"{time:F0} µs at best; for each M·T·K·log₂K, {growth[Rounds / 2]:F2}× that at N = 256 (rounds: {growth[0]:F2} to {growth[^1]:F2})", "1×", growth[Rounds / 2] <= 1);
                yield return new($"{what}: peak memory", $"{megabytes:F0} MB", "300 MB", megabytes < 300);
            }
        }
    }

    private static double Work(int elements) => 8 * 16 * 2 * elements * Math.Log2(2 * elements);
}
