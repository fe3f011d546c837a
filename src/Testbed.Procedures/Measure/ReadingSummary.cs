namespace Testbed.Procedures;

/// <summary>Many values as a curve of at most a few hundred points, each the mean of its neighbours with their least and greatest.</summary>
internal sealed class Thinned(int count)
{
    private const int MostPoints = 400;

    private readonly (int Count, double X, double Sum, double Least, double Most)[] _bins = new (int, double, double, double, double)[Math.Min(count, MostPoints)];
    private long _added;

    public IReadOnlyList<CurvePoint> Points => [.. _bins.Select(bin =>
        new CurvePoint(bin.X / bin.Count, Decibels.FromPower(bin.Sum / bin.Count), Decibels.FromPower(bin.Least), Decibels.FromPower(bin.Most)))];

    public void Add(double x, double power)
    {
        ref var bin = ref _bins[_added++ * _bins.Length / count];
        bin = (bin.Count + 1, bin.X + x, bin.Sum + power, bin.Count == 0 ? power : Math.Min(bin.Least, power), Math.Max(bin.Most, power));
    }
}

/// <summary>What the result and the report say of a measurement, gathered as its readings pass. Powers are linear.</summary>
internal sealed class ReadingSummary(int patterns, int repeats)
{
    private double[] _spectrum = [];
    private double _power, _last, _first = double.PositiveInfinity;
    private (double Least, double Most)? _drift;
    private int _count;

    public Thinned ByPattern { get; } = new(patterns);

    public Thinned ByTime { get; } = new(patterns * repeats);

    public double Seconds => _last - _first;

    public double MeanPower { get; private set; }

    public (int Pattern, double Power) Strongest { get; private set; } = (0, double.NegativeInfinity);

    public (int Pattern, double Power) Weakest { get; private set; } = (0, double.PositiveInfinity);

    public double? DriftSpanDb => _drift?.Most - _drift?.Least;

    /// <summary>The power at each frequency: the mean over all patterns, and under the strongest and the weakest.</summary>
    public (double[] Mean, double[] Strongest, double[] Weakest) Spectra { get; private set; } = ([], [], []);

    public void Add(double powerDb, double seconds, ComplexArray? response, Complex? drift)
    {
        // A reading that was taken again is later than its neighbours.
        (_first, _last) = (Math.Min(_first, seconds), Math.Max(_last, seconds));
        ByTime.Add(seconds, Decibels.ToPower(powerDb));
        _power += Decibels.ToPower(powerDb) / repeats;
        if (drift is { } log && Decibels.FromPower(Math.Exp(2 * log.Real)) is var driftDb)
        {
            _drift = (Math.Min(_drift?.Least ?? driftDb, driftDb), Math.Max(_drift?.Most ?? driftDb, driftDb));
        }

        if (response?.AsMatrix() is { Rows: > 1 } rows)
        {
            _spectrum = [.. Enumerable.Range(0, rows.Rows).Select(f => _spectrum.ElementAtOrDefault(f) + (Vectors.Energy(rows.Row(f)) / repeats))];
        }

        if (++_count % repeats == 0)
        {
            EndPattern((_count / repeats) - 1);
        }
    }

    private void EndPattern(int pattern)
    {
        ByPattern.Add(pattern + 1, _power);
        MeanPower += _power / patterns;
        var (stronger, weaker) = (_power > Strongest.Power, _power < Weakest.Power);
        (Strongest, Weakest) = (stronger ? (pattern, _power) : Strongest, weaker ? (pattern, _power) : Weakest);
        Spectra = (
            [.. _spectrum.Select((power, f) => Spectra.Mean.ElementAtOrDefault(f) + (power / patterns))],
            stronger ? _spectrum : Spectra.Strongest,
            weaker ? _spectrum : Spectra.Weakest);
        (_power, _spectrum) = (0, []);
    }
}
