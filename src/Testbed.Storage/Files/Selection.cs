namespace Testbed.Storage;

/// <summary>
/// A file and what settles its ambiguities, written <c>FILE:NAME,WORD,…</c>, as in <c>lab.mat:confs,last,from1</c>.
/// </summary>
internal sealed record Selection(string File)
{
    private static readonly string[] Words = ["first", "last", "from0", "from1", "pad"];

    /// <summary>An array, or the column of a log that holds the power.</summary>
    public string? Name { get; init; }

    /// <summary>Whether the last dimension of the array counts the patterns or readings, or the first.</summary>
    public bool? CountsLast { get; init; }

    /// <summary>The number of the first state or pattern.</summary>
    public int? Origin { get; init; }

    /// <summary>Whether short hex words have lost their leading zeros.</summary>
    public bool Pad { get; init; }

    /// <summary>A path that names a file as it stands is never taken apart.</summary>
    public static Selection Parse(string path)
    {
        int colon = path.IndexOf(':', Math.Min(path.Length, path.AsSpan().LastIndexOfAny('/', '\\') + 1));
        return colon > 0 && !Path.Exists(path) && System.IO.File.Exists(path[..colon])
            ? In(path[..colon], path[(colon + 1)..])
            : new(path);
    }

    /// <summary>What <c>NAME,WORD,…</c> selects in a file.</summary>
    public static Selection In(string file, string? choice)
    {
        string[] parts = (choice ?? "").Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return new(file)
        {
            Name = string.Join(',', parts.Where(part => !Words.Contains(part))) is { Length: > 0 } name ? name : null,
            CountsLast = parts.Contains("last") ? true : parts.Contains("first") ? false : null,
            Origin = parts.Contains("from1") ? 1 : parts.Contains("from0") ? 0 : null,
            Pad = parts.Contains("pad"),
        };
    }
}
