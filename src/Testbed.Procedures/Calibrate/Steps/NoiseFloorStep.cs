using System.ComponentModel.DataAnnotations;

namespace Testbed.Procedures;

/// <summary>The noise of one sample, and how far the link and the surface's part of it lie above that.</summary>
internal sealed record NoiseFloorStep : CalibrationStep
{
    /// <summary>The number of random patterns, each read twice.</summary>
    [Range(4, 100_000)]
    public int Patterns { get; init; } = 32;

    public override IReadOnlyList<string> FigureNames => ["noiseDb", "signalDb", "snrDb", "surfaceSnrDb"];

    public override bool NeedsPhase => false;

    public override long Readings(SurfaceInfo surface) => 2L * Patterns;

    public override void Measure(StepBench bench)
    {
        var levels = LinkLevels.Measure(bench.Probe, Patterns, bench.Pilots, bench.Random, bench.Stage);
        bench.Figures["noiseDb"] = Decibels.FromPower(levels.Noise);
        bench.Figures["signalDb"] = Decibels.FromPower(levels.Signal);
        if (bench.Require(levels.HasSignal, "No signal stands out from the noise. Check the transmitter, the cables and the frequency."))
        {
            bench.Figures["snrDb"] = levels.SnrDb;
            bench.Figures["surfaceSnrDb"] = levels.SurfaceSnrDb;
        }
    }
}
