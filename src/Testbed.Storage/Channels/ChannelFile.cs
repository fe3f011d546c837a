using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>A user's own channels: H and G or the cascaded channel, with any Hd, over draws and frequencies.</summary>
internal sealed class ChannelFile
{
    public const int MostReceive = 4096, MostTransmit = 256, MostElements = 65536, MostPaths = 1 << 24;

    // Products and energies of values in this range neither overflow nor vanish.
    private const double LeastEnergy = 1e-60, MostEnergy = 1e60;

    private readonly ArraySet _arrays = new();

    /// <param name="all">The arrays of the file; others than ours are passed over.</param>
    /// <param name="source">Its name.</param>
    /// <param name="order">The order of the indices; null finds it.</param>
    /// <param name="expected">The sizes of the experiment, which choose among orders that all fit.</param>
    public ChannelFile(ArraySet all, string source, string? order, (int Receive, int Elements, int Transmit) expected)
    {
        Source = source;
        ComplexArray? Named(string name) => all.Find(name)
            ?? (all.Names.Where(other => other.Replace("_", "", StringComparison.Ordinal).Equals(name, StringComparison.OrdinalIgnoreCase)).ToList() is [var one] ? all[one] : null);
        string[] names = Named("H") is not null && Named("G") is not null ? ["H", "G", "Hd"] : Named("cascaded") is not null ? ["cascaded", "Hd"]
            : throw new BadInputException(
                $"'{source}' holds no channel; its arrays are {(all.Names.Count > 0 ? TextFile.Excerpt(string.Join(", ", all.Names)) : "none")}.",
                "Store H[M,N], from the surface to the receiver, and G[N,L], from the transmitter to the surface; or cascaded[M,N,L].");
        foreach (string name in names.Where(name => Named(name) is { } array && (name != "Hd" || array.Data.Length > 0)))
        {
            ShapeBinder.RequireFinite(name, _arrays[name] = Named(name)!);
        }

        FrequenciesHz = Frequencies(Named("frequency") ?? Named("frequencies"));
        Layout = Chosen(order, expected);
        RequireUsable();
    }

    public string Source { get; }

    public ChannelLayout Layout { get; }

    /// <summary>Rising; empty when the file states none.</summary>
    public IReadOnlyList<double> FrequenciesHz { get; }

    public int Draws => Layout['d'];

    public (int Receive, int Elements, int Transmit) Size => (Layout['m'], Layout['n'], Layout['l']);

    /// <summary>H[M,N] and G[N,L], or cascaded[M,N,L]; and any Hd[M,L].</summary>
    public ArraySet At(int draw, int frequency)
    {
        var channel = new ArraySet();
        foreach (string name in _arrays.Names)
        {
            channel[name] = Layout.Slice(name, _arrays[name], draw, frequency, name switch { "H" => "mn", "G" => "nl", "Hd" => "ml", _ => "mnl" });
        }

        return channel;
    }

    private double[] Frequencies(ComplexArray? given)
    {
        double[] hz = Array.ConvertAll(given?.Data ?? [], value => value.Imaginary == 0 ? value.Real : double.NaN);
        return hz.All(value => Math.Abs(value) < 1e15) && hz.Zip(hz.Skip(1)).All(pair => pair.First < pair.Second) && (hz is [] or [0] || hz[^1] - Math.Min(0, hz[0]) >= 1e3)
            ? hz
            : throw new BadInputException($"The frequencies of '{Source}' do not rise, or are not in hertz.", "Store frequency[F] in hertz, lowest first.");
    }

    private ChannelLayout Chosen(string? order, (int Receive, int Elements, int Transmit) expected)
    {
        order = order?.ToLowerInvariant();
        if (order is not null && (!order.Contains('n') || order.Intersect(ChannelLayout.Alphabet).Count() != order.Length))
        {
            throw new BadInputException($"channel.layout is '{TextFile.Excerpt(order)}'.", "Use n and any of d, f, m and l, each once, as in dmnl.");
        }

        string shapes = string.Join(", ", _arrays.Names.Select(name => $"{name}{_arrays[name]}")) + (FrequenciesHz.Count > 0 ? $", frequency[{FrequenciesHz.Count}]" : "");
        const string Cure = "channel.layout gives the order of the indices of the cascaded channel: d the draw, f the frequency, m and l the antennas, n the element.";
        List<ChannelLayout> fits = [.. (order is null ? ChannelLayout.Usual : [order])
            .SelectMany(one => ChannelLayout.Fitting(one, _arrays, Math.Max(1, FrequenciesHz.Count)))
            .Where(fit => !fit.Lengths.Values.Contains(0) && (order is not null || fit['n'] > 1 || expected.Elements == 1)).DistinctBy(fit => fit.Meaning)];
        if (fits.Count == 0)
        {
            throw new BadInputException(
                $"The shapes in '{Source}' do not fit together: {shapes}.",
                $"Store H[M,N], G[N,L] and Hd[M,L], or cascaded[M,N,L], after any frequency; a transpose may be needed. Or else {Cure}");
        }

        (bool, bool, int) Agreement(ChannelLayout fit) =>
            (fit['n'] == expected.Elements, (fit['m'], fit['n'], fit['l']) == expected, fit.Letters.Values.Count(own => own.Contains('d')));
        var best = fits[0].Order is "mnl" or "fmnl" ? [fits[0]] : fits.FindAll(fit => Agreement(fit) == fits.Max(Agreement));
        return best is [var only] ? only : throw new BadInputException($"'{Source}' has {shapes}, which can be read as {string.Join(" or as ", best)}.", $"Say which: {Cure}");
    }

    private void RequireUsable()
    {
        var (receive, elements, transmit) = Size;
        if (receive > MostReceive || transmit > MostTransmit || elements > MostElements || (double)receive * elements * transmit > MostPaths)
        {
            throw new BadInputException(
                $"'{Source}' reads as {Layout}; the limits are {MostReceive}×{MostTransmit} antennas, {MostElements} elements, and {MostPaths} for their product.",
                "If an index is the draw, say so with channel.layout.");
        }

        foreach (string name in _arrays.Names)
        {
            for (int draw = 0; draw < (Layout.Letters[name].Contains('d') ? Draws : 1); draw++)
            {
                double energy = Layout.Slice(name, _arrays[name], draw, 0, Layout.Letters[name].Replace("d", "", StringComparison.Ordinal)).Energy;
                if (energy > MostEnergy || (energy < LeastEnergy && name != "Hd"))
                {
                    throw new BadInputException(
                        $"In '{Source}', {name} of draw {draw} (counting from 0) is {(energy > 1 ? "too large" : "zero, or nearly")}.",
                        "Leave that draw out, or scale the file; no error can be measured against such a channel.");
                }
            }
        }
    }
}
