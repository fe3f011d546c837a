using System.Buffers.Binary;

namespace Testbed.Devices;

/// <summary>The wire forms of a sensed sample: a real and an imaginary part, each times 2^exponent.</summary>
internal static class SensedSamples
{
    public static int Size(SampleFormats format) => format == SampleFormats.Int16 ? 4 : 16;

    /// <summary>The exponent that makes the largest part fill the format.</summary>
    public static int Exponent(ReadOnlySpan<Complex> samples, SampleFormats format)
    {
        double peak = 0;
        foreach (var sample in format == SampleFormats.Int16 ? samples : [])
        {
            peak = Math.Max(peak, Math.Max(Math.Abs(sample.Real), Math.Abs(sample.Imaginary)));
        }

        return peak > 0 && double.IsFinite(peak) ? Math.ILogB(peak) - 14 : 0;
    }

    public static byte[] Encode(ReadOnlySpan<Complex> samples, SampleFormats format, int exponent)
    {
        int part = Size(format) / 2;
        byte[] bytes = new byte[2 * part * samples.Length];
        for (int i = 0; i < 2 * samples.Length; i++)
        {
            double value = Math.ScaleB(i % 2 == 0 ? samples[i / 2].Real : samples[i / 2].Imaginary, -exponent);
            if (format == SampleFormats.Int16)
            {
                BinaryPrimitives.WriteInt16LittleEndian(bytes.AsSpan(i * part), short.CreateSaturating(Math.Round(value)));
            }
            else
            {
                BinaryPrimitives.WriteDoubleLittleEndian(bytes.AsSpan(i * part), value);
            }
        }

        return bytes;
    }

    public static Complex Decode(ReadOnlySpan<byte> sample, SampleFormats format, int exponent) => format == SampleFormats.Int16
        ? new(Math.ScaleB(BinaryPrimitives.ReadInt16LittleEndian(sample), exponent), Math.ScaleB(BinaryPrimitives.ReadInt16LittleEndian(sample[2..]), exponent))
        : new(Math.ScaleB(BinaryPrimitives.ReadDoubleLittleEndian(sample), exponent), Math.ScaleB(BinaryPrimitives.ReadDoubleLittleEndian(sample[8..]), exponent));
}
