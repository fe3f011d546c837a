using Testbed.Numerics;
using Testbed.Signals;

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
        _scaled = _departure.Copy();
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
        Dual = Atoms.RowGram().SolveHermitian(Atoms.Conjugate());
        Fading = problem.Frames.TimesTranspose(Dual);
        Residual = problem.Frames.Minus(Fading.Times(Atoms));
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

    public static PathFit At(PathProblem problem, ReadOnlySpan<double> arrivalSines, ReadOnlySpan<double> departureSines) =>
        new(problem, [.. arrivalSines, .. departureSines, .. new double[2 * problem.Loose.Length]]);

    /// <summary>How much the cost would rise without this path, the other angles held.</summary>
    public double Contribution(int path) => Vectors.Energy(Fading.Column(path)) / Vectors.Energy(Dual.Row(path));

    /// <summary>The nearest minimum, by Levenberg-Marquardt steps on the variable projection.</summary>
    public PathFit Refine()
    {
        var fit = this;
        double damping = 1e-4;
        for (int iteration = 0; iteration < 100; iteration++)
        {
            var (hessian, gradient, _) = fit.Linearise();
            PathFit next;
            do
            {
                var step = Damped(hessian, damping).SolveHermitian(gradient);
                if (!(Vectors.Inner(step.Data, gradient.Data).Real > (1e-3 * _problem.Noise) + (1e-7 * fit.Cost)))
                {
                    return fit;
                }

                next = new(_problem, [.. fit._parameters.Select((value, k) => value + step.Data[k].Real)]);
                damping = next.Cost < fit.Cost ? damping / 10 : Math.Max(damping * 10, 1e-4);
            }
            while (!(next.Cost < fit.Cost));

            // Far above the noise a slow descent will not end in a fit, and the next path moves every angle anyway.
            if (fit.Cost - next.Cost < 1e-3 * next.Cost && next.Cost > 10 * _problem.Noise * Residual.Data.Length)
            {
                return next;
            }

            fit = next;
        }

        return fit;
    }

    /// <summary>To first order and under unit noise: the squared error of <see cref="Channel"/>, and the variance of each sine.</summary>
    public (double Channel, double[] Sines) Errors()
    {
        var (hessian, _, fadingShift) = Linearise();
        var covariance = Damped(hessian, 1e-10).SolveHermitian(ComplexMatrix.Identity(hessian.Rows)).Scaled(0.5);
        var atoms = _departure.RowKronecker(_arrival);
        var moves = AngleSlopes(_departure, ComplexMatrix.Identity(_departure.Columns)).Minus(fadingShift.Times(atoms));
        double ofAngles = Vectors.Inner(covariance.Data, ByParameter(moves).RowGram().Data).Real;
        double ofFading = Fading.Rows * Vectors.Dot(Dual.RowGram().Data, atoms.RowGram().Data).Real;
        return (ofAngles + ofFading, [.. Enumerable.Range(0, 2 * Paths).Select(k => covariance[k, k].Real)]);
    }

    // A parameter that changes nothing, such as an angle seen by one antenna, gets a unit diagonal and stays put.
    private static ComplexMatrix Damped(ComplexMatrix hessian, double damping) =>
        ComplexMatrix.Create(hessian.Rows, hessian.Rows, (i, j) => i != j ? hessian[i, j].Real : hessian[i, i].Real > 0 ? hessian[i, i].Real * (1 + damping) : 1);

    private static ComplexMatrix Slope(ComplexMatrix steering) =>
        ComplexMatrix.Create(steering.Rows, steering.Columns, (r, n) => steering[r, n] * new Complex(0, -Math.PI * n));

    // Kaufman's Jacobian: each parameter's effect, less what a change of the fading absorbs.
    private (ComplexMatrix Hessian, ComplexMatrix Gradient, ComplexMatrix FadingShift) Linearise()
    {
        var slopes = AngleSlopes(_scaled, _problem.Whitener);
        for (int k = 0; k < _problem.Loose.Length; k++)
        {
            int l = _problem.Loose[k];
            var effect = Fading.Times(ComplexMatrix.Create(Paths, _departure.Columns, (r, j) => _departure[r, l] * _problem.Whitener[l, j]).RowKronecker(_arrival));
            effect.Data.CopyTo(ByParameter(slopes).Row(2 * (Paths + k)));
            Vectors.AddScaled(Complex.ImaginaryOne, effect.Data, ByParameter(slopes).Row((2 * (Paths + k)) + 1));
        }

        var fadingShift = slopes.TimesTranspose(Dual);
        var jacobian = ByParameter(slopes.Minus(fadingShift.Times(Atoms)));
        ComplexMatrix hessian = jacobian.RowGram(), gradient = new(_parameters.Length, 1);
        for (int k = 0; k < _parameters.Length; k++)
        {
            double stiffness = k < 2 * Paths ? 0 : _problem.Stiffness[(k / 2) - Paths];
            hessian[k, k] += stiffness;
            gradient[k, 0] = Vectors.Inner(jacobian.Row(k), Residual.Data).Real - (stiffness * _parameters[k]);
        }

        return (hessian, gradient, fadingShift);
    }

    // A row for each parameter and frame; those of the scales are left zero.
    private ComplexMatrix AngleSlopes(ComplexMatrix departure, ComplexMatrix whitener)
    {
        ComplexMatrix byArrival = departure.Times(whitener).RowKronecker(Slope(_arrival)), byDeparture = Slope(departure).Times(whitener).RowKronecker(_arrival);
        var slopes = new ComplexMatrix(_parameters.Length * Fading.Rows, Atoms.Columns);
        for (int r = 0; r < Paths; r++)
        {
            for (int i = 0; i < Fading.Rows; i++)
            {
                Vectors.AddScaled(Fading[i, r], byArrival.Row(r), slopes.Row((r * Fading.Rows) + i));
                Vectors.AddScaled(Fading[i, r], byDeparture.Row(r), slopes.Row(((Paths + r) * Fading.Rows) + i));
            }
        }

        return slopes;
    }

    private ComplexMatrix ByParameter(ComplexMatrix slopes) => new(_parameters.Length, Residual.Data.Length, slopes.Data);
}
