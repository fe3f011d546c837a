using System.Numerics;

namespace Testbed.Procedures;

/// <summary>A user's bytes in the data symbols, most significant bit first, scrambled so that constant bytes still vary.</summary>
internal static class Payload
{
    /// <summary>The bytes of the experiment's payload file, which must fit.</summary>
    public static byte[] Read(Design design)
    {
        var file = new FileInfo(design.Settings.Payload!);
        long capacity = design.Training.Symbols.Sum(s => (long)s.DataSymbols) * Bits(design.Constellation) / 8;
        if (!file.Exists)
        {
            throw new BadInputException($"There is no payload file '{file.FullName}'.", "Check the setting 'payload'.");
        }

        return file.Length <= capacity
            ? File.ReadAllBytes(file.FullName)
            : throw new BadInputException($"The payload has {file.Length} bytes, and this experiment carries {capacity}.", "Raise symbolsPerBlock, or use a larger constellation.");
    }

    public static IEnumerable<Complex> Encode(byte[] bytes, Constellation constellation)
    {
        int bits = Bits(constellation);
        return Regroup(Scramble(bytes).Select(b => (int)b), 8, bits).Select(index => constellation.Points[index]);
    }

    /// <summary>The first <paramref name="length"/> bytes that an estimate's decisions spell; null when it decided nothing.</summary>
    public static byte[]? Decode(IReadOnlyList<SymbolLayout> layouts, ArraySet estimate, Constellation constellation, int length)
    {
        if (!layouts.All(layout => estimate.Contains(layout.DecidedName)))
        {
            return null;
        }

        var indices = layouts.SelectMany(layout => layout.DataOf(estimate[layout.DecidedName])).Select(constellation.NearestIndex);
        return [.. Scramble(Regroup(indices, Bits(constellation), 8).Take(length).Select(b => (byte)b))];
    }

    private static int Bits(Constellation constellation) => BitOperations.IsPow2(constellation.Points.Count)
        ? BitOperations.Log2((uint)constellation.Points.Count)
        : throw new BadInputException($"A point of {constellation.Name} does not carry a whole number of bits.", "Send a payload with a constellation of 2, 4, 8, 16 … points.");

    private static IEnumerable<byte> Scramble(IEnumerable<byte> bytes)
    {
        var sequence = new SeededRandom(0);
        return bytes.Select(b => (byte)(b ^ sequence.NextBits()));
    }

    private static IEnumerable<int> Regroup(IEnumerable<int> words, int from, int to)
    {
        int held = 0, count = 0;
        foreach (int word in words)
        {
            (held, count) = ((held << from) | word, count + from);
            for (; count >= to; held &= (1 << count) - 1)
            {
                count -= to;
                yield return held >> count;
            }
        }

        if (count > 0)
        {
            yield return held << (to - count);
        }
    }
}
