namespace Testbed.Bench;

/// <summary>What <c>testbed init</c> did, with paths from the folder.</summary>
/// <param name="Folder">The folder.</param>
/// <param name="Written">Files that are new.</param>
/// <param name="Kept">Files that were there already, and were left alone.</param>
internal sealed record Workspace(string Folder, IReadOnlyList<string> Written, IReadOnlyList<string> Kept)
{
    private const string SettingsSchemaPath = "schemas/settings.schema.json", ScriptSchemaPath = "schemas/calibration-script.schema.json";

    private static readonly Dictionary<string, Type> Profiles = new()
    {
        ["boards"] = typeof(BoardProfile),
        ["generators"] = typeof(GeneratorProfile),
        ["turntables"] = typeof(TurntableProfile),
    };

    private static readonly (string Folder, string Index)[] Packages = [("testbed", "__init__.py"), ("+testbed", "Contents.m")];

    /// <summary>Writes the settings, the ready files and their schemas. Only schemas and the client packages, which follow the program, are ever replaced.</summary>
    public static Workspace Create(string folder)
    {
        List<string> written = [], kept = [];
        void Write(string path, string text)
        {
            string file = Path.Combine(folder, path);
            Directory.CreateDirectory(Path.GetDirectoryName(file)!);
            AtomicFile.WriteText(file, text);
            written.Add(path);
        }

        var settings = SettingsSchema.Of(typeof(Settings), "Testbed settings or experiment");
        settings["patternProperties"] = new JsonObject { [$"^({SettingsLayers.SerilogSection}|Logging)$"] = new JsonObject { ["type"] = "object" } };
        settings["properties"]![SettingsLayers.DefaultsSection] = new JsonObject { ["$ref"] = "#" };
        Write(SettingsSchemaPath, JsonOutput.ToText(settings));
        foreach (var (kind, type) in Profiles)
        {
            Write(ProfileSchemaPath(kind), JsonOutput.ToText(SettingsSchema.Of(type, $"Testbed profile for {kind}")));
        }

        Write(ScriptSchemaPath, JsonOutput.ToText(SettingsSchema.Of(typeof(CalibrationScript), "Testbed calibration script")));
        var ours = Packages.ToDictionary(package => package.Folder, package => IsOurs(folder, package.Folder, package.Index));
        foreach (string path in ReadyFiles.Paths)
        {
            if (ours.TryGetValue(path.Split('/')[0], out bool replace) ? !replace : Path.Exists(Path.Combine(folder, path)))
            {
                kept.Add(path);
            }
            else
            {
                Write(path, WithSchema(path, ReadyFiles.Find(path)!));
            }
        }

        return new Workspace(folder, written, kept);
    }

    private static string ProfileSchemaPath(string kind) => $"schemas/{kind}.schema.json";

    // Something else of that name, such as the program itself, is left alone.
    private static bool IsOurs(string folder, string package, string index) => !Path.Exists(Path.Combine(folder, package))
        || (Path.Combine(folder, package, index) is var file && File.Exists(file) && File.ReadLines(file).FirstOrDefault()?.Contains("Testbed from ", StringComparison.Ordinal) == true);

    private static string WithSchema(string path, string text)
    {
        string[] parts = path.Split('/');
        string? schema = !path.EndsWith(".json", StringComparison.Ordinal) ? null : parts switch
        {
            [SettingsLayers.BenchFile] or ["experiments", ..] or ["calibration", "profiles", _] => SettingsSchemaPath,
            ["calibration", var kind, _] when Profiles.ContainsKey(kind) => ProfileSchemaPath(kind),
            ["calibration", _] => ScriptSchemaPath,
            _ => null,
        };
        string up = parts.Length == 1 ? "./" : string.Concat(Enumerable.Repeat("../", parts.Length - 1));
        return schema is null ? text : text.Insert(text.IndexOf('{', StringComparison.Ordinal) + 1, $"\n  \"$schema\": \"{up}{schema}\",");
    }
}
