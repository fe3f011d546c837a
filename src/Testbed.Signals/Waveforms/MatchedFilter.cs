using System.Numerics;
using System.Runtime.InteropServices;

namespace Testbed.Signals;

/// <summary>All that turns a window of samples into symbols.</summary>
/// <param name="Start">The place of the first known symbol, in samples from the window's start.</param>
/// <param name="Step">Samples a symbol, clock offset included.</param>
/// <param name="Phase">The carrier's phase at the window's start, in cycles.</param>
/// <param name="Frequency">The carrier offset in cycles a sample.</param>
/// <param name="Gain">From shares of full scale to symbols.</param>
/// <param name="Dc">The DC offset of each channel.</param>
internal sealed record Cut(double Start, double Step, double Phase, double Frequency, double Gain, Complex[] Dc);

/// <summary>A polyphase matched filter in single precision that is evaluated only at the symbol instants. Not thread-safe.</summary>
internal sealed class MatchedFilter
{
    private const int PhasesPerSymbol = 1024;

    // Each tap stands twice, for I and for Q, so that a symbol is one dot product over interleaved samples.
    private readonly float[] _taps;
    private readonly int _phases, _width, _reach;
    private float[] _lanes = [];
    private int _channels, _laneLength;

    public MatchedFilter(Pulse pulse, double samplesPerSymbol)
    {
        _phases = (int)Math.Ceiling(PhasesPerSymbol / samplesPerSymbol);
        _reach = (int)Math.Ceiling(pulse.Tail * samplesPerSymbol);
        int pair = 2 * Vector<float>.Count;
        _width = ((4 * _reach) + 4 + pair - 1) / pair * pair;
        _taps = new float[(_phases + 1) * _width];
        for (int i = 0; i < _taps.Length; i += 2)
        {
            double offset = (i % _width / 2) - _reach - ((double)(i / _width) / _phases);
            _taps[i] = _taps[i + 1] = (float)(pulse.At(offset / samplesPerSymbol) / samplesPerSymbol);
        }
    }

    /// <summary>Splits a window into channels, and takes off the DC offset and the carrier.</summary>
    public void Load(ReadOnlySpan<float> window, Cut cut)
    {
        var samples = MemoryMarshal.Cast<float, Vector2>(window);
        _channels = cut.Dc.Length;
        int count = samples.Length / _channels;
        _laneLength = (2 * count) + (2 * _width);
        if (_lanes.Length < _laneLength * _channels)
        {
            _lanes = new float[_laneLength * _channels];
        }

        var turn = Complex.FromPolarCoordinates(1, -Math.Tau * cut.Frequency);
        for (int m = 0; m < _channels; m++)
        {
            // Zeros on both sides let the filter reach past the window.
            var lane = _lanes.AsSpan(m * _laneLength, _laneLength);
            lane[.._width].Clear();
            lane[^_width..].Clear();
            var target = MemoryMarshal.Cast<float, Vector2>(lane[_width..^_width]);
            var dc = new Vector2((float)cut.Dc[m].Real, (float)cut.Dc[m].Imaginary);
            var carrier = Complex.FromPolarCoordinates(1, -Math.Tau * cut.Phase);
            for (int n = 0; n < target.Length; n++, carrier *= turn)
            {
                var x = samples[(n * _channels) + m] - dc;
                target[n] = (x * (float)carrier.Real) + (new Vector2(-x.Y, x.X) * (float)carrier.Imaginary);
            }
        }
    }

    /// <summary>The M×<paramref name="count"/> symbols of the loaded window, from its symbol <paramref name="first"/> on.</summary>
    public ComplexMatrix Symbols(Cut cut, int first, int count)
    {
        var symbols = new ComplexMatrix(_channels, count);
        var even = Vector.Equals(Vector<int>.Indices & Vector<int>.One, Vector<int>.Zero).As<int, float>();
        for (int n = 0; n < count; n++)
        {
            double at = cut.Start + ((first + n) * cut.Step), whole = Math.Floor(at);
            var taps = MemoryMarshal.Cast<float, Vector<float>>(_taps.AsSpan((int)(((at - whole) * _phases) + 0.5) * _width, _width));
            int offset = _width + (2 * ((int)whole - _reach));
            for (int m = 0; m < _channels; m++)
            {
                var samples = MemoryMarshal.Cast<float, Vector<float>>(_lanes.AsSpan((m * _laneLength) + offset, _width));
                Vector<float> a = default, b = default;
                for (int i = 0; i < taps.Length; i += 2)
                {
                    a = Vector.MultiplyAddEstimate(taps[i], samples[i], a);
                    b = Vector.MultiplyAddEstimate(taps[i + 1], samples[i + 1], b);
                }

                a += b;
                symbols[m, n] = new Complex(Vector.Sum(a & even) * cut.Gain, Vector.Sum(Vector.AndNot(a, even)) * cut.Gain);
            }
        }

        return symbols;
    }

    /// <summary>The mean of each channel.</summary>
    public static Complex[] Mean(ReadOnlySpan<float> window, int channels)
    {
        var mean = new Complex[channels];
        for (int i = 0; i < window.Length;)
        {
            for (int m = 0; m < channels; m++, i += 2)
            {
                mean[m] += new Complex(window[i], window[i + 1]);
            }
        }

        Vectors.Scale(mean, 2.0 * channels / window.Length);
        return mean;
    }
}
