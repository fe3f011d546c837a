using System.ComponentModel.DataAnnotations;

namespace Testbed.Procedures;

/// <summary>What an element still reflects when it is off, measured against the states of the table in force.</summary>
internal sealed record OffReflectionStep : CalibrationStep
{
    private const int MostStates = 8;

    /// <summary>How often each pattern is played.</summary>
    [Range(1, 1000)]
    public int Repeats { get; init; } = 1;

    public override IReadOnlyList<string> FigureNames => ["offReflectionDb", "uncertaintyDb"];

    public override string? Obstacle(Design design) => design.Surface.CanSwitchOff ? null : "this surface cannot be switched off";

    public override long Readings(SurfaceInfo surface) => Repeats * BalancedPatterns.Size(surface.Elements, Levels(surface).Length);

    public override void Measure(StepBench bench)
    {
        var surface = CalibrationInUse.Apply(bench.Calibration, bench.Surface, null);
        var responses = bench.Responses(Levels(surface), Repeats);
        if (!bench.Hears(responses))
        {
            return;
        }

        var fit = StateTableFit.Of(responses, surface.Table, TableOrigin.Nominal, perElement: false, []);
        // The centre of the states, from which it is measured, has noise of its own.
        double uncertainty = Math.Sqrt(Math.Pow(fit.Uncertainties[^1], 2) + (fit.Uncertainties[..^1].Sum(u => u * u) / Math.Pow(fit.Uncertainties.Length - 1, 2)));
        var off = MeasuredGain.Of(fit.Coefficients.Data[^1], uncertainty);
        bench.Figures["offReflectionDb"] = off.GainDb;
        bench.Figures["uncertaintyDb"] = Decibels.FromPower(uncertainty * uncertainty);
        bench.Calibration = bench.Calibration with { OffReflection = off };
        bench.Notes.Add("It is measured from the table's zero, so an offset of all states counts into it.");
        if (off.Value.Magnitude < 3 * uncertainty)
        {
            bench.Notes.Add("The reflection is within the noise, so the figure is an upper bound at best.");
        }
    }

    private static int[] Levels(SurfaceInfo surface) => [.. BalancedPatterns.Spread(surface.Table.States, MostStates), SurfacePattern.Off];
}
