namespace Testbed.Numerics;

/// <summary>
/// The record of an iterative fit, which also ends it. The fit says after each iteration whether it has settled, since
/// the published ones have rules of their own; a fit that reaches the limit first has not converged.
/// </summary>
internal sealed class IterationLog(double tolerance, int maxIterations)
{
    /// <summary>Residuals come from a difference of energies, so a smaller share of the energy than this is rounding error.</summary>
    public const double ResidualFloor = 1e-14;

    // A gain this small that no longer falls is rounding error, once the fit is exact.
    private const double Stalled = 1e-4;
    private readonly List<double> _residuals = [];
    private double _previousGain = double.PositiveInfinity;

    public double Tolerance => tolerance;

    public bool Converged { get; set; }

    public int Count => _residuals.Count;

    /// <summary>The share of the energy left unexplained after each iteration.</summary>
    public IReadOnlyList<double> Residuals => _residuals;

    public bool Unfinished => !Converged && Count < maxIterations;

    public static IterationLog ClosedForm(bool solved = true) => new(0, 0) { Converged = solved };

    /// <summary>Records an iteration that left that much of the energy, and says whether another is needed.</summary>
    public bool Record(double residual, double energy, bool settled)
    {
        _residuals.Add(energy > 0 ? Math.Max(residual, 0) / energy : 1);
        Converged = settled;
        return Unfinished;
    }

    /// <summary>As <see cref="Record"/>, for a fit that has settled once the gains still to come are within the tolerance.</summary>
    /// <param name="gain">The fall of the error, on the scale of the tolerance.</param>
    /// <param name="residual">The share of the energy left unexplained.</param>
    public bool Continue(double gain, double residual)
    {
        // Under linear convergence, this much is still to come; a slow iteration must not pass for a finished one.
        double remaining = gain / Math.Max(1 - (gain / _previousGain), 0.01);
        bool stalled = gain >= _previousGain && gain < (residual <= 2 * ResidualFloor ? Stalled : 1e-14);
        _previousGain = gain;
        return Record(residual, 1, gain == 0 || remaining <= tolerance || stalled) && double.IsFinite(gain);
    }

    /// <summary>Puts the iterations of an earlier stage before those of this finished one.</summary>
    public void Prepend(IterationLog earlier) => _residuals.InsertRange(0, earlier._residuals);
}
