using System.Globalization;
using Testbed.Benchmarks;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
IBenchmark[] all = [.. typeof(IBenchmark).Assembly.GetTypes()
    .Where(type => type.IsAssignableTo(typeof(IBenchmark)) && !type.IsAbstract)
    .Select(type => (IBenchmark)Activator.CreateInstance(type)!)
    .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal)];
if (args.Length == 0 || args.Except(["all", .. all.Select(b => b.Name)]).Any())
{
    Console.Error.WriteLine($"Name the benchmarks to run: all, {string.Join(", ", all.Select(b => b.Name))}.");
    return 2;
}

bool missed = false;
foreach (var benchmark in all.Where(b => args.Contains("all") || args.Contains(b.Name)))
{
    Console.WriteLine($"\n## {benchmark.Name}\n\n| what | measured | target | |\n| --- | --- | --- | --- |");
    foreach (var figure in benchmark.Run())
    {
        Console.WriteLine($"| {figure.What} | {figure.Measured} | {figure.Target} | {figure.Met switch { true => "met", false => "MISSED", null => "" }} |");
        missed |= figure.Met == false;
    }
}

return missed ? 1 : 0;
