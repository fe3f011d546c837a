using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>
/// Algorithm 1 of the PARATUCK paper, TALS: least squares for H, G and X in turn from a random G and X. With X
/// known it is the pilot-assisted BALS. The matrices of eq. 16, 25 and 29 are never built.
/// </summary>
internal class AlternatingReceiver(RisProblem problem, bool knownSymbols) : RisDecoder(problem, problem.Operator(problem.HasStatic))
{
    private const double DefaultTolerance = 1e-5, SolveTolerance = 1e-20;
    private const int DefaultIterations = 1000;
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
        work.Capture.BlockEnergies(_blockEnergies);
        int limit = options.MaxIterations ?? DefaultIterations;
        List<double> convergence = new(Math.Min(limit, DefaultIterations));
        double cost = work.Schedule.IsOrthogonal ? 0 : model.Evaluate(), error = double.PositiveInfinity;
        bool converged = false;
        while (!converged && convergence.Count < limit)
        {
            if (work.Schedule.IsOrthogonal)
            {
                OrthogonalRound(work, known, match: !known || convergence.Count == 0);
            }
            else
            {
                GeneralRound(model, known);
            }

            cost = model.Evaluate(_blockErrors);
            (double before, error) = (error, StoppingError(work.Capture.Energy));
            converged = !(Math.Abs(error - before) > Math.Max(options.Tolerance ?? DefaultTolerance, 1e-14 * error)) || cost <= 1e-28 * work.Capture.Energy;
            convergence.Add(work.Capture.Energy > 0 ? cost / work.Capture.Energy : 1);
        }

        var noise = NoiseFloor.Of(work, cost, known);
        if (!known)
        {
            factors.FixPilots();
        }

        return new RisOutcome(cost, noise) { Converged = converged, Convergence = convergence, FixedSymbols = known };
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

        factors.Expand(work.Columns);
        work.Capture.Correlate(work.Columns, _side.X, 0, Shape.Slabs);
        for (int l = 0; l < Shape.Streams; l++)
        {
            // G has just been fitted, so ‖E_l‖²·‖x_l‖² = x_lᴴ·Y·E_lᴴ.
            double overlap = 0, energy = factors.SymbolEnergy(l);
            for (int at = l; at < factors.X.Length; at += Shape.Streams)
            {
                overlap += (Complex.Conjugate(factors.X[at]) * _side.X[at]).Real;
            }

            for (int at = l; at < factors.X.Length && overlap > 0; at += Shape.Streams)
            {
                factors.X[at] = _side.X[at] * (energy / overlap);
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
