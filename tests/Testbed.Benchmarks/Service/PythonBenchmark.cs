using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>The Python package with the installed tool, against <c>measure</c> on the same patterns.</summary>
internal sealed class PythonBenchmark : IBenchmark
{
    private const double WireRate = 160;

    public string Name => "python";

    public IEnumerable<Figure> Run()
    {
        var single = Part("single");
        double more = 1e3 * (single["python"] - single["measure"]);
        yield return new("open", $"{single["open"]:F2} s; the first reading is back after {single["first"]:F2} s", "under 1.5 s", single["open"] < 1.5);
        yield return new("3,000 single reads", $"{1e3 * single["python"]:F3} ms a step, {more:F3} ms more than measure", "at most 0.5 ms more", more <= 0.5);

        var paced = Part("paced");
        // The engine confirms each reading with a question to the board, so no loop reaches the rate of bare patterns.
        double rate = 1 / paced["python"], share = rate * paced["measure"];
        yield return new("single reads at 115200 baud", $"{rate:F1} a second: {share:P0} of measure's rate, {rate / WireRate:P0} of bare patterns'", "90% of measure's", share >= 0.9);

        var batch = Part("batch");
        double ratio = batch["python"] / batch["measure"];
        yield return new("10,000 patterns in one read", $"{1e4 * batch["python"]:F2} s, {ratio:F2} of measure's time", "at most 1.1", ratio <= 1.1);

        var sweep = Part("sweep");
        yield return new("4,000 trials of least squares in NumPy", $"{sweep["seconds"]:F1} s", "under 20 s", sweep["seconds"] < 20);
        yield return new("its NMSE against pilot-ls", $"{sweep["apartDb"]:E0} dB apart", "under 1e-6 dB", sweep["apartDb"] < 1e-6);
    }

    private static Dictionary<string, double> Part(string name)
    {
        using var folder = new TempFolder();
        Dictionary<string, string?> environment = new()
        {
            ["TESTBED"] = InstalledTool.Path,
            ["PYTHONPATH"] = Repository.PathTo("src", "python"),
            ["OPENBLAS_NUM_THREADS"] = "1",
        };
        return Tool.Run(Tool.PythonPath, [Repository.PathTo("tests", "Testbed.Benchmarks", "peers", "python_loop.py"), name], folder.Root, environment)
            .Expect(0).Json.EnumerateObject().ToDictionary(figure => figure.Name, figure => figure.Value.GetDouble());
    }
}
