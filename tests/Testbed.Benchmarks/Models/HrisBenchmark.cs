using Testbed.Bench;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>The HRIS receiver <c>auto</c> at the paper's defaults, beside the same estimator in NumPy.</summary>
internal sealed class HrisBenchmark : IBenchmark
{
    public string Name => "hris";

    public IEnumerable<Figure> Run()
    {
        var reference = new Settings().WithExperiment(Repository.PathTo("experiments", "hris.json"));
        return ((string[])["tstc", "krstc"]).SelectMany(coding => PeerRace.Run($"hris {coding}", reference.With($"hris.coding={coding}"), "hris.py", "64"));
    }
}
