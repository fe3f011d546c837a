using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Finds what was measured among a lab's arrays, and gives it the names and shapes of readings.</summary>
internal static class LabResponses
{
    private const string Cure = "Give --responses the array that holds, for each reading, the complex channel or the power in dB; or two, as in magnitude,phase.";

    /// <summary>The name of the responses and their values, complex or in dB.</summary>
    public static (string Name, ComplexArray Values) Find(ArraySet arrays, Selection selection)
    {
        string name = selection.Name ?? Guess(arrays, selection.File);
        string[] parts = arrays.Contains(name) ? [name] : name.Split(',');
        if (parts.Length > 2 || !parts.All(part => arrays.Find(part) is { Data.Length: > 0, Rank: > 0 }))
        {
            throw new BadInputException(
                $"{selection.File} has no numbers named '{TextFile.Excerpt(name)}'; it holds {arrays.Outline()}.",
                Cure);
        }

        return (name, parts is [var first, var second] ? Pair(arrays, first, second) : arrays[name]);
    }

    public static ArraySet ToReadings(ArraySet arrays, Selection selection, ComplexArray values, int count)
    {
        string source = $"'{selection.Name}' in {selection.File}";
        bool last = selection.CountsLast ?? values.Shape[0] != count;
        if (values.Shape[last ? ^1 : 0] != count || values.Rank > 4)
        {
            throw new BadInputException(
                $"{source} has the shape {values}, and there are {count} readings.",
                "Store the readings along the first or the last dimension; the others are frequency, receive and transmit antenna.");
        }

        if (selection.CountsLast is null && values.Rank > 1 && values.Shape[0] == values.Shape[^1]
            && selection.Name != "response")
        {
            InputWarnings.Tell($"The first dimension of {source} was taken to count the readings; for the last, write --responses {selection.Name},last.");
        }

        values = last ? values.Permute([values.Rank - 1, .. Enumerable.Range(0, values.Rank - 1)]) : values;
        ShapeBinder.RequireFinite(selection.Name!, values);
        if (values.Kind != NumberKind.Complex && selection.Name != "response")
        {
            return new() { ["powerDb"] = MeanPowerDb(values.AsMatrix(), selection.Name!, source) };
        }

        var readings =
            new ArraySet { ["response"] = new(values.Data, [.. values.Shape, .. Enumerable.Repeat(1, 4 - values.Rank)]) };
        bool IsFrequency(string name) => name.Contains("freq", StringComparison.OrdinalIgnoreCase)
            && arrays[name].Data.Length == readings["response"].Shape[1]
            && Array.TrueForAll(arrays[name].Data, hertz => hertz.Real is >= 1e5 and <= 1e13);
        if (arrays.Names.Where(IsFrequency).ToList() is [var frequency])
        {
            readings["frequency"] = arrays[frequency].Reshape(arrays[frequency].Data.Length);
        }

        return readings;
    }

    private static ComplexArray MeanPowerDb(ComplexMatrix levels, string name, string source)
    {
        if (LogNames.HasLinearUnit(name) || (LogNames.IsBareAmplitude(name) && levels.Data.All(level => level.Real >= 0)))
        {
            throw new BadInputException($"{source} is real, and does not look like powers in dB.", Cure);
        }

        double Mean(int k) => Decibels.FromPower(levels.Row(k).ToArray().Average(level => Decibels.ToPower(level.Real)));
        return ComplexArray.FromReal([.. Enumerable.Range(0, levels.Rows)
            .Select(k => levels.Columns == 1 ? levels[k, 0].Real : Mean(k))]);
    }

    private static string Guess(ArraySet arrays, string path)
    {
        var filled = arrays.Names.Where(name => arrays[name].Data.Length > 1 && name != "S"
            && !LogNames.IsPattern(Field(name))).ToList();
        var complex = filled.FindAll(name => arrays[name].Kind == NumberKind.Complex);
        var levels = filled.FindAll(name => LogNames.PowerRank(Field(name)) > 0);
        var phases = filled.FindAll(name => NameWords.Of(Field(name)).Contains("phase"));
        string? ours = Array.Find(["response", "powerDb"], arrays.Contains);
        string found = ours ?? (complex, levels, phases) switch
        {
            ([var one], _, _) => one,
            ([], [var level], [var phase]) when arrays[level].Shape.SequenceEqual(arrays[phase].Shape) => $"{level},{phase}",
            ([], [var level], _) => level,
            _ =>
                throw new BadInputException(
                    $"It is not clear which array of {path} was measured; it holds {arrays.Outline()}.",
                    Cure),
        };
        if (ours is null)
        {
            InputWarnings.Tell($"The responses were taken from '{found}'; --responses names another array.");
        }

        return found;
    }

    private static string Field(string name) => name.Split('.')[^1];

    private static ComplexArray Pair(ArraySet arrays, string first, string second)
    {
        ComplexArray a = arrays[first], b = arrays[second];
        if (!a.Shape.SequenceEqual(b.Shape) || a.Kind == NumberKind.Complex || b.Kind == NumberKind.Complex)
        {
            throw new BadInputException($"'{first}'{a} and '{second}'{b} are not two real arrays of one shape.", Cure);
        }

        string[] words = NameWords.Of(Field(second));
        bool cartesian = words.Intersect(["im", "imag", "imaginary", "q"]).Any();
        bool decibels = LogNames.HasDecibels(Field(first)) || Array.Exists(a.Data, value => value.Real < 0);
        bool radians = words.Contains("rad")
            || (!words.Contains("deg") && Array.TrueForAll(b.Data, value => Math.Abs(value.Real) < 6.3));
        var format = cartesian ? PairFormat.RealImaginary : decibels ? PairFormat.DecibelAngle : PairFormat.MagnitudeAngle;
        double scale = radians && !cartesian ? 180 / Math.PI : 1;
        if (!cartesian)
        {
            InputWarnings.Tell($"'{first}' was read as a magnitude{(decibels ? " in dB" : "")}, and '{second}' as a phase in {(radians ? "radians" : "degrees")}.");
        }

        return new([.. a.Data.Zip(b.Data, (x, y) => format.ToComplex(x.Real, y.Real * scale))], [.. a.Shape]);
    }
}
