namespace Testbed.Bench;

/// <summary>The experiments, calibration scripts and flowgraphs that ship inside the program.</summary>
internal static class ReadyFiles
{
    private const string Prefix = "ready/";

    // Resource names keep the separator of the system that built them.
    private static readonly Dictionary<string, string> Resources = typeof(ReadyFiles).Assembly.GetManifestResourceNames()
        .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
        .ToDictionary(name => name[Prefix.Length..].Replace('\\', '/'));

    /// <summary>Paths as in the repository, such as <c>experiments/ris.json</c>.</summary>
    public static IEnumerable<string> Paths => Resources.Keys.Order(StringComparer.Ordinal);

    /// <summary>The names of the JSON files directly in a folder, such as <c>ris</c>.</summary>
    public static IEnumerable<string> NamesIn(string folder) => Paths
        .Where(path => path == $"{folder}/{Path.GetFileNameWithoutExtension(path)}.json")
        .Select(path => Path.GetFileNameWithoutExtension(path));

    /// <summary>The text of a ready file, or null when there is none at that path.</summary>
    public static string? Find(string path)
    {
        if (!Resources.TryGetValue(path, out string? resource))
        {
            return null;
        }

        using var reader = new StreamReader(typeof(ReadyFiles).Assembly.GetManifestResourceStream(resource)!);
        return reader.ReadToEnd();
    }

    /// <summary>The ready files of a folder under the working folder's own, by name. One that cannot be read is left out.</summary>
    public static Dictionary<string, JsonObject> ReadAll(string folder, ILogger logger)
    {
        Dictionary<string, JsonObject> files = [];
        string[] own = Directory.Exists(folder) ? Directory.GetFiles(folder, "*.json") : [];
        foreach (string name in NamesIn(folder).Union(own.Select(path => Path.GetFileNameWithoutExtension(path))).Order(StringComparer.Ordinal))
        {
            try
            {
                files[name] = ReadJson(folder, $"{folder}/{name}.json").Json;
            }
            catch (BadInputException e)
            {
                logger.LogWarning("{Reason}", e.Message);
            }
        }

        return files;
    }

    /// <summary>A device's profile, and what to call it. Settings hold a ready one's name as the path of no file.</summary>
    public static (JsonObject Json, string Folder, string Source) ReadProfile(string folder, string path)
    {
        string name = Path.GetFileName(path);
        string source = !Path.Exists(path) && (NamesIn(folder).Contains(name) || File.Exists(Path.Combine(folder, $"{name}.json"))) ? name : path;
        var (json, from) = ReadJson(folder, source);
        return (json, from, source);
    }

    /// <summary>A JSON file on disk or, where there is none, the ready one of that name or path in <paramref name="folder"/>.</summary>
    /// <returns>Its content, and the folder that its relative paths start from.</returns>
    public static (JsonObject Json, string Folder) ReadJson(string folder, string nameOrPath)
    {
        // The copy that `init` wrote, and the user may have edited, comes before our own.
        if (!File.Exists(nameOrPath) && File.Exists(Path.Combine(folder, $"{nameOrPath}.json")))
        {
            nameOrPath = Path.Combine(folder, $"{nameOrPath}.json");
        }

        if (!File.Exists(nameOrPath) && (Find($"{folder}/{nameOrPath}.json") ?? Find(nameOrPath.Replace('\\', '/'))) is { } ready)
        {
            return (JsonInput.Parse(ready, nameOrPath), Environment.CurrentDirectory);
        }

        return Path.Exists(nameOrPath)
            ? (JsonInput.Read(nameOrPath), Path.GetDirectoryName(Path.GetFullPath(nameOrPath))!)
            : throw new BadInputException($"There is no file '{nameOrPath}'.", $"Check the path, or name a ready one. {Spelling.Suggest(Path.GetFileNameWithoutExtension(nameOrPath), [.. NamesIn(folder)])}");
    }
}
