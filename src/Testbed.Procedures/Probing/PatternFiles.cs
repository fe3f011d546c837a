namespace Testbed.Procedures;

/// <summary>Patterns as text and as files.</summary>
internal static class PatternFiles
{
    public static bool IsText(string path) => Path.GetExtension(path).ToLowerInvariant() is ".txt" or ".csv";

    /// <summary>Refuses, before the work is done, a name that cannot be written or that is the input's.</summary>
    public static void CheckWritable(string path, string? input = null)
    {
        AtomicFile.RequireFileName(path);
        if (!IsText(path))
        {
            ArrayFile.CheckWritable(path);
        }

        if (AtomicFile.IsSameFile(input, path))
        {
            throw new BadInputException($"--out would overwrite the input {input}.", "Name another file.");
        }
    }

    /// <summary>A pattern as a list reads it: hex digits on a 1-bit surface, else the states.</summary>
    public static string Format(SurfacePattern pattern, SurfaceInfo surface, TileLayout? layout = null) =>
        surface.Table.States != 2 || pattern.States.Contains(SurfacePattern.Off) ? string.Join(' ', pattern.States.Select(state => state == SurfacePattern.Off ? "off" : $"{state}"))
        : layout is null ? $"0x{HexStates.Format(pattern.States)}"
        : string.Join(' ', Enumerable.Range(0, layout.Boards).Select(board => $"0x{HexStates.Format(layout.Share(pattern, board).States)}"));
}
