using System.Buffers.Binary;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>One of SigMF's complex data types. Integers are scaled so that full scale is 1.</summary>
/// <param name="Kind">f, i or u.</param>
/// <param name="Bits">The bits of I, and of Q.</param>
/// <param name="BigEndian">The byte order.</param>
internal sealed record SampleFormat(char Kind, int Bits, bool BigEndian = false)
{
    private static readonly SampleFormat[] Known = [new('f', 32), new('f', 64), new('i', 32), new('i', 16), new('i', 8), new('u', 32), new('u', 16), new('u', 8)];

    public static SampleFormat Float32 => Known[0];

    public string Name => $"c{Kind}{Bits}{(Bits == 8 ? "" : BigEndian ? "_be" : "_le")}";

    /// <summary>The bytes of I, or of Q.</summary>
    public int ValueBytes => Bits / 8;

    private double FullScale => Kind == 'f' ? 1 : Math.Pow(2, Bits - 1);

    private double Zero => Kind == 'u' ? FullScale - 0.5 : 0;

    /// <summary>Reads names such as cf32_le, ci16_be and cu8; without a byte order it is little-endian.</summary>
    public static SampleFormat Parse(string name, string source)
    {
        string text = name.Trim().ToLowerInvariant();
        bool big = text.EndsWith("_be", StringComparison.Ordinal);
        text = big || text.EndsWith("_le", StringComparison.Ordinal) ? text[..^3] : text;
        return Array.Find(Known, format => text == $"c{format.Kind}{format.Bits}") is { } found
            ? found with { BigEndian = big && found.Bits > 8 }
            : throw new BadInputException(
                $"{source}: the sample format '{TextFile.Excerpt(name)}' is {(text.StartsWith('r') ? "real, and I and Q are needed" : "unknown")}.",
                "Use cf32, cf64, ci32, ci16, ci8, cu32, cu16 or cu8, with _le or _be for the byte order.");
    }

    /// <summary>Converts stored values, which it may reorder in place.</summary>
    public void Decode(Span<byte> bytes, Span<float> values)
    {
        Swap(bytes);
        switch (Kind, Bits)
        {
            case ('f', 32):
                Decode<float>(bytes, values);
                break;
            case ('f', 64):
                Decode<double>(bytes, values);
                break;
            case ('i', 32):
                Decode<int>(bytes, values);
                break;
            case ('i', 16):
                Decode<short>(bytes, values);
                break;
            case ('i', 8):
                Decode<sbyte>(bytes, values);
                break;
            case ('u', 32):
                Decode<uint>(bytes, values);
                break;
            case ('u', 16):
                Decode<ushort>(bytes, values);
                break;
            default:
                Decode<byte>(bytes, values);
                break;
        }
    }

    public byte[] Encode(ReadOnlySpan<float> values)
    {
        byte[] bytes = (Kind, Bits) switch
        {
            ('f', 32) => MemoryMarshal.AsBytes(values).ToArray(),
            ('f', 64) => Encode<double>(values),
            ('i', 32) => Encode<int>(values),
            ('i', 16) => Encode<short>(values),
            ('i', 8) => Encode<sbyte>(values),
            ('u', 32) => Encode<uint>(values),
            ('u', 16) => Encode<ushort>(values),
            _ => Encode<byte>(values),
        };
        Swap(bytes);
        return bytes;
    }

    private void Decode<T>(ReadOnlySpan<byte> bytes, Span<float> values)
        where T : struct, INumberBase<T>
    {
        TensorPrimitives.ConvertTruncating(MemoryMarshal.Cast<byte, T>(bytes), values);
        if (Kind != 'f')
        {
            TensorPrimitives.Subtract(values, (float)Zero, values);
            TensorPrimitives.Multiply(values, (float)(1 / FullScale), values);
        }
    }

    private byte[] Encode<T>(ReadOnlySpan<float> values)
        where T : struct, INumberBase<T>
    {
        byte[] bytes = new byte[values.Length * ValueBytes];
        var stored = MemoryMarshal.Cast<byte, T>(bytes.AsSpan());
        var (scale, zero) = (FullScale, Zero);
        for (int i = 0; i < values.Length; i++)
        {
            stored[i] = T.CreateSaturating(Kind == 'f' ? values[i] : Math.Round((values[i] * scale) + zero));
        }

        return bytes;
    }

    private void Swap(Span<byte> bytes)
    {
        switch (BigEndian == BitConverter.IsLittleEndian ? Bits : 0)
        {
            case 16:
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, short>(bytes), MemoryMarshal.Cast<byte, short>(bytes));
                break;
            case 32:
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, int>(bytes), MemoryMarshal.Cast<byte, int>(bytes));
                break;
            case 64:
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, long>(bytes), MemoryMarshal.Cast<byte, long>(bytes));
                break;
        }
    }
}
