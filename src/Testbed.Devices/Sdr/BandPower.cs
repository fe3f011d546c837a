using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>The power of a tone or a band in received samples, from Welch's spectrum with a Hann window.</summary>
internal sealed class BandPower
{
    // A Hann window spreads a line over two bins each way.
    private const int Lobe = 2, LeastLength = 64, MostLength = 1 << 16, MostSamples = 1 << 24;
    private readonly Fft _fft;
    private readonly double[] _window;
    private readonly int _firstBin, _lastBin;
    private readonly bool _tone;

    public BandPower(SdrPowerSettings settings, double sampleRateHz)
    {
        _tone = settings.Of == PowerOf.Tone;
        double widthHz = settings.BandwidthHz
            ?? (_tone ? sampleRateHz / 20 : sampleRateHz - (2 * Math.Abs(settings.OffsetHz)));
        if (widthHz <= 0 || Math.Abs(settings.OffsetHz) + (widthHz / 2) > sampleRateHz / 2)
        {
            throw new BadInputException(
                FormattableString.Invariant($"The band reaches beyond the ±{sampleRateHz / 2:G6} Hz that are received."),
                "Lower radio.power.offsetHz or radio.power.bandwidthHz, or raise the sample rate.");
        }

        double samples = settings.DurationMs / 1000 * sampleRateHz,
            least = Math.Max(LeastLength, 4 * Lobe * sampleRateHz / widthHz);
        int length = 1 << (int)Math.Log2(Math.Clamp(samples, 1, MostLength));
        if (length < least || samples > MostSamples)
        {
            throw new BadInputException(
                FormattableString.Invariant(
                    $"A reading of {samples:0} samples is too {(length < least ? "short for so narrow a band" : "long")}."),
                length < least
                    ? "Raise radio.power.durationMs or radio.power.bandwidthHz."
                    : $"Lower radio.power.durationMs; the limit is {MostSamples} samples.");
        }

        (Samples, _fft) = ((int)samples, new Fft(length));
        _window = [.. Enumerable.Range(0, length).Select(i => Math.Pow(double.SinPi((i + 0.5) / length), 2))];
        _firstBin = (int)Math.Ceiling((settings.OffsetHz - (widthHz / 2)) / sampleRateHz * length);
        _lastBin = Math.Min(
            (int)Math.Floor((settings.OffsetHz + (widthHz / 2)) / sampleRateHz * length), _firstBin + length - 1);
    }

    /// <summary>The samples of each channel that one reading takes.</summary>
    public int Samples { get; }

    /// <summary>The power summed over the channels, where full scale is 1.</summary>
    /// <param name="samples">I and Q of each channel in turn, <see cref="Samples"/> times.</param>
    /// <param name="channels">The number of channels.</param>
    public double Of(ReadOnlySpan<float> samples, int channels)
    {
        double[] spectrum = Spectrum(samples, channels);
        double Sum(int first, int last) =>
            Enumerable.Range(first, last - first + 1).Sum(bin => spectrum[bin & (spectrum.Length - 1)]);
        if (!_tone)
        {
            return Sum(_firstBin, _lastBin);
        }

        int peak = Enumerable.Range(_firstBin, _lastBin - _firstBin + 1).MaxBy(
            bin => spectrum[bin & (spectrum.Length - 1)]);
        return Sum(peak - Lobe, peak + Lobe);
    }

    // Scaled so that the bins add up to the mean power. Segments overlap by half or more, and cover all samples.
    private double[] Spectrum(ReadOnlySpan<float> samples, int channels)
    {
        int length = _fft.Length, segments = 1 + (int)Math.Ceiling(2.0 * (Samples - length) / length);
        double scale = 1 / (segments * (double)length * _window.Sum(weight => weight * weight));
        double[] spectrum = new double[length];
        Complex[] values = new Complex[length], scratch = new Complex[length];
        for (int pass = 0; pass < segments * channels; pass++)
        {
            var (segment, channel) = Math.DivRem(pass, channels);
            int start = (int)((long)segment * (Samples - length) / Math.Max(segments - 1, 1));
            for (int i = 0; i < length; i++)
            {
                int at = 2 * (((start + i) * channels) + channel);
                values[i] = _window[i] * new Complex(samples[at], samples[at + 1]);
            }

            var bins = _fft.Transform(values, scratch);
            for (int bin = 0; bin < length; bin++)
            {
                spectrum[bin] += scale * bins[bin].Power();
            }
        }

        return spectrum;
    }
}
