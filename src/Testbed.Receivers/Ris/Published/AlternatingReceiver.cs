namespace Testbed.Receivers;

/// <summary>
/// Algorithm 1 of the PARATUCK paper, TALS: least squares for H, G and X in turn from a random G and X. With X
/// known it is the pilot-assisted BALS. The matrices of eq. 16, 25 and 29 are never built.
/// </summary>
internal class AlternatingReceiver(RisProblem problem, bool knownSymbols) : RisDecoder(problem, problem.Operator(problem.HasStatic))
{
    private const double SolveTolerance = 1e-20;
    private readonly Complex[] _blockEnergies = new Complex[problem.Shape.Length], _blockErrors = new Complex[problem.Shape.Length];
    private readonly RisFactors _side = new(problem.Shape), _diagonal = new(problem.Shape);

    protected override ComplexArray? KnownSymbols(ArraySet blocks) => knownSymbols ? base.KnownSymbols(blocks) : null;

    protected virtual void DrawSymbols(Span<Complex> x, SeededRandom random)
    {
        x.Clear();
        random.AddNoise(x, 1);
    }

    protected override RisOutcome Fit(RisWorkspace work, bool known, bool resume)
    {
        var (factors, options, model) = (work.Factors, Problem.Options, work.Linearization);
        if (!resume)
        {
            var random = new SeededRandom(options.Seed);
            factors.DrawChannel(random.Fork("G"));
            if (!known)
            {
                DrawSymbols(factors.X, random.Fork("X"));
            }
        }

        work.Capture.Measure();
        _blockEnergies.AsSpan().Clear();
        work.Capture.AddBlockEnergies(_blockEnergies);
        var progress = options.Iterate(tolerance: 1e-5, maxIterations: 1000);
        double cost = work.Schedule.IsOrthogonal ? 0 : model.Evaluate(), error = double.PositiveInfinity;
        while (progress.Unfinished)
        {
            if (work.Schedule.IsOrthogonal)
            {
                OrthogonalRound(work, known, match: !known || progress.Count == 0);
            }
            else
            {
                GeneralRound(model, known);
            }

            cost = model.Evaluate(_blockErrors);
            (double before, error) = (error, StoppingError(work.Capture.Energy));
            bool still = !(Math.Abs(error - before) > Math.Max(progress.Tolerance, 1e-14 * error));
            progress.Record(cost, work.Capture.Energy, settled: still || cost <= 1e-28 * work.Capture.Energy);
        }

        return work.Finish(cost, known, progress);
    }

    private static void GeneralRound(RisLinearization model, bool known)
    {
        model.Step(FreeFactors.H, 0, SolveTolerance, model.MaxSteps);
        model.Evaluate();
        model.Step(FreeFactors.G, 0, SolveTolerance, model.MaxSteps);
        if (!known)
        {
            model.Evaluate();
            model.Step(FreeFactors.Symbols, 0, SolveTolerance, model.MaxSteps);
        }
    }

    private static void Divide(ReadOnlySpan<Complex> side, ReadOnlySpan<Complex> diagonal, Span<Complex> into)
    {
        for (int i = 0; i < into.Length; i++)
        {
            into[i] = diagonal[i].Real > 0 ? side[i] * (1 / diagonal[i].Real) : 0;
        }
    }

    // Every normal matrix is diagonal, as in eq. 26.
    private void OrthogonalRound(RisWorkspace work, bool known, bool match)
    {
        var factors = work.Factors;
        if (match)
        {
            work.Match();
        }

        factors.Pull(work.Matched, _side.View);
        factors.ChannelDiagonal(work.Schedule.Weights, _diagonal.View);
        Divide(_side.H, _diagonal.H, factors.H);
        factors.Pull(work.Matched, _side.View);
        factors.ChannelDiagonal(work.Schedule.Weights, _diagonal.View);
        Divide(_side.G, _diagonal.G, factors.G);
        Divide(_side.Static, _diagonal.Static, factors.Static);
        if (known)
        {
            return;
        }

        work.Correlate(_side.X);
        for (int l = 0; l < Shape.Streams; l++)
        {
            // G has just been fitted, so ‖E_l‖²·‖x_l‖² = x_lᴴ·Y·E_lᴴ.
            ColumnView x = factors.Symbols(l), correlation = _side.Symbols(l);
            if (x.Inner(correlation).Real is > 0 and var overlap)
            {
                x.Set(correlation, x.Energy / overlap);
            }
        }
    }

    // The paper's ε, the sum of each block's relative error; a silent block is measured against a floor.
    private double StoppingError(double energy)
    {
        double error = 0, floor = 1e-12 * energy / _blockEnergies.Length;
        for (int k = 0; k < _blockErrors.Length; k++)
        {
            error += _blockErrors[k].Real / Math.Max(_blockEnergies[k].Real, floor);
        }

        return error;
    }
}
