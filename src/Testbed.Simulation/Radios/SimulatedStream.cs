namespace Testbed.Simulation;

/// <summary>
/// A cable from each transmit channel to its receive channel, between two imperfect radios. Time is the sample count,
/// and only the samples that are read are computed, so it is fast and the same seed gives the same samples.
/// </summary>
internal sealed class SimulatedStream : ISampleStream
{
    // The interpolator's taps on each side, and the samples that share one seed of noise.
    private const int Reach = 10, NoiseRun = 64;
    private readonly ImpairmentSettings _settings;
    private readonly SeededRandom _random, _events;
    private readonly List<(double Arrival, double Phase, float[] Samples)> _bursts = [];
    private readonly List<long> _dropped = [];
    private readonly Complex[] _dc;
    private readonly double _rate, _frequency, _noise;
    private double _delay, _phase;
    private long _queuedUntil;

    /// <param name="settings">The impairments.</param>
    /// <param name="waveform">The sample rate and the amplitude limit.</param>
    /// <param name="channels">M.</param>
    /// <param name="noiseVariance">The noise of one sample, on the scale of the transmitted ones.</param>
    /// <param name="random">The seed.</param>
    public SimulatedStream(ImpairmentSettings settings, WaveformSettings waveform, int channels, double noiseVariance, SeededRandom random)
    {
        (_settings, Channels, _noise, _random, _events) = (settings, channels, noiseVariance, random, random.Fork("stream"));
        _rate = 1 + (settings.ClockOffsetPpm * 1e-6);
        _frequency = settings.CarrierOffsetHz / waveform.SampleRateHz / _rate;
        _delay = settings.DelaySamples ?? _events.Uniform(100, 2000);
        _phase = _events.NextDouble();
        _dc = [.. Enumerable.Range(0, channels).Select(_ => settings.DcOffset * _events.Phasor())];
        Latency = (long)_delay + 1000;
        PathGain = Decibels.ToAmplitude(settings.GainDb) * Math.Min(1, (0.95 - settings.DcOffset) / (waveform.AmplitudeLimit + (5 * Math.Sqrt(noiseVariance))));
    }

    public int Channels { get; }

    public string Identity => "samples";

    public double PathGain { get; }

    public long Latency { get; }

    public long MaxLatency => 2 * Latency;

    public long NextSent => Math.Max(_queuedUntil, (long)((Received - _delay) / _rate) + Latency);

    public long Received { get; private set; }

    public void Open(CancellationToken cancellation) => cancellation.ThrowIfCancellationRequested();

    public long Send(float[] samples, long? at, BlockRequest block)
    {
        // A computer is never ready at the same moment twice.
        long start = at ?? NextSent + _events.Next(500), length = samples.Length / (2 * Channels);
        if (start < NextSent)
        {
            throw new BlockLostException($"A burst was ready {NextSent - start} samples after its time.", "Raise capture.dwellMs.");
        }

        if (_events.NextDouble() < _settings.SlipRate)
        {
            (_delay, _phase) = (_delay - Math.Ceiling(Math.Pow(1000, _events.NextDouble())), _events.NextDouble());
        }

        double arrival = (start * _rate) + _delay;
        if (_events.NextDouble() < _settings.DropRate)
        {
            _dropped.Add((long)arrival + (length / 2));
        }

        _bursts.Add((arrival, _phase, samples));
        _queuedUntil = start + length;
        return start;
    }

    public void Read(long from, Span<float> samples)
    {
        int count = samples.Length / (2 * Channels);
        Received = Math.Max(Received, from + count);
        if (_dropped.Exists(sample => sample >= from && sample < from + count))
        {
            throw new BlockLostException("Lost samples: the simulated stream dropped some.", "Lower radio.impairments.dropRate.");
        }

        var air = Noise(from, count);
        _bursts.ForEach(burst => Add(burst.Arrival - from, burst.Phase + (_frequency * from), burst.Samples, air));
        for (int i = 0; i < air.Length; i++)
        {
            Complex value = (air[i] * PathGain) + _dc[i % Channels];
            (samples[2 * i], samples[(2 * i) + 1]) = (Convert(value.Real), Convert(value.Imaginary));
        }
    }

    public void Release(long before)
    {
        _bursts.RemoveAll(burst => burst.Arrival + (burst.Samples.Length / (2 * Channels) * _rate) + Reach < before);
        _dropped.RemoveAll(sample => sample < before);
    }

    // What is not yet on the air goes with the next release.
    public void Silence() => _queuedUntil = 0;

    public void Dispose() => _bursts.Clear();

    private float Convert(double value)
    {
        double levels = _settings.ConverterBits is { } bits ? 1 << (bits - 1) : 0;
        return (float)Math.Clamp(levels > 0 ? Math.Round(value * levels) / levels : value, -1, 1);
    }

    // Seeded by place, so that samples read twice are the same.
    private Complex[] Noise(long from, int count)
    {
        long first = (long)Math.Floor((double)from / NoiseRun);
        int skip = (int)(from - (first * NoiseRun)), runs = (skip + count + NoiseRun - 1) / NoiseRun;
        var noise = new Complex[runs * NoiseRun * Channels];
        for (int run = 0; run < runs; run++)
        {
            _random.Fork("samples", first + run).AddNoise(noise.AsSpan(run * NoiseRun * Channels, NoiseRun * Channels), _noise);
        }

        return noise[(skip * Channels)..((skip + count) * Channels)];
    }

    // Resamples with a windowed sinc, which shares nothing with the receiver's filter.
    private void Add(double arrival, double phase, float[] burst, Complex[] air)
    {
        int length = burst.Length / (2 * Channels);
        double last = Math.Min(air.Length / Channels, arrival + (length * _rate));
        var sum = new Complex[Channels];
        for (long n = (long)Math.Max(0, Math.Ceiling(arrival)); n < last; n++)
        {
            double at = (n - arrival) / _rate, sine = double.SinPi(at) / Math.PI;
            Array.Clear(sum);
            for (int i = Math.Max(0, (int)at - Reach + 1); i <= Math.Min(length - 1, (int)at + Reach); i++)
            {
                double x = at - i, window = 1 - (x * x / (Reach * Reach));
                double tap = Math.Abs(x) < 1e-9 ? 1 : (i % 2 == 0 ? sine : -sine) / x * window * window * window * window;
                for (int m = 0, j = 2 * i * Channels; m < sum.Length; m++, j += 2)
                {
                    sum[m] += new Complex(burst[j] * tap, burst[j + 1] * tap);
                }
            }

            Vectors.AddScaled(Complex.FromPolarCoordinates(1, Math.Tau * Math.IEEERemainder(phase + (_frequency * n), 1)), sum, air.AsSpan((int)n * Channels));
        }
    }
}
