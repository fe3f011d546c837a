namespace Testbed.Procedures;

/// <summary>The state table of a varactor board, with the bias voltage of each state.</summary>
internal sealed record BiasCurveStep : StateTableStep
{
    // A varactor's nominal curve is a guess, so its centre says nothing.
    public BiasCurveStep() => (States, Origin) = (32, TableOrigin.Circle);

    public override IReadOnlyList<string> FigureNames => [.. base.FigureNames, "phaseRangeDeg", "largestStepDeg", "reversalDeg"];

    public override string? Obstacle(Design design) => design.Surface.DrivenByVoltage ? base.Obstacle(design) : "this board is not driven by bias voltages";

    public override void Measure(StepBench bench)
    {
        base.Measure(bench);
        if (bench.Failures.Count > 0)
        {
            return;
        }

        var table = bench.Calibration.Table!;
        var volts = bench.Rig.Engine.BiasVolts;
        bench.Calibration = bench.Calibration with { Table = table with { BiasVolts = volts is null ? [] : [.. table.States.Select(state => volts[state])] } };
        double[][] curves = [.. table.RowsAt(bench.Calibration.FrequencyHz).Select(row => row.UnwrappedDeg())];
        // Steps count as positive in the direction that the curve takes as a whole.
        double[] steps = [.. curves.SelectMany(curve => curve.Zip(curve.Skip(1), (a, b) => (b - a) * Math.Sign(curve[^1] - curve[0])))];
        bench.Figures["phaseRangeDeg"] = curves.Min(curve => curve.Max() - curve.Min());
        bench.Figures["largestStepDeg"] = steps.Max(Math.Abs);
        bench.Figures["reversalDeg"] = Math.Max(0, -steps.Min());
    }
}
