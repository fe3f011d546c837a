namespace Testbed.Bench;

/// <summary>The surface that a file's patterns are for, where no board is open to say.</summary>
internal static class OfflineSurface
{
    private const int MostStates = 65536;

    /// <summary>The table of lists such as <c>0,180</c> and <c>0,-1.5</c>; null when neither is given.</summary>
    public static StateTable? Table(string? phasesDeg, string? gainsDb, Action<string> warn)
    {
        if (phasesDeg is null)
        {
            return gainsDb is null
                ? null
                : throw new BadInputException("--gains needs --phases.", "Give the phase of each state in degrees, as in --phases 0,180.");
        }

        double[] phases = NumberList.Parse(phasesDeg, "--phases", MostStates);
        double[] gains = gainsDb is null ? new double[phases.Length] : NumberList.Parse(gainsDb, "--gains", MostStates);
        if (gains.Length != phases.Length || gains.Any(gain => Math.Abs(gain) > 200))
        {
            throw new BadInputException($"--gains does not suit the {phases.Length} phases.", "Give one gain for each phase, within ±200 dB.");
        }

        if (Phases.RadiansWarning(phases, "--phases") is { } radians)
        {
            warn(radians);
        }

        return phases.Length > 1
            ? StateTable.Common([.. phases.Zip(gains, (phase, gain) => Phases.FromDegrees(phase, Decibels.ToAmplitude(gain)))])
            : throw new BadInputException("--phases gives one state, so there is nothing to choose.", "List the phase of every state in degrees, as in --phases 0,180.");
    }

    /// <summary>The settings of the job whose folder this is; for a file, those given.</summary>
    public static Settings SettingsFor(string path, Settings bench) =>
        Directory.Exists(path) && new RunFolder(path) is var folder && File.Exists(folder.Record) ? SettingsLayers.Of(folder, folder.ReadRecord()) : bench;

    public static bool DescribesStates(Settings settings) =>
        settings.Calibration.Path is not null || settings.Surface is { PhasesDeg: not null } or { Bits: not 16 } || BoardRig.Of(settings.Surface).HasOwnStates;

    /// <summary>That many elements with this table, in the rows and columns of the settings where those fit.</summary>
    public static SurfaceInfo With(Settings settings, int elements, StateTable table)
    {
        var described = SurfaceRig.Describe(settings.Surface, SurfaceInfo.Of(elements, StateTable.Uniform(16)));
        return described.Elements == elements ? new(described.Rows, described.Columns, table) : SurfaceInfo.Of(elements, table);
    }

    /// <summary>The board of the settings with its calibration; an emulated one has that many elements.</summary>
    public static CalibrationInUse Described(Settings settings, int elements, Findings findings)
    {
        var board = SurfaceRig.Describe(settings.Surface, SurfaceInfo.Of(elements, StateTable.Uniform(16)));
        var calibration = CalibrationLoader.Load(settings with { StaticPath = true }, board);
        calibration.Warnings.ToList().ForEach(findings.Warn);
        return calibration;
    }

    /// <summary>Each pattern of a list in turn, so that a long one is never held at full width.</summary>
    public static IEnumerable<int[]> States(PatternList list, SurfaceInfo surface, Settings settings)
    {
        var order = SurfaceRig.Describe(settings.Surface, surface).Elements == surface.Elements ? SurfaceRig.Order(settings.Surface, surface) : null;
        return list.Each(surface with { CanSwitchOff = true }, order).Select(pattern => pattern.States);
    }
}
