namespace Testbed.Procedures;

/// <summary>A fit as arrays. Its linear part has the names of an estimate; docs/fit.md lists the rest.</summary>
internal static class FitFile
{
    private const int FormatVersion = 1;
    private const string Version = "fitVersion";

    public static bool Holds(ArraySet arrays) => arrays.Contains(Version);

    /// <param name="fit">The link, whose entries run over frequency, receive antenna and transmit antenna.</param>
    /// <param name="surface">Its grid and its table.</param>
    /// <param name="points">F.</param>
    /// <param name="frequenciesHz">Those of the readings, if they are known.</param>
    /// <param name="trusted">Whether nothing was in doubt.</param>
    public static ArraySet Of(LinkFit fit, SurfaceInfo surface, int points, IReadOnlyList<double>? frequenciesHz, bool trusted)
    {
        var link = fit.Link;
        int antennas = link.Static.Length / points / link.Streams;
        int[] swept = points > 1 ? [points] : [];
        var arrays = new ArraySet
        {
            [Version] = ComplexArray.FromWhole([FormatVersion]),
            ["cascaded"] = new ComplexArray(link.Paths.Data, link.Elements, points, antennas, link.Streams)
                .Permute(1, 2, 0, 3).Reshape([.. swept, antennas, link.Elements, link.Streams]),
            ["Hd"] = new ComplexArray(link.Static, [.. swept, antennas, link.Streams]),
            ["points"] = ComplexArray.FromWhole([points]),
            ["grid"] = ComplexArray.FromWhole([surface.Rows, surface.Columns]),
            ["trusted"] = ComplexArray.FromWhole([trusted ? 1 : 0]),
        };
        RememberedTable.Store(link.Table, arrays);
        if (link.Table.IsUniform)
        {
            arrays["evenStates"] = ComplexArray.FromWhole([link.Table.States]);
        }

        if (frequenciesHz is not null)
        {
            arrays["frequency"] = ComplexArray.FromReal(frequenciesHz);
        }

        if (!fit.HasPhase)
        {
            arrays["powerFloor"] = ComplexArray.FromReal([fit.Floor]);
        }

        if (fit.Coupling is { Terms: var terms })
        {
            arrays["coupling"] = new([.. terms[..(terms.Length / 2)], 0, .. terms[(terms.Length / 2)..]], Neighbours.Side, Neighbours.Side);
        }

        if (fit.Ties is { } ties)
        {
            (arrays["leaders"], arrays["firstStates"]) = (ComplexArray.FromWhole(ties.Leaders), ComplexArray.FromWhole(ties.First));
        }

        return arrays;
    }

    /// <summary>The number of frequencies of a fit, whether or not it knows them.</summary>
    public static int Points(ArraySet arrays) => Wholes(arrays, "points", 1, 1, int.MaxValue)[0];

    public static bool IsDoubted(ArraySet arrays) => Holds(arrays) && arrays.Find("trusted")?.Data is [{ Real: 0 }];

    /// <summary>The even phases of a fit that was made with such, which may be too many to be stored; else null.</summary>
    public static StateTable? EvenTable(ArraySet arrays) => Holds(arrays) && arrays.Contains("evenStates")
        ? EvenPhases.Table(Wholes(arrays, "evenStates", 1, 2, 1 << 16)[0])
        : null;

    /// <summary>A linear link with whatever else the arrays hold.</summary>
    public static LinkFit Around(LinkModel link, ArraySet arrays)
    {
        if (!Holds(arrays))
        {
            return new(link);
        }

        FormatVersions.Require("The fit", Wholes(arrays, Version, 1, 1, int.MaxValue)[0], FormatVersion);
        var coupling = arrays.Contains("coupling") ? Coupling(arrays, link.Elements) : null;
        return new(link)
        {
            Kind = coupling is null ? LinkKind.Linear : LinkKind.Coupled,
            Coupling = coupling,
            HasPhase = !arrays.Contains("powerFloor"),
            Floor = arrays.Find("powerFloor")?.Data is not { } floor ? 0
                : floor is [{ Real: >= 0 and < double.PositiveInfinity and var power }] ? power
                : throw Damaged("powerFloor"),
            Ties = arrays.Contains("leaders") ? Ties(arrays, link) : null,
        };
    }

    private static Neighbours Coupling(ArraySet arrays, int elements)
    {
        int[] grid = Wholes(arrays, "grid", 2, 1, elements);
        Complex[] terms = arrays["coupling"].Data;
        return (long)grid[0] * grid[1] == elements && elements <= CoupledDesign.MostElements
            && terms.Length == Neighbours.Side * Neighbours.Side && terms.All(Complex.IsFinite)
            ? new(grid[0], grid[1], [.. terms[..(terms.Length / 2)], .. terms[((terms.Length / 2) + 1)..]])
            : throw Damaged("coupling");
    }

    private static ElementTies Ties(ArraySet arrays, LinkModel link) => new(
        Wholes(arrays, "leaders", link.Elements, ElementTies.Unchanged, link.Elements - 1),
        Wholes(arrays, "firstStates", link.Elements, SurfacePattern.Off, link.Table.States - 1));

    private static int[] Wholes(ArraySet arrays, string name, int count, int least, int most) =>
        arrays.Find(name)?.Data is { } values && values.Length == count && values.All(z => z == (int)z.Real && z.Real >= least && z.Real <= most)
            ? Array.ConvertAll(values, z => (int)z.Real)
            : throw Damaged(name);

    private static BadInputException Damaged(string name) =>
        new($"The array '{name}' of the fit is missing, or does not suit the others.", "Make the file again with `testbed fit`.");
}
