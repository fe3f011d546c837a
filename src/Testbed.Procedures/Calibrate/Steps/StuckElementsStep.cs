using System.ComponentModel.DataAnnotations;

namespace Testbed.Procedures;

/// <summary>Names the elements whose state makes no difference. In a fading channel a dark element looks the same, so it needs a line of sight.</summary>
internal sealed record StuckElementsStep : CalibrationStep
{
    public const double DefaultStuckDb = -25;
    private const int Levels = 4;

    // A working element may be this much weaker than the typical one, and must still clear the noise.
    private const double MarginDb = 8;

    /// <summary>How often each pattern is played.</summary>
    [Range(1, 1000)]
    public int Repeats { get; init; } = 1;

    /// <summary>An element this far below a typical one, or lost in the noise, is stuck, in dB.</summary>
    [Range(-100.0, 0.0)]
    public double StuckDb { get; init; } = DefaultStuckDb;

    /// <summary>An element this far below a typical one is listed as weak, in dB.</summary>
    [Range(-100.0, 0.0)]
    public double WeakDb { get; init; } = -10;

    public override IReadOnlyList<string> FigureNames => ["stuck", "stuckShare", "weak", "marginDb"];

    public override long Readings(SurfaceInfo surface) => Repeats * BalancedPatterns.Size(surface.Elements, Math.Min(surface.Table.States, Levels));

    /// <summary>Whether a working element could be told from a stuck one; if not, the step has failed.</summary>
    public static bool Resolves(StepBench bench, ElementResponses responses) =>
        bench.Require(responses.TypicalEnergy > Decibels.ToPower(MarginDb) * responses.DetectionLimit, StepBench.NoResponse);

    public override void Measure(StepBench bench)
    {
        var responses = bench.Responses(BalancedPatterns.Spread(bench.Surface.Table.States, Levels), Repeats);
        double typical = responses.TypicalEnergy;
        bench.Figures["marginDb"] = Decibels.FromPower(typical / responses.DetectionLimit);
        if (!Resolves(bench, responses))
        {
            return;
        }

        int[] stuck = responses.Silent(Decibels.ToPower(StuckDb)), weak = [.. responses.Silent(Decibels.ToPower(WeakDb)).Except(stuck)];
        bench.Figures["stuck"] = stuck.Length;
        bench.Figures["stuckShare"] = (double)stuck.Length / bench.Surface.Elements;
        bench.Figures["weak"] = weak.Length;
        bench.Calibration = bench.Calibration with { StuckElements = [.. stuck.Select(n => n + 1)] };
        bench.Traces.Add(new("Element", "Response (dB)", [.. Enumerable.Range(1, bench.Surface.Elements).Select(n => (double)n)], [.. responses.Energies.Select(e => Math.Max(-80, Decibels.FromPower(e / typical)))]));
        Name("Stuck", stuck);
        Name("Weak, or in a fade", weak);

        void Name(string what, int[] elements)
        {
            if (elements.Length > 0)
            {
                int columns = bench.Surface.Columns;
                bench.Notes.Add($"{what}: element {string.Join(", ", elements.Take(32).Select(n => $"{n + 1} (row {(n / columns) + 1}, column {(n % columns) + 1})"))}{(elements.Length > 32 ? " and more" : "")}.");
            }
        }
    }
}
