using System.Collections;
using System.Text.Json.Nodes;
using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>What a request to the service may change of the bench's settings, and how large a job may be.</summary>
internal sealed class RequestPolicy(Settings bench)
{
    private const string Source = "The request";

    // The keys of a real device that describe a measurement, not the wiring or its limits.
    private static readonly string[] OpenKeys = ["settleTimeMs", "verify", "grouping", "phasesDeg", "gainsDb", "emulator", "impairments"];

    public Settings Bench => bench;

    /// <summary>The folder that a request's relative paths start from.</summary>
    public string Folder => bench.Service.DataFolder ?? bench.RunFolder;

    /// <summary>The bench's settings under an experiment that a client sent.</summary>
    public Settings Admit(JsonObject experiment) => Admit(bench.With(experiment, Source, Folder));

    public Settings Admit(Settings settings)
    {
        Unchanged("service", bench.Service, settings.Service);
        Unchanged("logging", bench.Logging, settings.Logging);
        if (settings.RunFolder != bench.RunFolder)
        {
            throw Refusal("runFolder", "Leave it out; every job gets a folder of its own.");
        }

        RequireNoNewNames(settings, bench, "");
        if (!SurfaceRig.IsEmulated(settings.Surface))
        {
            Unchanged("surface", bench.Surface, settings.Surface, OpenKeys);
        }

        if (!RadioDriver.Named(settings.Radio.Driver).IsSimulated(settings))
        {
            Unchanged("radio", bench.Radio, settings.Radio, OpenKeys);
        }

        settings = ExperimentDesign.Resolve(settings);
        RequireSize(settings);
        return settings;
    }

    public static void Limit(string what, double asked, int limit, string key)
    {
        if (asked > limit)
        {
            throw new BadInputException($"The request needs {asked:N0} {what}, and this service allows {limit:N0}.", $"Ask for less, or raise service.{key} in appsettings.json.");
        }
    }

    /// <summary>Refuses a file, port or address that <paramref name="allowed"/> does not have in the same place.</summary>
    public void RequireNoNewNames(object section, object? allowed, string prefix)
    {
        foreach (var (name, property) in JsonShape.Members(section.GetType()))
        {
            object? value = property.GetValue(section), known = allowed is null ? null : property.GetValue(allowed);
            if (value is null || ReferenceEquals(value, known))
            {
                continue;
            }

            bool isFile = property.IsDefined(typeof(FilePathAttribute), false);
            if (isFile || property.IsDefined(typeof(DeviceAddressAttribute), false))
            {
                if (!Same(value, known) && !(isFile && value is string path && InDataFolder(path)))
                {
                    throw Refusal(prefix + name, isFile ? "Name a file inside service.dataFolder, or set it in appsettings.json." : "Ports and addresses are set in appsettings.json.");
                }
            }
            else if (value is IList items)
            {
                for (int i = 0; i < items.Count; i++)
                {
                    if (items[i] is { } item && JsonShape.IsRecord(item.GetType()))
                    {
                        RequireNoNewNames(item, known is IList before && i < before.Count ? before[i] : null, $"{prefix}{name}.{i}.");
                    }
                }
            }
            else if (JsonShape.IsRecord(JsonShape.Plain(property.PropertyType)))
            {
                RequireNoNewNames(value, known, $"{prefix}{name}.");
            }
        }
    }

    private static void Unchanged(string section, object before, object after, params string[] open)
    {
        foreach (var (name, property) in JsonShape.Members(before.GetType()).Where(member => !open.Contains(member.Key)))
        {
            if (!Same(property.GetValue(before), property.GetValue(after)))
            {
                throw Refusal($"{section}.{name}", "It belongs to the bench, and is set in appsettings.json.");
            }
        }
    }

    private static bool Same(object? a, object? b) =>
        Equals(a, b) || (a is not null && b is not null && JsonNode.DeepEquals(JsonOutput.ToNode(a), JsonOutput.ToNode(b)));

    private static BadInputException Refusal(string key, string cure) => new($"A request may not set {key}.", cure);

    private bool InDataFolder(string path) => bench.Service.DataFolder is { } folder && Path.IsPathFullyQualified(path)
        && Path.GetFullPath(path + Path.DirectorySeparatorChar).StartsWith(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)) + Path.DirectorySeparatorChar, StringComparison.Ordinal);

    // Judged from the settings alone, since designing a huge schedule is itself the cost to refuse.
    private void RequireSize(Settings settings)
    {
        var limits = bench.Service;
        double elements = SurfaceRig.Describe(settings.Surface, MeasurementModel.Named(settings.Model).WantedSurface(settings)).Elements;
        double channels = elements * settings.TransmitAntennas, blocks = settings.Blocks ?? channels;
        Limit("elements times transmit antennas", channels, limits.MaxChannels, "maxChannels");
        Limit("blocks", blocks, 4 * limits.MaxChannels, "maxChannels");
        Limit("samples", blocks * settings.Frames * settings.ReceiveAntennas * settings.SymbolsPerBlock, limits.MaxSamples, "maxSamples");
        Limit("channel coefficients", channels * settings.Frames * settings.ReceiveAntennas, limits.MaxSamples, "maxSamples");
        Limit("iterations", settings.Solver.MaxIterations ?? 0, limits.MaxIterations, "maxIterations");
    }
}
