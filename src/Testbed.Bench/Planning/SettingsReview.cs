namespace Testbed.Bench;

/// <summary>Settings that are valid but most likely not what was meant. They draw warnings, since one bench file serves many experiments.</summary>
internal static class SettingsReview
{
    private static readonly Settings Defaults = new();

    public static IEnumerable<string> Warnings(ExperimentDesign design)
    {
        var settings = design.Settings;
        if (design.Radio is { NeedsNoDriver: true, StoredPatterns: null })
        {
            foreach (var driver in Catalogue.All<RadioDriver>().Where(driver => driver.NamedDevice(settings.Radio) is not null))
            {
                yield return $"{driver.NamedDevice(settings.Radio)} is not used, and every sample is simulated. To use it, set radio.driver={driver.Name}.";
            }
        }

        (string Key, bool Changed)[] general =
        [
            ("blocks", settings.Blocks is not null), ("frames", settings.Frames != Defaults.Frames),
            ("schedule", settings.Schedule with { Revision = null } != Defaults.Schedule), ("channel", settings.Channel != Defaults.Channel),
        ];
        foreach (var (key, _) in general.Where(setting => setting.Changed && design.Model.UnusedSettings(settings).Contains(setting.Key)))
        {
            yield return $"The setting '{key}' has no effect on the {design.Model.Name} model.";
        }

        if (settings.Channel.Kind != ChannelKind.Room && settings.Channel.Room != Defaults.Channel.Room)
        {
            yield return "channel.room has no effect unless channel.kind is room.";
        }

        if (settings.Surface.Port is not null && settings.Surface.Emulator != Defaults.Surface.Emulator)
        {
            yield return "surface.emulator has no effect on a board behind surface.port. To emulate those flaws there, give them to `testbed emulate`.";
        }

        if (settings.Surface is { Tiles: [], Grouping: { Rows: 1, Columns: 1 } } && settings.Elements != Defaults.Elements && settings.Elements != design.Surface.Elements)
        {
            yield return $"elements is {settings.Elements}, but this board has {design.Surface.Elements}, and those are used.";
        }

        if (Phases.RadiansWarning(settings.Surface.PhasesDeg ?? [], "surface.phasesDeg") is { } radians)
        {
            yield return radians;
        }
    }
}
