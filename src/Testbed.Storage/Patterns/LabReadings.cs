using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>
/// Where a lab's file keeps its readings; each may end in the words of a <see cref="Selection"/>, and null is to be
/// found.
/// </summary>
/// <param name="Patterns">An array, or another file.</param>
/// <param name="Responses">A complex array, powers in dB, or two arrays as in <c>magnitude,phase</c>.</param>
/// <param name="Index">An array with the number of each response's pattern, or <c>none</c>.</param>
internal sealed record ReadingNames(string? Patterns = null, string? Responses = null, string? Index = null);

/// <summary>
/// Turns readings in a lab's own arrays into <c>states[K,N]</c> with <c>response[K,F,M,L]</c> or <c>powerDb[K]</c>.
/// </summary>
internal static class LabReadings
{
    private const string NoIndex = "none";

    /// <summary>Whether the arrays already have our names and shapes, and count their states from 0; on a fine board, ours may never meet state 0.</summary>
    public static bool AreOurs(ArraySet arrays) => arrays.Find("states") is { Rank: 2 } states
        && (arrays.Contains("formatVersion") || states.Data.Contains(0))
        && (arrays.Find("response") is { } response
            ? response.Rank is > 0 and <= 4 && response.Shape[0] == states.Shape[0]
            : arrays.Find("powerDb")?.Data.Length == states.Shape[0]);

    /// <summary>The result has <c>frequency[F]</c> only if the file has one.</summary>
    public static ArraySet From(ArraySet arrays, string path, ReadingNames names, StateTable table)
    {
        Selection responses = Selection.In(path, names.Responses), index = Selection.In(path, names.Index);
        var (name, values) = LabResponses.Find(arrays, responses);
        int[] ends = [values.Shape[0], values.Shape[^1]];
        bool MayJoin(string other) => other != name && IsIndex(arrays[other]) && ends.Contains(arrays[other].Data.Length);
        string[] indices = index.Name is null ? [.. arrays.Names.Where(MayJoin)]
            : index.Name == NoIndex ? []
            : [index.Name];
        int[] counts =
            [.. indices.Select(other => Numbers(arrays, index with { Name = other })).SelectMany(PatternCounts), .. ends];
        var list = PatternsOf(arrays, path, names.Patterns, counts);
        int elements = Math.Max(1, list.GuessElements(HexStates.Bits(table.States)));
        var surface = SurfaceInfo.Of(elements, table) with { CanSwitchOff = true };
        var patterns = list.Patterns(surface);
        index = index with { Name = index.Name ?? FindIndex(arrays, path, indices, patterns.Count) };
        if (index.Name != NoIndex)
        {
            patterns = Join(patterns, Numbers(arrays, index), index);
        }
        else if (!ends.Contains(patterns.Count))
        {
            throw new BadInputException(
                $"There are {patterns.Count} patterns, but '{name}' in {path} has the shape {values}; the file holds {arrays.Outline()}.",
                "Give --index the array that holds, for each response, the number of its pattern; or name other arrays with --patterns and --responses.");
        }

        int count = patterns.Count;
        PatternList.RequireSize(path, count, surface.Elements);
        var states = ComplexArray.FromWhole([.. patterns.SelectMany(pattern => pattern.States)]).Reshape(count, elements);
        return LabResponses.ToReadings(arrays, responses with { Name = name }, values, count)
            .With(new ArraySet { ["states"] = states });
    }

    private static PatternList PatternsOf(ArraySet arrays, string path, string? choice, int[] likelyCounts)
    {
        var inside = Selection.In(path, choice);
        bool here = inside.Name is null || arrays.Contains(inside.Name) || arrays.Texts.ContainsKey(inside.Name);
        return !here && Selection.Parse(choice!) is var outside
            && (Path.Exists(outside.File) || ArrayFile.HasArrayName(outside.File))
            ? PatternList.Read(outside, likelyCounts)
            : new ArrayPatterns(arrays, inside, likelyCounts);
    }

    private static bool IsIndex(ComplexArray array) => array.Data.Length > 0 && array.Shape.Count(length => length > 1) <= 1
        && Array.TrueForAll(array.Data, value => value == (int)value.Real && value.Real is >= 0 and < int.MaxValue);

    private static int[] Numbers(ArraySet arrays, Selection index) => arrays.Find(index.Name!) is { } array && IsIndex(array)
        ? Array.ConvertAll(array.Data, value => (int)value.Real)
        : throw new BadInputException(
            $"{index.File} has no vector '{TextFile.Excerpt(index.Name)}' of whole numbers from 0 or 1; it holds {arrays.Outline()}.",
            "Give --index the array that holds, for each response, the number of its pattern.");

    private static int[] PatternCounts(int[] numbers) =>
        numbers.Contains(0) ? [numbers.Max() + 1] : [numbers.Max(), numbers.Max() + 1];

    // An index names every pattern. One that only counts the responses changes nothing; one that shuffles them may
    // mean either order.
    private static string FindIndex(ArraySet arrays, string path, string[] vectors, int patterns)
    {
        bool Joins(int[] numbers) => numbers.Max() - numbers.Min() == patterns - 1 && numbers.Min() <= 1
            && numbers.Distinct().Count() == patterns
            && !numbers.SequenceEqual(Enumerable.Range(numbers[0], patterns));
        string[] found = Array.FindAll(vectors, name => patterns > 1 && Joins(Numbers(arrays, new(path) { Name = name })));
        if (found.Length == 0)
        {
            return NoIndex;
        }

        if (found.Length > 1 || arrays[found[0]].Data.Length == patterns)
        {
            throw new BadInputException(
                $"'{string.Join("' or '", found.Take(4))}' in {path} may be the number of each response's pattern.",
                $"If so, add --index {found[0]}; if the responses are in the order of the patterns, --index {NoIndex}.");
        }

        InputWarnings.Tell($"'{found[0]}' was taken as the number of each response's pattern; --index names another array.");
        return found[0];
    }

    private static SurfacePattern[] Join(IReadOnlyList<SurfacePattern> patterns, int[] numbers, Selection index)
    {
        var (least, most) = (numbers.Min(), numbers.Max());
        string range = $"'{index.Name}' in {index.File} runs from {least} to {most}, and there are {patterns.Count} patterns";
        int origin = index.Origin ?? (least == 0 ? 0 : most >= patterns.Count ? 1 : throw new BadInputException(
            $"{range}, so it may count from 0 or from 1.",
            $"Say which: --index {index.Name},from0 or --index {index.Name},from1."));
        return least >= origin && most - origin < patterns.Count
            ? Array.ConvertAll(numbers, number => patterns[number - origin])
            : throw new BadInputException($"{range}.", "Give the patterns that these responses were measured with.");
    }
}
