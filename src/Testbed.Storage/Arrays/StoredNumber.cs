using System.Runtime.InteropServices;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>The parts of each complex value that a run of stored numbers holds.</summary>
internal enum ValueParts
{
    Real,
    Imaginary,
    Interleaved,
}

/// <summary>How a file stores one real number.</summary>
/// <param name="Code">As in NumPy: f for floating point, i for signed, u for unsigned.</param>
/// <param name="Bytes">1, 2, 4 or 8.</param>
/// <param name="BigEndian">The byte order.</param>
internal readonly record struct StoredNumber(char Code, int Bytes, bool BigEndian = false)
{
    private const int ChunkValues = 4096;

    public static StoredNumber Double => new('f', 8);

    public bool IsKnown => (Code, Bytes) is ('f', 2 or 4 or 8) or ('i' or 'u', 1 or 2 or 4 or 8);

    /// <summary>The 64-bit integer that an array needs because a double would round some of it; else null.</summary>
    public static StoredNumber? Exact(ComplexArray array) =>
        array.Kind != NumberKind.Whole || Array.TrueForAll(array.Data, value => Math.Abs(value.Real) < 1L << 53) ? null
        : new(Array.Exists(array.Data, value => Integer(value) > long.MaxValue) ? 'u' : 'i', 8);

    /// <summary>
    /// Fills an array from a stream, a chunk at a time. What a double rounds off a whole number beyond 2⁵³, such as a time in
    /// nanoseconds, is kept as the imaginary part, so that <see cref="Write"/> gives the number back.
    /// </summary>
    public void Read(Stream stream, ComplexArray array, ValueParts parts, bool columnMajor)
    {
        var (first, width) = Layout(parts);
        if (this == Double && width == 2 && !columnMajor)
        {
            for (int done = 0; done < array.Data.Length; done += 16 * ChunkValues)
            {
                stream.ReadExactly(MemoryMarshal.AsBytes(array.Data.AsSpan(done, Math.Min(16 * ChunkValues, array.Data.Length - done))));
            }

            return;
        }

        var target = MemoryMarshal.Cast<Complex, double>(array.Data.AsSpan());
        var cursor = new ArrayCursor(array.Shape, columnMajor);
        bool wide = array.Kind == NumberKind.Whole && Code != 'f' && Bytes == 8;
        byte[] buffer = new byte[Math.Min(ChunkValues, array.Data.Length) * width * Bytes];
        for (int done = 0; done < array.Data.Length; done += ChunkValues)
        {
            var chunk = buffer.AsSpan(0, Math.Min(ChunkValues, array.Data.Length - done) * width * Bytes);
            stream.ReadExactly(chunk);
            for (int at = 0; at < chunk.Length;)
            {
                for (int part = 0, to = (2 * cursor.Next()) + first; part < width; part++, at += Bytes)
                {
                    var bytes = chunk.Slice(at, Bytes);
                    target[to + part] = Decode(bytes);
                    if (wide && Math.Abs(target[to]) >= 1L << 53)
                    {
                        Int128 exact = Code == 'u' ? MemoryMarshal.Read<ulong>(bytes) : (Int128)MemoryMarshal.Read<long>(bytes);
                        target[to + 1] = (double)(exact - (Int128)target[to]);
                    }
                }
            }
        }
    }

    /// <summary>Writes little-endian numbers of 8 bytes.</summary>
    public void Write(Stream stream, ComplexArray array, ValueParts parts, bool columnMajor)
    {
        var (first, width) = Layout(parts);
        var values = MemoryMarshal.Cast<Complex, double>(array.Data.AsSpan());
        var cursor = new ArrayCursor(array.Shape, columnMajor);
        long[] buffer = new long[Math.Min(ChunkValues, array.Data.Length) * width];
        for (int done = 0; done < array.Data.Length; done += ChunkValues)
        {
            var chunk = buffer.AsSpan(0, Math.Min(ChunkValues, array.Data.Length - done) * width);
            for (int at = 0; at < chunk.Length;)
            {
                for (int part = 0, from = (2 * cursor.Next()) + first; part < width; part++)
                {
                    chunk[at++] = Code == 'f' ? BitConverter.DoubleToInt64Bits(values[from + part]) : (long)Integer(array.Data[from / 2]);
                }
            }

            stream.Write(MemoryMarshal.AsBytes(chunk));
        }
    }

    /// <summary>One number; its bytes are swapped in place if need be.</summary>
    public double Decode(Span<byte> bytes)
    {
        if (BigEndian)
        {
            bytes.Reverse();
        }

        return (Code, Bytes) switch
        {
            ('f', 8) => MemoryMarshal.Read<double>(bytes),
            ('f', 4) => MemoryMarshal.Read<float>(bytes),
            ('f', _) => (double)MemoryMarshal.Read<Half>(bytes),
            ('i', 8) => MemoryMarshal.Read<long>(bytes),
            ('i', 4) => MemoryMarshal.Read<int>(bytes),
            ('i', 2) => MemoryMarshal.Read<short>(bytes),
            ('i', _) => (sbyte)bytes[0],
            (_, 8) => MemoryMarshal.Read<ulong>(bytes),
            (_, 4) => MemoryMarshal.Read<uint>(bytes),
            (_, 2) => MemoryMarshal.Read<ushort>(bytes),
            _ => bytes[0],
        };
    }

    private static Int128 Integer(Complex value) => (Int128)value.Real + (long)value.Imaginary;

    private static (int First, int Width) Layout(ValueParts parts) => (parts == ValueParts.Imaginary ? 1 : 0, parts == ValueParts.Interleaved ? 2 : 1);
}
