namespace Testbed.Receivers;

/// <summary>The pilot baseline: least squares for every entry of the cascaded channel, with X known and no structure.</summary>
internal sealed class PilotLeastSquares(RisProblem problem) : RisDecoder(problem, problem.Operator(problem.HasStatic))
{
    protected override RisOutcome Fit(RisWorkspace work, bool knownSymbols, bool resume)
    {
        work.Match();
        work.Unmixer.SetSymbols(work.Factors.X);
        var progress = IterationLog.ClosedForm(work.Unmixer.Solve(work.Matched, work.Columns, 1e-27));
        double cost = work.Linearization.EvaluateColumns();
        return new RisOutcome(cost, NoiseFloor.Of(work, cost, knownSymbols: true), progress) { FixedSymbols = true, RankOne = false };
    }
}
