using System.Buffers.Binary;

namespace Testbed.Devices;

/// <summary>
/// The header that GNU Radio's ZeroMQ blocks put before the samples under "Pass Tags": 0x5FF0, version 1, the offset of
/// the first item and the number of tags, little-endian; then for each tag an offset and three big-endian PMT values.
/// </summary>
internal static class TagHeader
{
    public const int EmptyLength = 19;

    // A uniform vector's bytes an element, by its subtype: u8, s8, u16, s16, u32, s32, u64, s64, f32, f64, c32, c64.
    private static ReadOnlySpan<byte> ElementBytes => [1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16];

    private static ReadOnlySpan<byte> Magic => [0xF0, 0x5F, 0x01];

    public static void Write(Span<byte> message, long offset)
    {
        message[..EmptyLength].Clear();
        Magic.CopyTo(message);
        BinaryPrimitives.WriteInt64LittleEndian(message[Magic.Length..], offset);
    }

    /// <summary>The header's length and the offset in it; null when the message does not start with a whole header.</summary>
    public static (int Length, long Offset)? Read(ReadOnlySpan<byte> message)
    {
        if (message.Length < EmptyLength || !message.StartsWith(Magic))
        {
            return null;
        }

        long offset = BinaryPrimitives.ReadInt64LittleEndian(message[3..]), at = EmptyLength;
        for (ulong tags = BinaryPrimitives.ReadUInt64LittleEndian(message[11..]); tags > 0 && at <= message.Length; tags--)
        {
            at = SkipValues(message, at + sizeof(long), 3);
        }

        return at <= message.Length && offset is >= 0 and < 1L << 62 ? ((int)at, offset) : null;
    }

    // A container only adds to the values still to be skipped, so deep nesting needs no stack. Past the end means malformed.
    private static long SkipValues(ReadOnlySpan<byte> message, long at, long values)
    {
        for (; values > 0; values--)
        {
            if (at >= message.Length)
            {
                return long.MaxValue;
            }

            var rest = message[((int)at + 1)..];
            (long bytes, long inner) = message[(int)at] switch
            {
                0x00 or 0x01 or 0x06 => (0, 0), // true, false, nil
                0x02 when rest.Length >= 2 => (2 + BinaryPrimitives.ReadUInt16BigEndian(rest), 0), // symbol
                0x03 => (4, 0), // int32
                0x04 or 0x0B or 0x0D => (8, 0), // double, uint64, int64
                0x05 => (16, 0), // complex
                0x07 or 0x09 => (0, 2), // pair, dictionary
                0x08 or 0x0C when rest.Length >= 4 => (4, BinaryPrimitives.ReadUInt32BigEndian(rest)), // vector, tuple
                0x0A when rest.Length >= 6 && rest[0] < ElementBytes.Length => (6 + rest[5] + ((long)BinaryPrimitives.ReadUInt32BigEndian(rest[1..]) * ElementBytes[rest[0]]), 0),
                _ => ((long)message.Length, 0L),
            };
            at += 1 + bytes;
            values += inner;
        }

        return at;
    }
}
