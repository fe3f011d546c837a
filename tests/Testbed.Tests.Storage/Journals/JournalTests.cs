using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Tests.Storage;

public sealed class JournalTests
{
    // Samples over two frequencies, with and without a sensed part; the last two count only together, and end in a power.
    private static readonly JournalEntry[] Written =
    [
        .. Enumerable.Range(0, 5).Select(k => new JournalEntry(
            new Reading(new SeededRandom(k).GaussianMatrix(2, 1 + k).AsArray().Reshape(2, 1, 1 + k), k % 2 == 0 ? null : new SeededRandom(-k).GaussianMatrix(1, 1 + k)) { Seconds = k / 3.0 },
            (uint)k,
            More: k == 4)),
        new(Reading.OfPower(-43.2), uint.MaxValue),
    ];

    [Fact]
    public void Cut_at_any_byte_it_keeps_the_whole_blocks_and_carries_on_to_the_same_file()
    {
        byte[] whole = Completed([]);

        int[] kept = [.. Enumerable.Range(0, whole.Length + 1).Select(length =>
        {
            Assert.Equal(whole, Completed(whole[..length]));
            using var journal = Open(whole[..length], out _);
            return journal.Count;
        })];

        Assert.Equal([0, 1, 2, 3, 4, 6], kept.Distinct());
    }

    [Fact]
    public void A_flipped_bit_gives_a_clear_error_or_drops_blocks_but_never_a_wrong_one()
    {
        byte[] whole = Completed([]);
        for (int bit = 0; bit < 8 * whole.Length; bit++)
        {
            byte[] damaged = [.. whole];
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));
            if (bit < 8 * 12)
            {
                Assert.Throws<BadInputException>(() => Open(damaged, out _));
                continue;
            }

            using var journal = Open(damaged, out _);
            Assert.True(journal.Count < Written.Length && journal.DiscardedBytes > 0);
            Assert.All(Written.Take(journal.Count), entry => Assert.Equal(Values(entry), Values(journal.Next()!)));
        }
    }

    [Fact]
    public void It_has_one_writer()
    {
        using var folder = new TempFolder();
        using var first = Journal.Open(folder.PathTo("blocks.journal"));

        Assert.Contains("other process", Assert.Throws<BadInputException>(() => Journal.Open(folder.PathTo("blocks.journal"))).Cure, StringComparison.Ordinal);
    }

    private static object?[] Values(JournalEntry entry) =>
        [entry.Shot, entry.More, entry.Reading.Seconds, entry.Reading.PowerDbm, .. entry.Reading.Samples.Shape, .. entry.Reading.Samples.Data, .. entry.Reading.Sensed?.Data ?? []];

    private static Journal Open(byte[] content, out MemoryStream stream)
    {
        stream = new MemoryStream();
        stream.Write(content);
        stream.Position = 0;
        return new Journal(stream, "blocks.journal");
    }

    private static byte[] Completed(byte[] start)
    {
        using var journal = Open(start, out var stream);
        Written.Skip(journal.Count).ToList().ForEach(journal.Append);
        return stream.ToArray();
    }
}
