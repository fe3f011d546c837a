using Testbed.Bench;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>The BD-RIS receiver <c>auto</c> at the paper's setting, beside the same estimator in NumPy.</summary>
internal sealed class BdRisBenchmark : IBenchmark
{
    public string Name => "bd-ris";

    public IEnumerable<Figure> Run() => PeerRace.Run("bd-ris", new Settings().WithExperiment(Repository.PathTo("experiments", "bd-ris.json")), "bd_ris.py", "16");
}
