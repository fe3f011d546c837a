using System.Numerics;
using System.Numerics.Tensors;

namespace Testbed.Signals;

/// <summary>
/// Finds the leader without knowing delay or carrier offset. An offset moves the correlation peaks of the up-chirp
/// and the down-chirp in opposite directions, so their mean gives the delay and their distance the offset.
/// </summary>
internal sealed class LeaderSearch
{
    // The least share of a window's energy that a chirp must explain: −13 dB a symbol at four samples a symbol.
    private const double Threshold = 0.012;

    // Peaks lie this many symbols from their places at the largest carrier offset, a tenth of the symbol rate.
    private const int MaxShift = 70;
    private readonly ISampleSource _source;
    private readonly double _step;
    private readonly int _length;
    private readonly Fft _fft;
    private readonly Complex[] _up, _down, _scratch, _lane;
    private readonly float[] _window;
    private readonly double[] _match, _energyBefore;

    public LeaderSearch(Waveform waveform, ISampleSource source, double samplesPerSymbol)
    {
        (_source, _step) = (source, samplesPerSymbol);
        _length = (int)(Waveform.ChirpSymbols * samplesPerSymbol);
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)(3 * _length));
        Waveform.RefuseHuge(size, source.Channels);
        (_scratch, _lane, _match, _energyBefore) = (new Complex[size], new Complex[size], new double[size - _length], new double[size + 1]);
        _fft = new Fft(size);
        _window = new float[2 * size * source.Channels];
        var chirps = waveform.Chirps();
        _up = Template(chirps.Row(0)[..Waveform.ChirpSymbols], waveform.Pulse);
        _down = Template(chirps.Row(0)[Waveform.ChirpSymbols..], waveform.Pulse);
    }

    /// <summary>The largest I or Q value seen.</summary>
    public float Peak { get; private set; }

    /// <summary>Each place where the first chirp symbol may lie, with the carrier offset in cycles a sample.</summary>
    public IEnumerable<(double Start, double Frequency)> Candidates(long from, long until)
    {
        int edge = (int)(MaxShift * _step);
        for (long at = from; at < until; at += _match.Length - edge)
        {
            _source.Release(at - (long)((Waveform.LeaderGuard + (2 * MaxShift)) * _step));

            // A peak near the end may be a side lobe; the next window overlaps and decides.
            if (Strongest(at, _up, _match.Length) is { } up && up < at + _match.Length - (edge / 2)
                && Strongest(up + _length - (2 * edge), _down, 4 * edge) is { } down)
            {
                double apart = down - up - (Waveform.ChirpSymbols * _step);
                yield return (up + (apart / 2), Waveform.ChirpSweep * apart / (2 * Waveform.ChirpSymbols * _step * _step));
            }
        }
    }

    /// <summary>The offset, in cycles a symbol, of the tone that is left when the known symbols are taken off.</summary>
    public static double ResidualFrequency(ComplexMatrix heard, ComplexMatrix known)
    {
        const int Group = 16, Grid = 8;
        var sums = ComplexMatrix.Create(heard.Rows, heard.Columns / Group, (m, g) => Vectors.Inner(known.Row(0).Slice(g * Group, Group), heard.Row(m).Slice(g * Group, Group)));
        double best = 0;
        for (double spacing = 0.25 / heard.Columns; spacing > 1e-10; spacing /= Grid)
        {
            double centre = best;
            best = Enumerable.Range(-Grid, (2 * Grid) + 1).Select(i => centre + (i * spacing)).MaxBy(
                frequency => sums.Times(ComplexMatrix.Create(sums.Columns, 1, (g, _) => Complex.FromPolarCoordinates(1, -Math.Tau * frequency * g * Group))).Energy);
        }

        return best;
    }

    // The spectrum of a chirp of unit energy, scaled for the inverse transform.
    private Complex[] Template(ReadOnlySpan<Complex> symbols, Pulse pulse)
    {
        var template = new Complex[_scratch.Length];
        for (int i = 0; i < _length; i++)
        {
            int nearest = (int)(i / _step);
            for (int n = Math.Max(nearest - 3, 0); n <= Math.Min(nearest + 4, symbols.Length - 1); n++)
            {
                template[i] += symbols[n] * pulse.At((i / _step) - n);
            }
        }

        double scale = 1 / (Math.Sqrt(Vectors.Energy(template)) * template.Length);
        return Array.ConvertAll(_fft.Transform(template, _scratch).ToArray(), z => z * scale);
    }

    private long? Strongest(long from, Complex[] template, int places)
    {
        _source.Read(from, _window);
        Peak = Math.Max(Peak, Math.Abs(TensorPrimitives.MaxMagnitude<float>(_window)));
        int channels = _source.Channels;
        var dc = MatchedFilter.Mean(_window, channels);
        Array.Clear(_match);
        Array.Clear(_energyBefore);
        for (int m = 0; m < channels; m++)
        {
            double energy = 0;
            for (int n = 0; n < _lane.Length; n++)
            {
                int at = 2 * ((n * channels) + m);
                _lane[n] = new Complex(_window[at], _window[at + 1]) - dc[m];
                _energyBefore[n + 1] += energy += _lane[n].Power();
            }

            // The forward transform of the conjugate is the conjugate of the inverse, which has the same power.
            var spectrum = _fft.Transform(_lane, _scratch);
            for (int n = 0; n < _lane.Length; n++)
            {
                _lane[n] = Complex.Conjugate(spectrum[n]) * template[n];
            }

            var correlation = _fft.Transform(_lane, _scratch);
            for (int n = 0; n < places; n++)
            {
                _match[n] += correlation[n].Power();
            }
        }

        // Oversampling lets in noise that the filter will remove, so it lowers the share to ask for.
        int best = TensorPrimitives.IndexOfMax<double>(_match.AsSpan(0, places));
        return _match[best] > Threshold * Math.Min(1, 4 / _step) * (_energyBefore[best + _length] - _energyBefore[best]) ? from + best : null;
    }
}
