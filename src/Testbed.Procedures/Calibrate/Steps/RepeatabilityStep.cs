using System.ComponentModel.DataAnnotations;

namespace Testbed.Procedures;

/// <summary>Leaves one pattern and comes back to it, again and again: how alike the returns are, and how they drift.</summary>
internal sealed record RepeatabilityStep : CalibrationStep
{
    private const int Candidates = 8;

    /// <summary>The number of returns.</summary>
    [Range(4, 100_000)]
    public int Returns { get; init; } = 32;

    /// <summary>The wait before each return, in milliseconds.</summary>
    [Range(0.0, 3_600_000.0)]
    public double IntervalMs { get; init; }

    public override IReadOnlyList<string> FigureNames => ["repeatabilityDb", "driftDeg", "driftDb", "seconds"];

    public override TimeSpan Waiting => TimeSpan.FromMilliseconds(Returns * IntervalMs);

    public override bool NeedsPhase => false;

    public override long Readings(SurfaceInfo surface) => Candidates + Returns;

    public override void Measure(StepBench bench)
    {
        var home = Enumerable.Range(0, Candidates).Select(_ => bench.RandomPattern()).MaxBy(pattern => bench.Sound(pattern).Power)!;
        double start = bench.Rig.Engine.Seconds;
        var returns = bench.Probe.Each(Returns, bench.Stage, _ =>
        {
            bench.Rig.Engine.Hold(bench.RandomPattern(), TimeSpan.FromMilliseconds(IntervalMs));
            return (bench.Sound(home).Channel, Seconds: bench.Rig.Engine.Seconds - start);
        });
        if (!bench.Require(Array.TrueForAll(returns, r => Vectors.Energy(r.Channel) > 0), "Nothing was received. Check the transmitter and the cables."))
        {
            return;
        }

        // A steady turn from one return to the next is drift; what is left beside it is scatter.
        Complex[] steps = [.. returns.Zip(returns.Skip(1), (a, b) => Vectors.Inner(a.Channel, b.Channel))];
        double energy = returns.Average(r => Vectors.Energy(r.Channel));
        double ends = (Vectors.Energy(returns[0].Channel) + Vectors.Energy(returns[^1].Channel)) / 2;
        double scatter = ((Returns * energy) - ends - steps.Aggregate(Complex.Add).Magnitude) / (Returns - 1);
        double[] degrees = new double[Returns], decibels = [.. returns.Select(r => Decibels.FromPower(Vectors.Energy(r.Channel) / energy))];
        for (int i = 1; i < Returns; i++)
        {
            degrees[i] = degrees[i - 1] + double.RadiansToDegrees(steps[i - 1].Phase);
        }

        bench.Figures["repeatabilityDb"] = Decibels.FromPower(Math.Max(scatter, 0) / energy);
        bool hasPhase = bench.Rig.Engine.ReadsPhase;
        bench.Figures["driftDeg"] = hasPhase ? Swing(degrees) : double.NaN;
        bench.Figures["driftDb"] = Swing(decibels);
        bench.Figures["seconds"] = returns[^1].Seconds;
        bench.Traces.Add(new("Time (s)", hasPhase ? "Phase (degrees)" : "Power (dB)", [.. returns.Select(r => r.Seconds)], hasPhase ? degrees : decibels));
    }

    // Peak to peak, of means over an eighth of the returns, so that noise counts little.
    private static double Swing(double[] values)
    {
        int window = Math.Max(1, values.Length / 8);
        double[] means = [.. values.Chunk(window).Where(chunk => chunk.Length == window).Select(chunk => chunk.Average())];
        return means.Max() - means.Min();
    }
}
