using Testbed.Bench;

namespace Testbed.Benchmarks;

/// <summary>The other four models at their reference settings, each beside the same estimator in NumPy.</summary>
internal sealed class ModelSpeed : IBenchmark
{
    private const double LeastRatio = 3;

    public string Name => "models";

    public IEnumerable<Figure> Run() =>
    [
        .. PeerRace.Run(Reference("bd-ris"), "16").Figures("bd-ris", LeastRatio),
        .. PeerRace.Run(Reference("hris", "hris.coding=tstc"), "64").Figures("hris, TSTC", LeastRatio),
        .. PeerRace.Run(Reference("hris", "hris.coding=krstc"), "64").Figures("hris, KRSTC", LeastRatio),
        .. PeerRace.Run(Reference("multiuser"), "4").Figures("multiuser", LeastRatio, limitMs: 20),
        .. PeerRace.Run(Reference("multipath"), "16", "2").Figures("multipath", LeastRatio),
    ];

    private static TrialSource Reference(string model, params string[] changes) => new(new Settings().WithExperiment(model).With(changes));
}
