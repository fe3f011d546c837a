namespace Testbed.Receivers;

/// <summary>
/// H_i = Σ_r f_ir·b(dod_r)·a(doa_r)ᵀ (eq. 20) at given angles, with the fading solved by least squares.
/// The parameters are the arrival sines, the departure sines, and the real and imaginary parts of each loose scale.
/// </summary>
internal sealed class PathFit
{
    private readonly PathProblem _problem;
    private readonly double[] _parameters;
    private readonly ComplexMatrix _arrival, _departure, _scaled;

    private PathFit(PathProblem problem, double[] parameters)
    {
        (_problem, _parameters) = (problem, parameters);
        Paths = (parameters.Length / 2) - problem.Loose.Length;
        _arrival = LinearArray.Steering(ArrivalSines, problem.Shape.ReceiveAntennas);
        _departure = LinearArray.Steering(DepartureSines, problem.Shape.TransmitAntennas);
        _scaled = problem.Loose.Length > 0 ? _departure.Copy() : _departure;
        for (int k = 0; k < problem.Loose.Length; k++)
        {
            Complex change = new(parameters[2 * (Paths + k)], parameters[(2 * (Paths + k)) + 1]);
            Cost += problem.Stiffness[k] * change.Power();
            for (int r = 0; r < Paths; r++)
            {
                _scaled[r, problem.Loose[k]] *= 1 + change;
            }
        }

        Atoms = _scaled.Times(problem.Whitener).RowKronecker(_arrival);
        Dual = Atoms.RowGram().InverseOfGram().Times(Atoms.Conjugate());
        Fading = problem.Frames.TimesTranspose(Dual);
        Residual = problem.Frames.Copy();
        Residual.SubtractProduct(Fading, Atoms);
        Cost += Residual.Energy;
    }

    public int Paths { get; }

    public ReadOnlySpan<double> ArrivalSines => _parameters.AsSpan(0, Paths);

    public ReadOnlySpan<double> DepartureSines => _parameters.AsSpan(Paths, Paths);

    /// <summary>Each path's weighted response, paths × L·M.</summary>
    public ComplexMatrix Atoms { get; }

    /// <summary>The rows that take a frame to its fading coefficients.</summary>
    public ComplexMatrix Dual { get; }

    /// <summary>I × paths.</summary>
    public ComplexMatrix Fading { get; }

    public ComplexMatrix Residual { get; }

    public double Cost { get; }

    /// <summary>The channel of these paths, L × M·I.</summary>
    public ComplexMatrix Channel => _departure.Transpose().Times(_arrival.RowKronecker(Fading.Transpose()));

    private Linearisation Linear => field ??= Linearise();

    public static PathFit At(PathProblem problem, ReadOnlySpan<double> arrivalSines, ReadOnlySpan<double> departureSines) =>
        new(problem, [.. arrivalSines, .. departureSines, .. new double[2 * problem.Loose.Length]]);

    /// <summary>How much the cost would rise without this path, the other angles held.</summary>
    public double Contribution(int path) => Vectors.Energy(Fading.Column(path)) / Vectors.Energy(Dual.Row(path));

    /// <summary>The nearest minimum, by Levenberg-Marquardt steps on the variable projection.</summary>
    public PathFit Refine()
    {
        var fit = this;
        var progress = new IterationLog(tolerance: 1e-7, maxIterations: 100);
        var damping = new Damping(1e-4, Easing: 10, Least: 0, Stiffening: 10, LeastAfterFailure: 1e-4);
        while (progress.Unfinished)
        {
            var (hessian, gradient, _) = fit.Linear;
            var step = Damped(hessian, damping.Value).InverseOfGram().Apply(gradient);
            if (!(Vectors.Inner(step, gradient).Real > (1e-2 * _problem.Noise) + (progress.Tolerance * fit.Cost)))
            {
                break;
            }

            var next = new PathFit(_problem, [.. fit._parameters.Select((value, k) => value + step[k].Real)]);
            damping = next.Cost < fit.Cost ? damping.Eased : damping.Stiffened;
            if (next.Cost < fit.Cost)
            {
                // Far above the noise a slow descent will not end in a fit, and the next path moves every angle anyway.
                bool hopeless = fit.Cost - next.Cost < 1e-3 * next.Cost && next.Cost > 10 * _problem.Noise * Residual.Data.Length;
                progress.Record(next.Cost, Cost, settled: hopeless);
                fit = next;
            }
        }

        return fit;
    }

    /// <summary>To first order and under unit noise: the squared error of <see cref="Channel"/>, and the variance of each sine.</summary>
    public (double Channel, double[] Sines) Errors()
    {
        var covariance = Damped(Linear.Hessian, 1e-10).InverseOfGram().Scaled(0.5);
        var atoms = _departure.RowKronecker(_arrival);
        var moves = new ComplexMatrix(Linear.FadingShift.Rows, atoms.Columns);
        AngleSlopes(atoms, Slope(_departure, _departure.Columns), moves);
        moves.SubtractProduct(Linear.FadingShift, atoms);
        double ofAngles = Vectors.Inner(covariance.Data, Contract(moves).Data).Real;
        double ofFading = Fading.Rows * Vectors.Dot(Dual.RowGram().Data, atoms.RowGram().Data).Real;
        return (ofAngles + ofFading, covariance.RealDiagonal());
    }

    // A parameter that changes nothing, such as an angle seen by one antenna, gets a unit diagonal and stays put.
    private static ComplexMatrix Damped(ComplexMatrix hessian, double damping)
    {
        var damped = hessian.Copy();
        for (int k = 0; k < damped.Rows; k++)
        {
            damped[k, k] = hessian[k, k].Real > 0 ? hessian[k, k].Real * (1 + damping) : 1;
        }

        return damped;
    }

    // The derivative by the sine, for rows in which the antenna's index is the place modulo the period.
    private static ComplexMatrix Slope(ComplexMatrix steering, int period)
    {
        var slope = new ComplexMatrix(steering.Rows, steering.Columns);
        for (int i = 0, n = 0; i < slope.Data.Length; i++, n = n + 1 < period ? n + 1 : 0)
        {
            slope.Data[i] = new(Math.PI * n * steering.Data[i].Imaginary, -Math.PI * n * steering.Data[i].Real);
        }

        return slope;
    }

    // Kaufman's Jacobian: each parameter's effect, less what a change of the fading absorbs. An effect is a sum of terms,
    // each a slope times one path's fading: one term for an angle, and one for each path for a scale.
    private Linearisation Linearise()
    {
        var slopes = new ComplexMatrix(2 * Paths * (1 + _problem.Loose.Length), Atoms.Columns);
        AngleSlopes(Atoms, Slope(_scaled, _scaled.Columns).Times(_problem.Whitener), slopes);
        for (int k = 0; k < _problem.Loose.Length; k++)
        {
            int l = _problem.Loose[k];
            var effect = ComplexMatrix.Create(Paths, _departure.Columns, (r, j) => _departure[r, l] * _problem.Whitener[l, j]).RowKronecker(_arrival);
            var terms = slopes.Data.AsSpan(2 * (k + 1) * effect.Data.Length);
            effect.Data.CopyTo(terms);
            Vectors.AddScaled(Complex.ImaginaryOne, effect.Data, terms[effect.Data.Length..]);
        }

        var fadingShift = slopes.TimesTranspose(Dual);
        slopes.SubtractProduct(fadingShift, Atoms);
        ComplexMatrix hessian = Contract(slopes), pulls = Fading.AdjointTimes(Residual);
        var gradient = new Complex[_parameters.Length];
        for (int term = 0; term < slopes.Rows; term++)
        {
            gradient[ParameterOf(term)] += Vectors.Inner(slopes.Row(term), pulls.Row(term % Paths)).Real;
        }

        for (int k = 2 * Paths; k < _parameters.Length; k++)
        {
            hessian[k, k] += _problem.Stiffness[(k / 2) - Paths];
            gradient[k] -= _problem.Stiffness[(k / 2) - Paths] * _parameters[k];
        }

        return new(hessian, gradient, fadingShift);
    }

    private void AngleSlopes(ComplexMatrix atoms, ComplexMatrix departureSlope, ComplexMatrix into)
    {
        Slope(atoms, _arrival.Columns).Data.CopyTo(into.Data, 0);
        departureSlope.RowKronecker(_arrival).Data.CopyTo(into.Data, atoms.Data.Length);
    }

    private int ParameterOf(int term) => term < 2 * Paths ? term : (2 * Paths) + (term / Paths) - 2;

    // The real Gram matrix of the parameters' effects.
    private ComplexMatrix Contract(ComplexMatrix slopes)
    {
        ComplexMatrix terms = slopes.RowGram(), fading = Fading.Gram(), gram = new(_parameters.Length, _parameters.Length);
        for (int i = 0; i < terms.Rows; i++)
        {
            for (int j = 0; j < terms.Rows; j++)
            {
                gram[ParameterOf(i), ParameterOf(j)] += (terms[i, j] * fading[i % Paths, j % Paths]).Real;
            }
        }

        return gram;
    }

    private sealed record Linearisation(ComplexMatrix Hessian, Complex[] Gradient, ComplexMatrix FadingShift);
}
