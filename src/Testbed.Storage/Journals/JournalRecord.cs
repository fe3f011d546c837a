using System.IO.Hashing;
using System.Runtime.InteropServices;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>One reading as bytes. A record of version 2 has the complement of its index, so both versions can share a file.</summary>
internal static class JournalRecord
{
    private const int ShortHead = 16, LongHead = 36, ChecksumBytes = 4, SampleBytes = 16;
    private const int IsPower = 1, HasMore = 2;

    public static byte[] Bytes(JournalEntry entry, int index)
    {
        var (reading, shape) = (entry.Reading, entry.Reading.Samples.Shape);
        int flags = (reading.PowerDbm is null ? 0 : IsPower) | (entry.More ? HasMore : 0);
        byte[] record =
        [
            .. MemoryMarshal.AsBytes<int>([~index, shape[1], reading.Sensed?.Rows ?? 0, shape[2], shape[0], flags, (int)entry.Shot!.Value]),
            .. BitConverter.GetBytes(reading.Seconds),
            .. MemoryMarshal.AsBytes<Complex>(reading.PowerDbm is { } dbm ? [dbm] : reading.Samples.Data),
            .. MemoryMarshal.AsBytes((reading.Sensed?.Data).AsSpan()),
            .. stackalloc byte[ChecksumBytes],
        ];
        Crc32.Hash(record.AsSpan(..^ChecksumBytes), record.AsSpan(^ChecksumBytes..));
        return record;
    }

    /// <summary>The record at the stream's position; null unless it is whole, has that index, and ends by <paramref name="end"/>.</summary>
    public static JournalEntry? Read(Stream file, long end, int index)
    {
        byte[] head = new byte[LongHead];
        long start = file.Position;
        if (file.ReadAtLeast(head, LongHead, throwOnEndOfStream: false) < LongHead)
        {
            return null;
        }

        var words = MemoryMarshal.Cast<byte, int>(head.AsSpan());
        bool old = words[0] == index;
        var (antennas, chains, symbols, frequencies, flags) = (words[1], words[2], words[3], old ? 1 : words[4], old ? 0 : words[5]);
        int headBytes = old ? ShortHead : LongHead;
        double bytes = headBytes + ((((double)frequencies * antennas) + chains) * symbols * SampleBytes) + ChecksumBytes;
        if (!(old || words[0] == ~index) || antennas < 1 || chains < 0 || symbols < 1 || frequencies < 1 || bytes > Math.Min(Array.MaxLength, end - start))
        {
            return null;
        }

        byte[] record = new byte[(int)bytes];
        file.Position = start;
        file.ReadExactly(record);
        if (Crc32.HashToUInt32(record.AsSpan(..^ChecksumBytes)) != BitConverter.ToUInt32(record.AsSpan(^ChecksumBytes..)))
        {
            return null;
        }

        var values = MemoryMarshal.Cast<byte, Complex>(record.AsSpan(headBytes..^ChecksumBytes));
        int heard = frequencies * antennas * symbols;
        var reading = (flags & IsPower) != 0 ? Reading.OfPower(values[0].Real) : new Reading(
            new ComplexArray(values[..heard].ToArray(), frequencies, antennas, symbols),
            chains > 0 ? new ComplexMatrix(chains, symbols, values[heard..].ToArray()) : null);
        return old ? new(reading, null) : new(reading with { Seconds = BitConverter.ToDouble(head, LongHead - 8) }, (uint)words[6], (flags & HasMore) != 0);
    }
}
