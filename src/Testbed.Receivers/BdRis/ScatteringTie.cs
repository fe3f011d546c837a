namespace Testbed.Receivers;

/// <summary>
/// H from training with several scattering matrices. The fit gives A_j = H·S_j·D for each, with one unknown scale an element
/// in the diagonal D. Only one D, up to a scale a group, lets a single H explain every A_j; and a scale a group
/// commutes with every scattering matrix that the surface can take.
/// </summary>
internal sealed class ScatteringTie
{
    // With a smaller gap between the best and the second-best scales, they are not determined.
    private const double LeastGap = 1e-6;
    private readonly int _group, _count;

    // Σ = [S_1 … S_J], and the projector onto its row space.
    private readonly ComplexMatrix _all, _projector;

    public ScatteringTie(IReadOnlyList<ComplexMatrix> scattering)
    {
        (_group, _count) = (scattering[0].Rows, scattering.Count);
        _all = ComplexMatrix.Create(_group, _count * _group, (a, b) => scattering[b / _group][a, b % _group]);
        _projector = _all.AdjointTimes(_all.TimesAdjoint(_all).SolveHermitian(_all));
    }

    /// <summary>Whether these scattering matrices determine H for a generic channel with that many antennas.</summary>
    public bool Determines(int antennas)
    {
        var columns = new SeededRandom(0).GaussianMatrix(antennas, _group).Times(_all);
        Normalise(columns);
        return new GramSpectrum(_all.TimesAdjoint(_all)).Rank == _group && (_group == 1 || Agreement(columns).HermitianEigen().Values[1] < 1 - LeastGap);
    }

    /// <summary>Finds H, and moves each element's scale from A to G so that A_j ≈ H·S_j.</summary>
    /// <param name="stacked">A_1 to A_J, one below the other; changed in place.</param>
    /// <param name="g">G with a row for each element; changed in place.</param>
    /// <param name="project">Whether to replace A and G by the nearest that one H explains, which removes noise.</param>
    /// <returns>H, and the share of the paths' energy that it cannot explain.</returns>
    public (ComplexMatrix H, double Misfit) Apply(ComplexMatrix stacked, ComplexMatrix g, bool project)
    {
        int antennas = stacked.Rows / _count;
        var h = new ComplexMatrix(antennas, stacked.Columns);
        double misfit = 0, energy = 0;
        for (int first = 0; first < stacked.Columns; first += _group)
        {
            // Each element is weighted by its incoming channel, so that the misfit is that of the cascaded paths.
            double[] weights = [.. Enumerable.Range(first, _group).Select(n => Math.Sqrt(Vectors.Energy(g.Row(n))))];
            var measured = ComplexMatrix.Create(antennas, _all.Columns, (m, b) => stacked[(b / _group * antennas) + m, first + (b % _group)] * weights[b % _group]);
            var (part, gains, error) = FitGroup(measured);
            (misfit, energy) = (misfit + error, energy + measured.Energy);
            var model = part.Times(_all);
            for (int n = 0; n < _group; n++)
            {
                Complex scale = weights[n] > 0 ? gains[n] / weights[n] : 0;
                h.SetColumn(first + n, part.Column(n));
                Vectors.Scale(g.Row(first + n), scale);
                for (int row = 0; row < stacked.Rows; row++)
                {
                    ref var entry = ref stacked[row, first + n];
                    entry = project || scale == 0 ? model[row % antennas, (row / antennas * _group) + n] : entry / scale;
                }
            }
        }

        return (h, energy > 0 ? misfit / energy : 0);
    }

    // Minimises ‖measured − H·Σ·diag(gains)‖², from the closed form that is exact without noise.
    private (ComplexMatrix H, Complex[] Gains, double Error) FitGroup(ComplexMatrix measured)
    {
        var unit = measured.Copy();
        Normalise(unit);
        var h = FitH(ScaleElements(unit, RankOne.DominantEigenvector(Agreement(unit))), _all);
        var gains = new Complex[_group];
        double error = double.PositiveInfinity;
        var progress = new IterationLog(tolerance: 1e-6, maxIterations: 201);
        while (true)
        {
            var model = h.Times(_all);
            for (int n = 0; n < _group; n++)
            {
                Complex[] fitted = Element(model, n);
                gains[n] = Vectors.Energy(fitted) is > 0 and var power ? Vectors.Inner(fitted, Element(measured, n)) / power : 0;
            }

            (double before, error) = (error, Vectors.DistanceSquared(measured.Data, ScaleElements(model, gains).Data));
            if (!progress.Record(error, measured.Energy, settled: !(before - error > progress.Tolerance * error)))
            {
                return (h, gains, error);
            }

            h = FitH(measured, ScaleElements(_all, gains));
        }

        static ComplexMatrix FitH(ComplexMatrix target, ComplexMatrix regressors) => regressors.Transpose().LeastSquares(target.Transpose()).Transpose();
    }

    // eᴴ·Agreement·e is the energy of the columns, each element's scaled by e, that one H explains.
    private ComplexMatrix Agreement(ComplexMatrix columns)
    {
        var overlaps = columns.Gram();
        var agreement = new ComplexMatrix(_group, _group);
        for (int a = 0; a < overlaps.Rows; a++)
        {
            for (int b = 0; b < overlaps.Rows; b++)
            {
                agreement[a % _group, b % _group] += overlaps[a, b] * _projector[b, a];
            }
        }

        return agreement;
    }

    // Gives each element's columns unit energy together.
    private void Normalise(ComplexMatrix columns)
    {
        Complex[] factors = [.. Enumerable.Range(0, _group).Select(n => Vectors.Energy(Element(columns, n)) is > 0 and var energy ? 1 / Math.Sqrt(energy) : Complex.Zero)];
        ScaleElements(columns, factors).Data.CopyTo(columns.Data, 0);
    }

    private ComplexMatrix ScaleElements(ComplexMatrix columns, Complex[] factors) =>
        ComplexMatrix.Create(columns.Rows, columns.Columns, (m, b) => columns[m, b] * factors[b % _group]);

    private Complex[] Element(ComplexMatrix columns, int n) => new ComplexMatrix(columns.Rows * _count, _group, columns.Data).Column(n);
}
