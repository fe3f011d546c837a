using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>One way to read a file's channels: which index of each array is the draw d, the frequency f, and m, n and l.</summary>
/// <param name="Order">The letters of the cascaded channel. H has them without l, G without m, and Hd without n.</param>
/// <param name="Letters">Those of each array; one that all draws share has no d.</param>
/// <param name="Lengths">The length of each letter that occurs.</param>
internal sealed record ChannelLayout(string Order, IReadOnlyDictionary<string, string> Letters, IReadOnlyDictionary<char, int> Lengths)
{
    public const string Alphabet = "dfmnl";

    /// <summary>As NumPy and MATLAB users store them, also for one antenna at each end. Our own orders come first.</summary>
    public static IReadOnlyList<string> Usual { get; } =
        ["mnl", "fmnl", "dmnl", "mnld", "mnlf", "dfmnl", "fmnld", "mnlfd", "n", "dn", "nd", "fn", "nf", "dfn", "fnd", "nfd"];

    /// <summary>The same for two layouts that read the same numbers.</summary>
    public string Meaning => string.Join(' ', Letters.Values.Select(own => string.Concat(own.Where(letter => this[letter] > 1))));

    public int this[char letter] => Lengths.GetValueOrDefault(letter, 1);

    /// <summary>Each way in which the arrays fit an order.</summary>
    public static IEnumerable<ChannelLayout> Fitting(string order, ArraySet arrays, int frequencies)
    {
        IEnumerable<ChannelLayout> fits = frequencies > 1 && !order.Contains('f') ? []
            : [new(order, new Dictionary<string, string>(), new Dictionary<char, int> { ['f'] = frequencies })];
        foreach (string name in arrays.Names)
        {
            string own = order.Replace(name switch { "H" => "l", "G" => "m", "Hd" => "n", _ => " " }, "", StringComparison.Ordinal);
            string[] choices = [own, own.Replace("d", "", StringComparison.Ordinal)];
            fits = fits.SelectMany(fit => choices.Distinct().Select(letters => fit.With(name, letters, arrays[name].Shape))).OfType<ChannelLayout>();
        }

        return fits;
    }

    /// <summary>The part of an array at one draw and frequency, over the letters asked for.</summary>
    public ComplexArray Slice(string name, ComplexArray array, int draw, int frequency, string wanted)
    {
        string own = Letters[name];
        int Stride(char letter) => own.IndexOf(letter) is >= 0 and var at ? own[(at + 1)..].Aggregate(1, (stride, later) => stride * this[later]) : 0;
        int[] shape = [.. wanted.Select(letter => this[letter])], strides = [.. wanted.Select(Stride)];
        var slice = new ComplexArray(shape);
        int start = (draw * Stride('d')) + (frequency * Stride('f'));
        for (int i = 0; i < slice.Data.Length; i++)
        {
            int from = start;
            for (int d = shape.Length - 1, rest = i; d >= 0; rest /= shape[d--])
            {
                from += rest % shape[d] * strides[d];
            }

            slice.Data[i] = array.Data[from];
        }

        return slice;
    }

    public override string ToString() => $"{Order} ({this['n']} elements, {this['m']}×{this['l']} antennas, {this['d']} draws)";

    private ChannelLayout? With(string name, string letters, IReadOnlyList<int> given)
    {
        int[] shape = ShapeBinder.WithRank(given, letters.Length);
        var lengths = new Dictionary<char, int>(Lengths);
        return shape.Length == letters.Length && letters.Zip(shape).All(one => lengths.TryAdd(one.First, one.Second) || lengths[one.First] == one.Second)
            ? new(Order, new Dictionary<string, string>(Letters) { [name] = letters }, lengths)
            : null;
    }
}
