namespace Testbed.Procedures;

/// <summary>Many values as a curve of at most a few hundred points, each the mean of its neighbours with their least and greatest.</summary>
internal sealed class Thinned
{
    private const int MostPoints = 400;

    private List<Bin> _bins = [];
    private int _width = 1;

    public IReadOnlyList<CurvePoint> Points => [.. _bins.Select(bin =>
        new CurvePoint(bin.X / bin.Count, Decibels.FromPower(bin.Sum / bin.Count), Decibels.FromPower(bin.Least), Decibels.FromPower(bin.Most)))];

    public void Add(double x, double power)
    {
        var one = new Bin(1, x, power, power, power);
        if (_bins is [.., var last] && last.Count < _width)
        {
            _bins[^1] = last.With(one);
            return;
        }

        if (_bins.Count == MostPoints)
        {
            (_bins, _width) = ([.. _bins.Chunk(2).Select(pair => pair[0].With(pair[1]))], 2 * _width);
        }

        _bins.Add(one);
    }

    private readonly record struct Bin(int Count, double X, double Sum, double Least, double Most)
    {
        public Bin With(Bin other) => new(Count + other.Count, X + other.X, Sum + other.Sum, Math.Min(Least, other.Least), Math.Max(Most, other.Most));
    }
}

/// <summary>What the result and the report say of a measurement, gathered as its readings pass. Powers are linear.</summary>
internal sealed class ReadingSummary(int repeats)
{
    private double[] _spectrum = [];
    private double _power, _last, _first = double.PositiveInfinity;
    private (double Least, double Most)? _drift;
    private int _count;

    public Thinned ByPattern { get; } = new();

    public Thinned ByTime { get; } = new();

    public int Patterns => _count / repeats;

    public double Seconds => _last - _first;

    public double MeanPower { get; private set; }

    public (int Pattern, double Power, string Text) Strongest { get; private set; } = (0, double.NegativeInfinity, "");

    public (int Pattern, double Power, string Text) Weakest { get; private set; } = (0, double.PositiveInfinity, "");

    public double? DriftSpanDb => _drift?.Most - _drift?.Least;

    /// <summary>The power at each frequency: the mean over all patterns, and under the strongest and the weakest.</summary>
    public (double[] Mean, double[] Strongest, double[] Weakest) Spectra { get; private set; } = ([], [], []);

    public void Add(string pattern, double powerDb, double seconds, ComplexArray? response, Complex? drift)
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
            EndPattern(Patterns - 1, pattern);
        }
    }

    private void EndPattern(int pattern, string text)
    {
        ByPattern.Add(pattern + 1, _power);
        MeanPower += (_power - MeanPower) / Patterns;
        var (stronger, weaker) = (_power > Strongest.Power, _power < Weakest.Power);
        (Strongest, Weakest) = (stronger ? (pattern, _power, text) : Strongest, weaker ? (pattern, _power, text) : Weakest);
        Spectra = (
            [.. _spectrum.Select((power, f) => double.Lerp(Spectra.Mean.ElementAtOrDefault(f), power, 1.0 / Patterns))],
            stronger ? _spectrum : Spectra.Strongest,
            weaker ? _spectrum : Spectra.Weakest);
        (_power, _spectrum) = (0, []);
    }
}
