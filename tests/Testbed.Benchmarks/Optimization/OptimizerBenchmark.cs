using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Benchmarks;

/// <summary>The exact one-antenna optimiser on 4,096 elements, from the link to the states.</summary>
internal sealed class OptimizerBenchmark : IBenchmark
{
    private const int Elements = 4096;

    public string Name => "optimizer";

    public IEnumerable<Figure> Run()
    {
        var random = new SeededRandom(1);
        StateTable Flawed(int rows, int states) => StateTable.PerElement(ComplexMatrix.Create(rows, states, (_, s) => Phases.FromDegrees((360.0 * s / states) + random.Uniform(-20, 20), random.Uniform(0.7, 1))));
        (string, StateTable)[] tables =
        [
            ("1 bit, measured", Flawed(1, 2)),
            ("3 bits, measured", Flawed(1, 8)),
            ("3 bits, a table for each element", Flawed(Elements, 8)),
            ("16 bits, even phases", StateTable.Uniform(16)),
        ];
        foreach (var (name, table) in tables)
        {
            var link = new LinkModel([random.ComplexGaussian(Elements)], random.GaussianMatrix(Elements, 1), 1, table);
            double ms = Timing.Median(() => PatternSearch.Best(link, new PowerGoal())).TotalMilliseconds;
            yield return new Figure($"{Elements} elements, {name}", $"{ms:F2} ms", "under 10 ms", ms < 10);
        }
    }
}
