namespace Testbed.Receivers;

/// <summary>Finds the paths of a channel, and how many there are: each is seeded on a grid of angles, then all are refined.</summary>
/// <param name="problem">The channel.</param>
/// <param name="noiseSamples">The degrees of freedom behind the noise estimate.</param>
internal sealed class PathSearch(PathProblem problem, double noiseSamples)
{
    /// <summary>Paths that leave no more than this share of the channel describe it, even where the noise is lower still.</summary>
    public const double RoughFit = 0.01;

    private const int GridPerAntenna = 4, MostCounted = 12, MostRestarts = 40;
    private readonly MultipathShape _shape = problem.Shape;
    private readonly double[] _arrivalGrid = Grid(problem.Shape.ReceiveAntennas), _departureGrid = Grid(problem.Shape.TransmitAntennas);
    private readonly SeededRandom _random = new(0);
    private ComplexMatrix? _arrivalBeams, _departureBeams;

    /// <summary>The most paths that are counted: near the limit of identifiability any channel would fit.</summary>
    public int MostPaths => Math.Clamp((int)(2 * _shape.ChannelEntries / (3 * _shape.ParametersPerPath)), 1, MostCounted);

    /// <summary>The cost that a path fitted to noise, at the best of all angles, rarely removes.</summary>
    public double Threshold => problem.Noise * NoiseLimits.Energy(_shape.ParametersPerPath, Math.Sqrt(11 + (2 * Math.Log(_shape.ChannelEntries / _shape.Frames)))) * NoiseLimits.Slack(noiseSamples);

    /// <summary>Whether the fit leaves no more than noise.</summary>
    public bool Explains(PathFit fit) =>
        fit.Cost <= problem.Noise * NoiseLimits.Energy(_shape.ChannelEntries - (fit.Paths * _shape.ParametersPerPath), 4.5) * NoiseLimits.Slack(noiseSamples);

    public double Unexplained(PathFit fit) => fit.Cost / problem.Frames.Energy;

    /// <summary>The best fit with that many paths.</summary>
    public PathFit Fit(int paths)
    {
        PathFit Grow(Func<PathFit, PathFit> between)
        {
            var fit = Add(null, Scan(null));
            while (fit.Paths < paths)
            {
                fit = between(fit);
                fit = Add(fit, Scan(fit));
            }

            return fit.Refine();
        }

        // Paths that stand apart need refining only once, at the end.
        var quick = Grow(fit => fit);
        return Explains(quick) ? quick : Improve(Grow(fit => fit.Refine()) is var careful && careful.Cost < quick.Cost ? careful : quick);
    }

    /// <summary>The fewest paths that explain the channel or, failing that, fit it roughly; null when none do.</summary>
    public PathFit? Count()
    {
        List<PathFit> fits = [Add(null, Scan(null)).Refine()];
        while (fits[^1].Paths < MostPaths)
        {
            var peak = Scan(fits[^1]);
            bool enough = Explains(fits[^1]);
            if (enough && peak.Gain < 0.7 * Threshold)
            {
                break;
            }

            var more = Add(fits[^1], peak).Refine();
            if (enough && fits[^1].Cost - more.Cost < Threshold)
            {
                break;
            }

            fits.Add(more);
        }

        var fit = Improve(fits[^1]);
        if (!Explains(fit))
        {
            return fits.Find(rough => Unexplained(rough) <= RoughFit);
        }

        // A local minimum on the way up leaves paths that a better fit does not need. One path has no such minimum.
        while (fit.Paths > 2 && Improve(Without(fit, Weakest(fit)).Refine()) is var fewer && Explains(fewer) && fewer.Cost - fit.Cost < Threshold)
        {
            fit = fewer;
        }

        return fit;
    }

    private static int Weakest(PathFit fit) => Enumerable.Range(0, fit.Paths).MinBy(fit.Contribution);

    private static double[] Grid(int antennas) =>
        antennas == 1 ? [0] : [.. Enumerable.Range(0, GridPerAntenna * antennas).Select(g => (2.0 * g / (GridPerAntenna * antennas)) - 1)];

    private PathFit Without(PathFit fit, int path) =>
        PathFit.At(problem, [.. fit.ArrivalSines[..path], .. fit.ArrivalSines[(path + 1)..]], [.. fit.DepartureSines[..path], .. fit.DepartureSines[(path + 1)..]]);

    private PathFit Add(PathFit? fit, (double Arrival, double Departure, double Gain) peak) =>
        PathFit.At(problem, [.. fit is null ? [] : fit.ArrivalSines, peak.Arrival], [.. fit is null ? [] : fit.DepartureSines, peak.Departure]);

    // Small arrays with many paths have local minima. Large ones resolve their paths, and restarts cost more there.
    private PathFit Improve(PathFit fit)
    {
        int paths = fit.Paths;
        long attempts = paths == 1 ? 0 : Math.Clamp(2_000_000 / (_shape.ChannelEntries * paths * paths), 1, MostRestarts);
        var restarts = new Restarts<PathFit>();
        restarts.Offer(fit, fit.Cost);
        for (int attempt = 0; attempt < attempts && !Explains(restarts.Best); attempt++)
        {
            var other = attempt < paths && Without(restarts.Best, (Weakest(restarts.Best) + attempt) % paths).Refine() is var rest
                ? Add(rest, Scan(rest)).Refine()
                : PathFit.At(problem, Scatter(paths, _arrivalGrid), Scatter(paths, _departureGrid)).Refine();
            restarts.Offer(other, other.Cost);
        }

        return restarts.Best;
    }

    private double[] Scatter(int paths, double[] grid) => [.. Enumerable.Range(0, paths).Select(_ => grid.Length == 1 ? 0 : _random.Uniform(-1, 1))];

    // The gain of one more path is its match to the residual over its energy outside the paths already there.
    private (double Arrival, double Departure, double Gain) Scan(PathFit? fit)
    {
        var arrivals = _arrivalBeams ??= LinearArray.Steering(_arrivalGrid, _shape.ReceiveAntennas).Adjoint();
        var departures = _departureBeams ??= LinearArray.Steering(_departureGrid, _shape.TransmitAntennas).Times(problem.Whitener).Conjugate();
        ComplexMatrix half = new(departures.Rows, arrivals.Rows), beams = new(departures.Rows, arrivals.Columns);
        Complex[] match = new Complex[beams.Data.Length], inside = new Complex[match.Length];
        Complex[] Beams(ReadOnlySpan<Complex> row)
        {
            RowCombination.Multiply(LeftFactor.Of(departures.Data, departures.Rows, departures.Columns), row, half.Data, half.Columns);
            return half.Times(arrivals, beams).Data;
        }

        for (int i = 0; i < _shape.Frames; i++)
        {
            Vectors.Multiply(Beams((fit?.Residual ?? problem.Frames).Row(i)), beams.Data, match, conjugate: true, add: true);
        }

        for (int r = 0; r < fit?.Paths; r++)
        {
            Complex[] atom = [.. Beams(fit.Atoms.Row(r))];
            Vectors.Multiply(atom, Beams(fit.Dual.Conjugate().Row(r)), inside, conjugate: true, add: true);
        }

        (double Arrival, double Departure, double Gain) best = (0, 0, -1);
        for (int d = 0, g = 0; d < _departureGrid.Length; d++)
        {
            double energy = Vectors.Energy(departures.Row(d)) * _shape.ReceiveAntennas;
            for (int a = 0; a < _arrivalGrid.Length; a++, g++)
            {
                double gain = match[g].Real / double.MaxNative(energy - inside[g].Real, 1e-3 * energy);
                best = gain > best.Gain ? (_arrivalGrid[a], _departureGrid[d], gain) : best;
            }
        }

        return best;
    }
}
