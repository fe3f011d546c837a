namespace Testbed.Procedures;

/// <summary>The part of an estimate that a pattern is chosen for: one frequency, and the last frame.</summary>
/// <param name="Cascaded">[M,N,L].</param>
/// <param name="Direct">[M,L], if the estimate has one.</param>
/// <param name="Factors">H and G of a BD-RIS whose training determined them, so that any scattering matrix can be predicted.</param>
internal sealed record EstimatedLink(ComplexArray Cascaded, ComplexArray? Direct, (ComplexMatrix H, ComplexMatrix G)? Factors)
{
    /// <summary>The number of frequencies.</summary>
    public static int Points(ArraySet estimate) => IsSwept(estimate) ? estimate["cascaded"].Shape[0] : 1;

    /// <summary>The link at one of them, from arrays of any writer; <paramref name="note"/> is told of each choice that they leave open.</summary>
    public static EstimatedLink At(ArraySet estimate, int point, Action<string> note)
    {
        if (!estimate.Contains("cascaded"))
        {
            throw new BadInputException(
                $"The estimate has no array 'cascaded'; its arrays are {(estimate.Names.Count == 0 ? "none" : string.Join(", ", estimate.Names.Take(20)))}.",
                "Store cascaded[m,n,l] = H[m,n]·G[n,l] under that name, in lower case, or use a receiver that estimates it.");
        }

        if (estimate.Names.FirstOrDefault(name => name.Equals("Hd", StringComparison.OrdinalIgnoreCase)) is { } misspelt && !estimate.Contains("Hd"))
        {
            note($"The array '{misspelt}' was passed over; the static path is read from 'Hd'.");
        }

        var arrays = Slice(estimate, point);
        // A bare vector can only be the elements of one link; MATLAB writes an absent Hd as an empty matrix.
        if (arrays["cascaded"] is { Rank: 1 } vector)
        {
            arrays["cascaded"] = vector.Reshape(1, vector.Data.Length, 1);
        }

        if (arrays.Find("Hd") is { Data.Length: 0 })
        {
            arrays.Remove("Hd");
        }

        var shapes = new ShapeBinder(arrays);
        bool framed = arrays["cascaded"].Rank > 3;
        var cascaded = framed ? LastFrame(shapes.Require("cascaded", "M", "N", "L", "I")) : shapes.Require("cascaded", "M", "N", "L");
        if (framed && shapes["I"] > 1)
        {
            note($"The estimate has {shapes["I"]} frames; the pattern is for the last.");
        }

        if (shapes["N"] == 1 && shapes["M"] > 1)
        {
            note($"cascaded{cascaded} is read as {shapes["M"]} antennas and one element; for one antenna, store a row.");
        }

        // With one antenna at either end, Hd is a vector however it is stored.
        if (arrays.Find("Hd") is { } flat && flat.Data.Length == shapes["M"] * shapes["L"] && flat.Shape.Count(length => length > 1) <= 1 && Math.Min(shapes["M"], shapes["L"]) == 1)
        {
            arrays["Hd"] = flat.Reshape(shapes["M"], shapes["L"]);
        }

        var direct = framed && arrays.Find("Hd")?.Rank > 2 ? LastFrame(shapes.Require("Hd", "M", "L", "I")) : shapes.Optional("Hd", "M", "L");
        return new(cascaded, direct, framed && arrays.Contains("groupSize") && arrays.Contains("H") && arrays.Contains("G")
            ? (shapes.Require("H", "M", "N").AsMatrix(), LastFrame(shapes.Require("G", "N", "L", "I")).AsMatrix())
            : null);
    }

    private static ComplexArray LastFrame(ComplexArray frames) =>
        new(frames.AsMatrix(frames.Rank - 1).Column(frames.Shape[^1] - 1), [.. frames.Shape.SkipLast(1)]);

    private static bool IsSwept(ArraySet estimate) => estimate.Find("cascaded") is { Rank: >= 3 } cascaded && (FitFile.Holds(estimate)
        ? FitFile.Points(estimate) > 1 && cascaded.Shape[0] == FitFile.Points(estimate)
        : estimate.Find("frequency")?.Data.Length == cascaded.Shape[0] && cascaded.Shape[0] > 0 && (cascaded.Rank > 3 || estimate.Contains("trusted")));

    private static ArraySet Slice(ArraySet estimate, int point)
    {
        var arrays = estimate.With(new ArraySet());
        int count = Points(estimate);
        foreach (string name in estimate.Names.Where(name => IsSwept(estimate) && estimate[name].Shape is [var first, _, ..] && first == count))
        {
            arrays[name] = new ComplexArray(estimate[name].AsMatrix().Row(point).ToArray(), [.. estimate[name].Shape.Skip(1)]);
        }

        return arrays;
    }
}
