namespace Testbed.Procedures;

/// <summary>The part of an estimate that a pattern is chosen for: one frequency, and the last frame.</summary>
/// <param name="Cascaded">[M,N,L].</param>
/// <param name="Direct">[M,L], if the estimate has one.</param>
/// <param name="Factors">H and G of a BD-RIS whose training determined them, so that any scattering matrix can be predicted.</param>
internal sealed record EstimatedLink(ComplexArray Cascaded, ComplexArray? Direct, (ComplexMatrix H, ComplexMatrix G)? Factors)
{
    /// <param name="estimate">Arrays from any writer; those that are not ours are passed over.</param>
    /// <param name="frequencyHz">Which frequency of a swept estimate; null takes the middle one.</param>
    /// <param name="note">Told of each choice that the file left open.</param>
    public static EstimatedLink Of(ArraySet estimate, double? frequencyHz, Action<string> note)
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

        var arrays = AtFrequency(estimate, frequencyHz, note);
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

    private static ArraySet AtFrequency(ArraySet estimate, double? frequencyHz, Action<string> note)
    {
        var arrays = estimate.With(new ArraySet());
        if (estimate.Find("frequency")?.Data is not { Length: > 0 } frequencies || estimate["cascaded"] is not { Rank: >= 3 } cascaded
            || cascaded.Shape[0] != frequencies.Length || !(cascaded.Rank > 3 || estimate.Contains("trusted")))
        {
            return arrays;
        }

        int count = frequencies.Length, chosen = frequencyHz is { } wanted ? Enumerable.Range(0, count).Reverse().MinBy(f => Math.Round(Math.Abs(frequencies[f].Real - wanted))) : count / 2;
        if (count > 1 && frequencyHz is null)
        {
            note($"The estimate has {count} frequencies; the pattern is for {frequencies[chosen].Real / 1e6:G7} MHz. Set radio.frequencyHz for another.");
        }

        foreach (string name in estimate.Names.Where(name => estimate[name].Shape is [var first, _, ..] && first == count))
        {
            arrays[name] = new ComplexArray(estimate[name].AsMatrix().Row(chosen).ToArray(), [.. estimate[name].Shape.Skip(1)]);
        }

        return arrays;
    }
}
