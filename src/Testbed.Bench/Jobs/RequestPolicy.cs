using System.Collections;

namespace Testbed.Bench;

/// <summary>What a request to the service may change of the bench's settings, and how large a job may be.</summary>
internal sealed class RequestPolicy(Settings bench)
{
    private const string Source = "The request", BelongsToBench = "It belongs to the bench, and is set in appsettings.json.";
    private const int QuickEntries = 1 << 19, QuickGroup = 64;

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
        Unchanged("generator", bench.Generator, settings.Generator);
        Unchanged("turntable", bench.Turntable, settings.Turntable);
        if (!SurfaceRig.IsEmulated(settings.Surface))
        {
            Unchanged("surface", bench.Surface, settings.Surface, OpenKeys);
            if (settings.Capture.WatchdogMs != bench.Capture.WatchdogMs)
            {
                throw Refusal("capture.watchdogMs", BelongsToBench);
            }
        }

        if (ReachesRadio(settings))
        {
            Unchanged("radio", bench.Radio, settings.Radio, OpenKeys);
        }

        settings = ExperimentDesign.Resolve(settings);
        RequireSize(settings, Elements(settings));
        return settings;
    }

    /// <summary>Refuses a simulated stand-in for a real device of the bench.</summary>
    public void RequireOwnDevices(Settings settings)
    {
        if ((SurfaceRig.IsEmulated(settings.Surface) && !SurfaceRig.IsEmulated(bench.Surface)) || (!ReachesRadio(settings) && ReachesRadio(bench)))
        {
            throw new BadInputException("A calibration replaces the bench's calibration file, so it may not simulate a device that the bench has.", "Leave surface.port, surface.tiles and radio out of the request.");
        }
    }

    /// <summary>Judged from the settings alone, since designing a huge schedule is itself the cost to refuse.</summary>
    public void RequireSize(Settings settings, double elements)
    {
        var limits = bench.Service;
        double channels = elements * settings.TransmitAntennas;
        var (blocks, symbols) = Length(settings, elements);
        Limit("elements times transmit antennas", channels, limits.MaxChannels, "maxChannels");
        Limit("blocks", settings.Blocks ?? 0, 4 * limits.MaxChannels, "maxChannels");
        Limit("captures", blocks, 16 * limits.MaxChannels, "maxChannels");
        Limit("samples", symbols * Width(settings), limits.MaxSamples, "maxSamples");
        Limit("channel coefficients", channels * settings.Frames * settings.ReceiveAntennas, limits.MaxSamples, "maxSamples");
        Limit("iterations", settings.Solver.MaxIterations ?? 0, limits.MaxIterations, "maxIterations");
    }

    /// <summary>Limits the readings of an optimisation or of a calibration's step, as those of a capture.</summary>
    public void RequireReadings(Settings settings, double readings, int symbols) =>
        Limit("samples", readings * symbols * Width(settings), bench.Service.MaxSamples, "maxSamples");

    /// <summary>Whether the schedule is small enough to be designed and judged while a client waits for its answer.</summary>
    public static bool IsQuickToJudge(Settings settings)
    {
        double elements = Elements(settings), chains = Math.Max(1, Wanted(settings).SensingChains);
        return Length(settings, elements).Blocks * elements * chains <= QuickEntries && Wanted(settings).GroupSize <= QuickGroup;
    }

    public static void Limit(string what, double asked, int limit, string key)
    {
        if (asked > limit)
        {
            throw new BadInputException($"The request needs {asked:N0} {what}, and this service allows {limit:N0}.", $"Ask for less, or raise service.{key} in appsettings.json.");
        }
    }

    /// <summary>Refuses a file, port or address that <paramref name="allowed"/> does not have in the same place.</summary>
    private void RequireNoNewNames(object section, object? allowed, string prefix)
    {
        foreach (var (name, property) in JsonShape.Members(section.GetType()))
        {
            object? value = property.GetValue(section), known = allowed is null ? null : property.GetValue(allowed);
            if (value is null || ReferenceEquals(value, known))
            {
                continue;
            }

            // A profile is a file, but says what a device is sent.
            bool isDevice = property.IsDefined(typeof(DeviceAddressAttribute), false), isFile = !isDevice && property.IsDefined(typeof(FilePathAttribute), false);
            if (isFile || isDevice)
            {
                if (!Same(value, known) && !(isFile && value is string path && InDataFolder(path)))
                {
                    throw Refusal(prefix + name, isFile ? "Name a file inside service.dataFolder, or set it in appsettings.json." : "Ports, addresses, profiles and commands are set in appsettings.json.");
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
                throw Refusal($"{section}.{name}", BelongsToBench);
            }
        }
    }

    private static bool ReachesRadio(Settings settings) => RadioDriver.TraitsOf(settings).ReachesDevice;

    private static SurfaceInfo Wanted(Settings settings) => ExperimentDesign.Wanted(settings);

    private static double Elements(Settings settings) => ExperimentDesign.Described(settings).Elements;

    /// <summary>The numbers that one symbol period takes, on the wider side of the link.</summary>
    private static double Width(Settings settings) =>
        (Math.Max(settings.ReceiveAntennas, settings.TransmitAntennas) + Wanted(settings).SensingChains)
        * (double)(settings.Radio.Waveform.SubcarriersHz()?.Length ?? RadioDriver.TraitsOf(settings).SweepPoints ?? 1);

    private static (double Blocks, double Symbols) Length(Settings settings, double elements) => MeasurementModel.Named(settings.Model).Length(settings, elements);

    private static bool Same(object? a, object? b) =>
        Equals(a, b) || (a is not null && b is not null && JsonNode.DeepEquals(JsonOutput.ToNode(a), JsonOutput.ToNode(b)));

    private static BadInputException Refusal(string key, string cure) => new($"A request may not set {key}.", cure);

    private bool InDataFolder(string path) => bench.Service.DataFolder is { } folder && Path.IsPathFullyQualified(path)
        && Path.GetFullPath(path + Path.DirectorySeparatorChar).StartsWith(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)) + Path.DirectorySeparatorChar, StringComparison.Ordinal);
}
