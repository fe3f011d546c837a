using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Hands out the memory for one file's arrays, and refuses what passes <see cref="FileLimits"/> before any is taken.</summary>
internal sealed class ArrayBudget(string source, long fileBytes)
{
    private static readonly double MostBytes = Math.Min(FileLimits.ArrayBytes, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes * 0.75);
    private double _takenBytes;
    private int _variables;

    public string Source => source;

    public long FileBytes => fileBytes;

    /// <summary>The number of values in a shape, as a double since a damaged header can overflow any integer.</summary>
    public static double Count(IEnumerable<long> shape) => shape.Aggregate(1.0, (count, length) => count * length);

    public void CountVariable()
    {
        if (++_variables > FileLimits.Variables)
        {
            throw new BadInputException($"'{source}' holds more than the limit of {FileLimits.Variables} variables.", "Save only the arrays that are needed.");
        }
    }

    /// <summary>Counts a value inside a struct or a cell, whose name and header outweigh a number or two.</summary>
    public void CountField(string name) => Take("its structs and cells", 256 + (2.0 * name.Length));

    public ComplexArray Allocate(string name, long[] shape, NumberKind kind)
    {
        if (shape.Length > FileLimits.Rank)
        {
            throw new BadInputException($"'{name}' in '{source}' has {shape.Length} dimensions; the limit is {FileLimits.Rank}.", "Save it with fewer.");
        }

        // An empty array takes nothing, but its strides must still fit.
        if (shape.Any(length => length < 0) || (shape.Contains(0) && Count(shape.Where(length => length > 0)) > int.MaxValue))
        {
            throw new InvalidDataException($"'{name}' has the impossible shape {ComplexArray.Describe(shape)}");
        }

        Take($"'{name}' {ComplexArray.Describe(shape)}", 16 * Count(shape));
        return new ComplexArray([.. shape.Select(length => (int)length)]) { Kind = kind };
    }

    public void Take(string what, double bytes)
    {
        double earned = FileLimits.FreeArrayBytes + ((double)FileLimits.Expansion * fileBytes);
        double wanted = _takenBytes + bytes, limit = Math.Min(MostBytes, earned);
        _takenBytes = wanted <= limit ? wanted : throw new BadInputException(
            FormattableString.Invariant($"With {what}, '{source}' would take {wanted / FileLimits.Mebibyte:F0} MiB of memory; the limit for this file is {limit / FileLimits.Mebibyte:F0} MiB."),
            earned < MostBytes ? "If the size is right, save it without compression." : "Save only the arrays that are needed, or split the capture.");
    }
}
