namespace Testbed.Numerics;
/// <summary>The stopping rule of an alternating fit, and its record.</summary>
internal sealed class IterationLog(double tolerance, int maxIterations)
{
    /// <summary>Residuals come from a difference of energies, so a smaller share of the energy than this is rounding error.</summary>
    public const double ResidualFloor = 1e-14;

    // A gain this small that no longer falls is rounding error, once the fit is exact.
    private const double Stalled = 1e-4;
    private readonly List<double> _residuals = [];
    private double _previous = double.PositiveInfinity;

    public bool Converged { get; private set; }

    /// <summary>The share of the energy left unexplained after each iteration.</summary>
    public IReadOnlyList<double> Residuals => _residuals;

    /// <summary>Records an iteration, and says whether another is needed.</summary>
    /// <param name="gain">The fall of the error, on the scale of the tolerance.</param>
    /// <param name="residual">The share of the energy left unexplained.</param>
    public bool Continue(double gain, double residual)
    {
        _residuals.Add(residual);

        // Under linear convergence, this much is still to come; a slow iteration must not pass for a finished one.
        double remaining = gain / Math.Max(1 - (gain / _previous), 0.01);
        Converged = gain == 0 || remaining <= tolerance || (gain >= _previous && gain < (residual <= 2 * ResidualFloor ? Stalled : 1e-14));
        _previous = gain;
        return !Converged && double.IsFinite(gain) && _residuals.Count < maxIterations;
    }
}
