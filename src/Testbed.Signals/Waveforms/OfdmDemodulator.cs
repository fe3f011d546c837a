using System.Numerics;
using System.Runtime.InteropServices;

namespace Testbed.Signals;

/// <summary>
/// Reads OFDM bursts. A delay is part of a dispersive channel, so timing can only be measured against a channel that is
/// known: each reference is compared with the first, and the sample clock carries the timing through the blocks between.
/// </summary>
internal sealed class OfdmDemodulator : IDemodulator
{
    // The share of the prefix that is left for paths before the mean delay; echoes trail further than they lead.
    private const double Early = 0.375;

    // A reference that is less like the first than this has another channel, and says nothing about timing.
    private const double LeastLikeness = 0.8;

    // The leader's mean delay is trusted to this many samples, until a reference tells better.
    private const double LeaderTiming = 0.5;
    private readonly Waveform _waveform;
    private readonly OfdmModulator _ofdm;
    private readonly Fft _fft;
    private readonly Complex[] _carrier, _lane, _scratch, _factors;
    private readonly int[] _bins;

    // From the noise of a subcarrier's symbol to that of the single carrier's.
    private readonly double _toCarrier;
    private ReadOnlyMemory<float> _window;
    private (ComplexMatrix Channel, int Frame)? _expected;

    /// <param name="waveform">What was sent.</param>
    /// <param name="rate">The nominal number of received samples for each one sent.</param>
    public OfdmDemodulator(Waveform waveform, double rate)
    {
        (_waveform, _ofdm) = (waveform, waveform.Ofdm!);
        int size = (int)Math.Round(_ofdm.Size * rate);
        _fft = Math.Abs(size - (_ofdm.Size * rate)) < 1e-4 * size && Fft.Supports(size) && size > 2 * _ofdm.Places.Max(Math.Abs)
            ? new Fft(size)
            : throw new BadInputException(
                $"At {rate:G4} times the waveform's sample rate, an OFDM symbol has {_ofdm.Size * rate:G6} samples, which cannot be transformed.",
                "Record at radio.waveform.sampleRateHz or twice that, or resample to it.");
        (_carrier, _lane, _scratch, _factors) = (new Complex[size], new Complex[size], new Complex[size], new Complex[_ofdm.Places.Length]);
        _bins = Array.ConvertAll(_ofdm.Places, place => (place + size) % size);
        _toCarrier = waveform.NoiseGain / (waveform.Settings.SamplesPerSymbol * waveform.Scale * waveform.Scale);
    }

    public BurstFault TooDispersive { get; } = new(
        "the channel's echoes outlast the cyclic prefix, or the samples are distorted",
        "Raise radio.waveform.ofdm.prefixSamples, lower the gains, and check the number of channels.");

    public LeaderFit Settle(ReadOnlyMemory<float> window, Cut cut, (SyncSequence Sent, ComplexMatrix Heard) chirps, double? silence)
    {
        double lead = _waveform.ChirpSpan * cut.Step, period = (_ofdm.Size + _ofdm.Prefix) * Rate(cut);
        ComplexMatrix Heard()
        {
            Load(window, cut);
            return Symbols(cut with { Start = cut.Start + lead }, OfdmModulator.PreambleSerial, 0, OfdmModulator.PreambleSymbols);
        }

        // Neighbours give the offset up to 40% of a spacing, and symbols far apart give it finely.
        foreach (int apart in (int[])[1, 1, OfdmModulator.PreambleSymbols / 2])
        {
            var heard = Heard();
            var byTime = heard.Transpose();
            double turn = Vectors.Inner(byTime.Data.AsSpan(..^(apart * heard.Rows)), byTime.Data.AsSpan(apart * heard.Rows)).Phase;
            double slope = PhaseSlope.Mean(BySubcarrier(heard.TimesAdjoint(_ofdm.Preamble)), _ofdm.Places);
            cut = cut with
            {
                Frequency = cut.Frequency + (turn / (Math.Tau * apart * period)),
                Start = cut.Start - (Math.Clamp(slope / Math.Tau * _ofdm.Size, -_ofdm.Prefix, _ofdm.Prefix) * Rate(cut)),
            };
        }

        var fit = Fit(Heard(), _ofdm.Preamble) with { LateVariance = Math.Pow(LeaderTiming / cut.Step, 2) };
        return new(cut, fit, silence is { } noise ? Math.Max(fit.Noise - (1.5 * noise), 0) / fit.Power : 0);
    }

    public void Load(ReadOnlyMemory<float> window, Cut cut)
    {
        _window = window;
        Complex turn = Complex.FromPolarCoordinates(1, -Math.Tau * cut.Frequency), carrier = 1;
        for (int n = 0; n < _carrier.Length; n++, carrier *= turn)
        {
            _carrier[n] = carrier;
        }
    }

    public SyncFit Sync(Cut cut, Burst burst)
    {
        if (burst.Reference is not { } block)
        {
            return Fit(Symbols(cut, burst.Serial, 0, _ofdm.Sync.Columns), _ofdm.Sync);
        }

        var sync = _ofdm.Sync;
        var known = ComplexMatrix.Create(sync.Rows, sync.Columns + block.Columns, (l, t) => t < sync.Columns ? sync[l, t] : block[l, t - sync.Columns]);
        var fit = Fit(Symbols(cut, burst.Serial, 0, known.Columns), known);
        return fit.Heard ? Timed(fit, fit.Noise / _toCarrier * known.Rows / known.Energy, burst.Frame) : fit;
    }

    public ComplexMatrix Block(Cut cut, Burst burst) => Symbols(cut, burst.Serial, _ofdm.Sync.Columns, burst.Symbols);

    public void Expect(Complex[]? channel, int frame) =>
        _expected = channel is null ? null : (new ComplexMatrix(_bins.Length, channel.Length / _bins.Length, channel), frame);

    private double Rate(Cut cut) => cut.Step / _waveform.Settings.SamplesPerSymbol;

    private ComplexMatrix BySubcarrier(ComplexMatrix channel) => new(_bins.Length, channel.Data.Length / _bins.Length, channel.Data);

    private SyncFit Fit(ComplexMatrix heard, ComplexMatrix known)
    {
        double rowEnergy = known.Energy / known.Rows, energy = heard.Energy;
        var channel = heard.TimesAdjoint(known).Scaled(1 / rowEnergy);
        double explained = channel.Energy * rowEnergy, unknowns = channel.Data.Length, spare = heard.Data.Length - unknowns;
        double noise = Math.Max(energy - explained, 0) / spare;
        bool isHeard = explained > noise * (unknowns + (6 * Math.Sqrt(unknowns * (1 + (unknowns / spare)))) + 14);
        return new SyncFit(channel, 0, double.PositiveInfinity, _toCarrier * energy / heard.Data.Length, _toCarrier * noise, isHeard);
    }

    // The first reference, and any with a new channel, is on time by definition.
    private SyncFit Timed(SyncFit fit, double entryNoise, int frame)
    {
        var channel = BySubcarrier(fit.Channel);
        double Signal(ComplexMatrix values) => values.Energy - (entryNoise * values.Data.Length);
        var line = _expected is var (expected, ownFrame) && ownFrame == frame && expected.Data.Length == channel.Data.Length
            && PhaseSlope.Between(expected, channel, _ofdm.Places) is var found && found.Aligned * found.Aligned > LeastLikeness * Signal(expected) * Signal(channel)
            ? found
            : PhaseSlope.Between((_expected = (channel, frame)).Value.Channel, channel, _ofdm.Places);

        // Noise that meets noise adds to the error where the reference is weak.
        double symbolsPerRadian = _ofdm.Size / (Math.Tau * _waveform.Settings.SamplesPerSymbol);
        double variance = entryNoise / (2 * line.Leverage) * Math.Pow(channel.Energy / Signal(channel), 2);
        return fit with { Late = line.Slope * symbolsPerRadian, LateVariance = variance * symbolsPerRadian * symbolsPerRadian };
    }

    // (F·M)×count. A transform starts on a whole sample inside the prefix, and a slope of the phase makes up for the rest.
    private ComplexMatrix Symbols(Cut cut, long serial, int first, int count)
    {
        var samples = MemoryMarshal.Cast<float, Vector2>(_window.Span);
        int channels = cut.Dc.Length, size = _fft.Length;
        var symbols = new ComplexMatrix(_bins.Length * channels, count);
        for (int t = 0; t < count; t++)
        {
            double body = cut.Start + ((((first + t) * (double)(_ofdm.Size + _ofdm.Prefix)) + _ofdm.Prefix) * Rate(cut));
            int start = (int)Math.Clamp(Math.Round(body - (Early * _ofdm.Prefix * Rate(cut))), 0, (samples.Length / channels) - size);
            SetFactors(cut, start, start - body, _ofdm.Turns(serial, first + t));
            for (int m = 0; m < channels; m++)
            {
                var dc = cut.Dc[m];
                for (int n = 0, at = (start * channels) + m; n < size; n++, at += channels)
                {
                    _lane[n] = new Complex(samples[at].X - dc.Real, samples[at].Y - dc.Imaginary);
                }

                Vectors.Multiply(_lane, _carrier, _lane);
                var spectrum = _fft.Transform(_lane, _scratch);
                for (int f = 0, at = (m * count) + t; f < _bins.Length; f++, at += channels * count)
                {
                    symbols.Data[at] = spectrum[_bins[f]] * _factors[f];
                }
            }
        }

        return symbols;
    }

    private void SetFactors(Cut cut, int start, double offset, ReadOnlySpan<Complex> turns)
    {
        int place = _ofdm.Places[0];
        double gain = cut.Gain * _waveform.Scale / (_ofdm.Scale * _fft.Length), slope = -Math.Tau * offset / _fft.Length;
        var factor = Complex.FromPolarCoordinates(gain, (slope * place) - (Math.Tau * (cut.Phase + (cut.Frequency * start))));
        var step = Complex.FromPolarCoordinates(1, slope);
        for (int f = 0; f < _factors.Length; f++)
        {
            for (; place < _ofdm.Places[f]; place++)
            {
                factor *= step;
            }

            _factors[f] = factor;
        }

        Vectors.Multiply(_factors, turns, _factors, conjugate: true);
    }
}
