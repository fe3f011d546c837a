using System.Numerics;

namespace Testbed.Receivers;

/// <summary>
/// The delays that a set of frequencies can tell apart, sampled at least twice as finely as it resolves them. Frequencies on
/// a lattice, with or without gaps, are transformed by an FFT, and any others by plain sums. Not thread-safe.
/// </summary>
internal sealed class DelayGrid
{
    private const int MostPlacesPerFrequency = 8;

    // In parts of the spacing; at the longest delay this turns a phase by 0.004 degrees.
    private const double LatticeTolerance = 1e-5;

    // Each frequency above the lowest, in spacings.
    private readonly double[] _places;
    private readonly double _spacingHz;
    private readonly Fft? _fft;
    private readonly Complex[] _work, _scratch;

    private DelayGrid(double[] places, double spacingHz, bool lattice)
    {
        (_places, _spacingHz) = (places, spacingHz);
        int least = 2 * (int)Math.Ceiling(places.Max());
        Count = lattice ? Enumerable.Range(Math.Max(least, 16), least + 1).First(IsFast) : least;
        _fft = lattice ? new Fft(Count) : null;
        _work = new Complex[lattice ? Count : places.Length];
        _scratch = lattice ? new Complex[Count] : AtomOf(1);

        static bool IsFast(int length) => length % 16 == 0 && (BitOperations.IsPow2(length) || (length % 3 == 0 && BitOperations.IsPow2(length / 3)));
    }

    public int Count { get; }

    // The last quarter of the grid stands for delays before zero.
    private int Early => Count / 4;

    /// <summary>Null for fewer than three different frequencies.</summary>
    public static DelayGrid? For(IReadOnlyList<double> frequenciesHz)
    {
        double[] sorted = [.. frequenciesHz.Distinct().Order()];
        if (sorted.Length < 3 || !double.IsFinite(sorted[^1] - sorted[0]))
        {
            return null;
        }

        double[] gaps = [.. sorted.Zip(sorted.Skip(1), (low, high) => high - low).Order()];
        double span = sorted[^1] - sorted[0], finest = span / (MostPlacesPerFrequency * sorted.Length);
        double[] Places(double spacing) => [.. frequenciesHz.Select(hz => (hz - sorted[0]) / spacing)];

        double step = span / Math.Round(span / gaps[0]);
        if (step >= finest && Places(step).All(place => Math.Abs(place - Math.Round(place)) < LatticeTolerance))
        {
            return new(Array.ConvertAll(Places(step), Math.Round), step, lattice: true);
        }

        step = Math.Max(gaps[gaps.Length / 2], finest);
        return new(Places(step), step, lattice: false);
    }

    public double DelaySeconds(int index) => Signed(index) / (Count * _spacingHz);

    /// <summary>What a path of that delay does at each frequency.</summary>
    public Complex[] Atom(int index) => AtomOf(Signed(index));

    /// <summary>into[g] = valuesᴴ·atom_g.</summary>
    public void Correlate(ReadOnlySpan<Complex> values, Span<Complex> into)
    {
        if (_fft is not null)
        {
            Array.Clear(_work);
            for (int f = 0; f < _places.Length; f++)
            {
                _work[(int)_places[f]] += values[f];
            }

            _fft.Transform(_work, _scratch, conjugate: true).CopyTo(into);
            return;
        }

        AtomOf(-Early).CopyTo(_work, 0);
        for (int delay = -Early; delay < Count - Early; delay++)
        {
            into[(delay + Count) % Count] = Vectors.Inner(values, _work);
            Vectors.Multiply(_work, _scratch, _work);
        }
    }

    /// <summary>The mean power of the columns of values[F,P] at each delay, in rising order, under a Hann window.</summary>
    public (double DelaySeconds, double Power)[] Profile(ComplexMatrix values)
    {
        double width = _places.Max() + 2;
        Complex[] window = Array.ConvertAll(_places, place => (Complex)Math.Pow(double.SinPi((place + 1) / width), 2));
        Complex[] response = new Complex[Count], sums = new Complex[Count];
        for (int column = 0; column < values.Columns; column++)
        {
            Complex[] tapered = values.Column(column);
            Vectors.Multiply(tapered, window, tapered);
            Correlate(tapered, response);
            ColumnWise.AddEnergies(response, [], sums);
        }

        double scale = 1 / (values.Columns * Math.Pow(window.Sum(weight => weight.Real), 2));
        return [.. sums.Select((sum, index) => (Delay: DelaySeconds(index), sum.Real * scale)).OrderBy(point => point.Delay)];
    }

    private int Signed(int index) => index < Count - Early ? index : index - Count;

    private Complex[] AtomOf(int delay) => Array.ConvertAll(_places, place =>
    {
        var (sin, cos) = double.SinCosPi(2 * place * delay / Count);
        return new Complex(cos, -sin);
    });
}
