namespace Testbed.Procedures;

/// <summary>
/// Power over the turntable's angle, under each of the first patterns and under the strongest at each angle.
/// </summary>
internal sealed class RadiationPattern(IReadOnlyList<double> anglesDeg, int patterns, int repeats)
{
    private readonly double[,] _first = new double[Math.Min(patterns, Charts.MostCurves - 1), anglesDeg.Count];
    private readonly double[] _strongest = new double[anglesDeg.Count];
    private double _power;
    private int _count;

    public IReadOnlyList<Curve> Curves =>
    [
        .. Enumerable.Range(0, _first.GetLength(0)).Select(
            pattern => new Curve($"pattern {pattern + 1}", Points(angle => _first[pattern, angle]))),
        .. patterns > _first.GetLength(0)
            ? [new Curve($"strongest of all {patterns}", Points(angle => _strongest[angle]), Reference: true)]
            : Array.Empty<Curve>(),
    ];

    /// <summary>The next reading: repeats first, then patterns, then angles.</summary>
    public void Add(double powerDb)
    {
        _power += Decibels.ToPower(powerDb) / repeats;
        if (++_count % repeats == 0)
        {
            var (angle, pattern) = Math.DivRem((_count / repeats) - 1, patterns);
            if (pattern < _first.GetLength(0))
            {
                _first[pattern, angle] = _power;
            }

            (_strongest[angle], _power) = (Math.Max(_strongest[angle], _power), 0);
        }
    }

    private CurvePoint[] Points(Func<int, double> power) =>
    [
        .. anglesDeg.Select((angleDeg, angle) => new CurvePoint(angleDeg, Decibels.FromPower(power(angle))))
            .OrderBy(at => at.X),
    ];
}
