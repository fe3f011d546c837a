using System.Collections;
using System.Reflection;
using System.Text.Json;

namespace Testbed.Bench;

/// <summary>Settings are built in layers, each over the last: defaults, appsettings.json, the experiment, the environment, <c>--set</c>.</summary>
internal static class SettingsLayers
{
    public const string BenchFile = "appsettings.json";

    /// <summary>The section that the host reads itself. It can name programs and secrets, so it is no setting, and is never stored.</summary>
    public const string SerilogSection = "Serilog";

    /// <summary>The section of an experiment whose keys hold only where the bench's file does not have them.</summary>
    public const string DefaultsSection = "defaults";

    private const string VariablePrefix = "TESTBED_";

    /// <summary>The defaults under the given bench file or, without one, the working folder's if it has one.</summary>
    public static Settings Bench(string? path = null)
    {
        var defaults = Anchored(new Settings(), Environment.CurrentDirectory);
        path ??= File.Exists(BenchFile) ? BenchFile : null;
        if (path is null)
        {
            return defaults.WithEnvironment();
        }

        var json = JsonInput.Read(path);
        json.Select(entry => entry.Key).Where(key => key.Equals(SerilogSection, StringComparison.OrdinalIgnoreCase)).ToList().ForEach(key => json.Remove(key));
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        Settings Layer(Settings under) => Anchored(JsonBinder.Overlay(under, json, path), folder).WithEnvironment();
        return Layer(defaults) with { BenchLayer = Layer };
    }

    /// <summary>The Serilog section of the same file.</summary>
    public static JsonNode? SerilogOf(string? path) => (path ?? (File.Exists(BenchFile) ? BenchFile : null)) is { } file
        ? JsonInput.Read(file).FirstOrDefault(entry => entry.Key.Equals(SerilogSection, StringComparison.OrdinalIgnoreCase)).Value
        : null;

    /// <summary>These settings under an experiment file, or a ready experiment's name; null is the built-in one.</summary>
    public static Settings WithExperiment(this Settings settings, string? experiment)
    {
        // The defaults are experiments/ris.json, and laying that on again would undo what the bench file says.
        if (experiment is null)
        {
            return settings;
        }

        var (json, folder) = ReadyFiles.ReadJson("experiments", experiment);
        return settings.With(json, experiment, folder).WithEnvironment();
    }

    /// <summary>These settings under an experiment whose relative paths start from <paramref name="folder"/>.</summary>
    public static Settings With(this Settings settings, JsonObject changes, string source, string folder)
    {
        Settings Over(Settings under, JsonObject json) => BenchKeys.Kept(under, Anchored(JsonBinder.Overlay(under, json, source), folder), source);
        if (changes[DefaultsSection] is not JsonObject defaults)
        {
            return Over(settings, changes);
        }

        var rest = changes.DeepClone().AsObject();
        rest.Remove(DefaultsSection);
        var suggested = Over(settings, defaults);
        return Over(settings.BenchLayer?.Invoke(suggested) ?? suggested, rest);
    }

    /// <summary>These settings under assignments of the form <c>key=value</c>.</summary>
    public static Settings With(this Settings settings, params IEnumerable<string> assignments)
    {
        // What the command line gives a service is part of its bench too.
        var (below, given) = (settings.BenchLayer, assignments.ToList());
        return given.Count == 0 ? settings : Assigned(settings, given) with { BenchLayer = under => Assigned(below?.Invoke(under) ?? under, given) };
    }

    private static Settings Assigned(Settings settings, List<string> assignments)
    {
        foreach (string assignment in assignments)
        {
            settings = assignment.Split('=', 2) is [{ Length: > 0 } key, var value]
                ? Anchored(JsonBinder.Set(settings, key.Trim(), value, "--set"), Environment.CurrentDirectory)
                : throw new BadInputException($"'--set {assignment}' is not of the form key=value.", "Write, for instance, --set snrDb=10 or --set surface.port=/dev/ttyUSB0.");
        }

        return settings;
    }

    /// <summary>The settings that a run was made with.</summary>
    public static Settings Of(RunFolder folder, RunRecord record) => Anchored(Stored(record.Settings, folder.Record), folder.Root);

    /// <summary>Settings as a job or a recording stored them, less any program that they name. Those without checks keep the first schedules.</summary>
    public static Settings Stored(JsonObject json, string source) => BenchKeys.From(new Settings(), JsonBinder.Bind<Settings>(json, source)) is var settings && json.ContainsKey("check")
        ? settings
        : settings with { Schedule = settings.Schedule with { Revision = 1 } };

    /// <summary>
    /// Makes each relative path absolute, so that a run can be resumed from anywhere. Earlier layers are
    /// absolute already, so only records that this layer made are changed.
    /// </summary>
    public static T Anchored<T>(T section, string folder)
        where T : notnull
    {
        foreach (var property in section.GetType().GetProperties(BindingFlags.Public | BindingFlags.Instance).Where(p => p.CanWrite && !p.PropertyType.IsValueType))
        {
            switch (property.GetValue(section))
            {
                case string path when property.IsDefined(typeof(FilePathAttribute)):
                    property.SetValue(section, Absolute(path, folder, JsonNamingPolicy.CamelCase.ConvertName(property.Name)));
                    break;
                case IList items:
                    items.OfType<object>().Where(IsSection).ToList().ForEach(item => Anchored(item, folder));
                    break;
                case { } value when IsSection(value):
                    Anchored(value, folder);
                    break;
            }
        }

        return section;
    }

    // As in any .NET host, __ stands for the dot. Without our prefix only a key in a section counts, since NAME and SEED are common.
    private static Settings WithEnvironment(this Settings settings)
    {
        foreach (string name in Environment.GetEnvironmentVariables().Keys.Cast<string>().OrderBy(name => name.Length).ThenBy(name => name, StringComparer.Ordinal))
        {
            bool ours = name.StartsWith(VariablePrefix, StringComparison.OrdinalIgnoreCase);
            string[] path = (ours ? name[VariablePrefix.Length..] : name).TrimStart('_').Split("__");
            bool known = JsonShape.Find(typeof(Settings), path[0]) is not null, serilog = path[0].Equals(SerilogSection, StringComparison.OrdinalIgnoreCase);
            if (path.Length > 1 ? known || (ours && !serilog) : known && ours)
            {
                string value = Environment.GetEnvironmentVariable(name)!;
                settings = Anchored(JsonBinder.Set(settings, string.Join('.', path), value, $"The environment variable {name}"), Environment.CurrentDirectory);
            }
        }

        return settings;
    }

    private static bool IsSection(object value) => value.GetType().Namespace?.StartsWith("Testbed.", StringComparison.Ordinal) == true;

    /// <summary>People write paths both from the file and from where they stand; the file's folder wins.</summary>
    public static string Absolute(string path, string folder, string key)
    {
        if (string.IsNullOrWhiteSpace(path) || path.Contains('\0', StringComparison.Ordinal))
        {
            throw new BadInputException($"The setting '{key}' is an empty path, or holds a NUL character.", "Give a path, or null for none.");
        }

        if (Path.IsPathFullyQualified(path))
        {
            return path;
        }

        string beside = Path.GetFullPath(path, folder);
        return !Path.Exists(beside) && Path.Exists(path) ? Path.GetFullPath(path) : beside;
    }
}
