using System.Numerics;
using MathNet.Numerics;

namespace Testbed.Simulation;

/// <summary>A channel as a filter on samples.</summary>
/// <param name="Taps">An M×L matrix for each sample of delay.</param>
/// <param name="Lead">The taps before the delay zero.</param>
internal sealed record ImpulseResponse(ComplexMatrix[] Taps, int Lead)
{
    // The response is right up to 3/8 of the sample rate and falls smoothly beyond, so that it rings for only so many samples.
    private const int Ringing = 24, MostTaps = 1 << 14;
    private const double Edge = 0.44, EdgeWidth = 0.028;

    public static ImpulseResponse Flat(ComplexMatrix channel) => new([channel], 0);

    /// <summary>The filter of a channel whose delays, whole or not, lie within so many samples.</summary>
    /// <param name="spreadSamples">The longest delay.</param>
    /// <param name="sweep">The channel at each of some frequencies, in cycles a sample.</param>
    public static ImpulseResponse Of(double spreadSamples, Func<double[], ComplexMatrix[]> sweep)
    {
        int length = spreadSamples + (2 * Ringing) <= MostTaps
            ? (int)BitOperations.RoundUpToPowerOf2((uint)(spreadSamples + (2 * Ringing)))
            : throw new BadInputException($"Echoes of {spreadSamples:F0} samples are too long to simulate.", "Lower the channel's delays or the sample rate.");

        // With the frequencies mirrored, the forward transform is the inverse one.
        double[] frequencies = [.. Enumerable.Range(0, length).Select(i => (double)(i <= length / 2 ? -i : length - i) / length)];
        double[] taper = Array.ConvertAll(frequencies, cycles => SpecialFunctions.Erfc((Math.Abs(cycles) - Edge) / EdgeWidth) / (2 * length));
        var (channels, fft, scratch) = (sweep(frequencies), new Fft(length), new Complex[length]);
        var taps = Array.ConvertAll(channels, channel => new ComplexMatrix(channel.Rows, channel.Columns));
        for (int link = 0; link < taps[0].Data.Length; link++)
        {
            var response = fft.Transform(channels.Zip(taper, (channel, gain) => channel.Data[link] * gain).ToArray(), scratch);
            for (int k = 0; k < length; k++)
            {
                taps[k].Data[link] = response[(k - Ringing + length) % length];
            }
        }

        return new(taps, Ringing);
    }

    /// <summary>Adds what is heard at the samples <paramref name="from"/> … <paramref name="until"/>; each antenna has a row.</summary>
    public void Apply(ComplexMatrix sent, ComplexMatrix heard, int from, int until)
    {
        foreach (var (k, tap) in Taps.Index())
        {
            int delay = k - Lead, first = Math.Max(from, delay), count = Math.Min(until, sent.Columns + delay) - first;
            for (int link = 0; link < tap.Data.Length && count > 0; link++)
            {
                var (m, l) = Math.DivRem(link, tap.Columns);
                Vectors.AddScaled(tap.Data[link], sent.Row(l).Slice(first - delay, count), heard.Row(m)[first..]);
            }
        }
    }
}
