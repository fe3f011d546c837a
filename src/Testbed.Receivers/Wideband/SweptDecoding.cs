namespace Testbed.Receivers;

/// <summary>Block files with <c>Yf[F,…]</c> and <c>frequency[F]</c>, whose estimates have F first.</summary>
internal static class SweptDecoding
{
    public const string Frequency = "frequency";

    /// <summary>The received arrays, by their names at one frequency and over a band.</summary>
    public static IReadOnlyList<(string Single, string Swept)> Received { get; } = [("Y", "Yf"), ("Yd", "Ydf"), ("Ys", "Ysf")];

    public static bool IsSwept(ArraySet blocks) => blocks.Contains("Yf") && !blocks.Contains("Y");

    /// <summary>The block file of one frequency; a file without frequencies is returned as it is.</summary>
    public static ArraySet FirstFrequency(ArraySet blocks) => IsSwept(blocks) ? new BandSlices(blocks).At(0) : blocks;

    /// <summary>A decoder for every frequency of <paramref name="blocks"/>.</summary>
    /// <param name="blocks">The block file, with or without frequencies.</param>
    /// <param name="prepare">Gives the decoder of one frequency's block file.</param>
    /// <param name="pools">Whether the frequencies are then fitted together.</param>
    public static IDecoder Prepare(ArraySet blocks, Func<ArraySet, IDecoder> prepare, bool pools) =>
        IsSwept(blocks) ? new BandDecoder(blocks, prepare, pools) : prepare(blocks);

    /// <summary>The block file of a band, from that of each frequency.</summary>
    public static ArraySet Stack(IReadOnlyList<double> frequenciesHz, Func<int, ArraySet> at)
    {
        var blocks = new ArraySet();
        for (int f = 0; f < frequenciesHz.Count; f++)
        {
            var one = at(f);
            foreach (var (single, swept) in Received.Where(names => one.Contains(names.Single)))
            {
                Store(blocks, swept, one[single], f, frequenciesHz.Count);
                one.Remove(single);
            }

            blocks = f == 0 ? one.With(blocks) : blocks;
        }

        blocks[Frequency] = ComplexArray.FromReal(frequenciesHz);
        return blocks;
    }

    /// <summary>Every array of each frequency's set, with F first.</summary>
    public static ArraySet StackAll(IReadOnlyList<double> frequenciesHz, Func<int, ArraySet> at)
    {
        var stacked = new ArraySet { [Frequency] = ComplexArray.FromReal(frequenciesHz) };
        for (int f = 0; f < frequenciesHz.Count; f++)
        {
            var one = at(f);
            foreach (string name in one.Names)
            {
                Store(stacked, name, one[name], f, frequenciesHz.Count);
            }
        }

        return stacked;
    }

    /// <summary>An estimate at one frequency; one without frequencies is returned as it is.</summary>
    public static ArraySet EstimateAt(ArraySet estimate, int index)
    {
        if (estimate.Find(Frequency)?.Data.Length is not { } count)
        {
            return estimate;
        }

        var slice = new ArraySet();
        foreach (string name in estimate.Names.Where(name => estimate[name].Shape is [var first, _, ..] && first == count))
        {
            slice[name] = new ComplexArray(estimate[name].AsMatrix().Row(index).ToArray(), [.. estimate[name].Shape.Skip(1)]);
        }

        return slice;
    }

    private static void Store(ArraySet stacked, string name, ComplexArray part, int index, int count)
    {
        var whole = stacked.Find(name) ?? (stacked[name] = new ComplexArray([count, .. part.Shape]) { Kind = part.Kind });
        part.Data.CopyTo(whole.Data, index * part.Data.Length);
    }
}
