namespace Testbed.Bench;

/// <summary>Finds the command profile that the settings, or the instrument itself, call for.</summary>
internal static class InstrumentProfiles
{
    private const string Folder = "calibration/instruments";

    public static IEnumerable<string> Names => ReadyFiles.NamesIn(Folder);

    /// <summary>The profile that the settings name, with where it came from; null for auto.</summary>
    public static (ScpiProfile Profile, string Source)? Chosen(ScpiSettings settings) =>
        settings.ProfilePath is { } path ? (JsonBinder.Bind<ScpiProfile>(JsonInput.Read(path), path), path)
        : settings.Profile.Equals("auto", StringComparison.OrdinalIgnoreCase) ? null
        : Ready(settings.Profile);

    /// <summary>The checked profile for an instrument that answered *IDN? with <paramref name="identity"/>.</summary>
    public static ScpiProfile For(ScpiSettings settings, ScpiSetup setup, string identity)
    {
        var (profile, source) = Chosen(settings) ?? Claimants(identity).FirstOrDefault(ready => ready.Profile.Instrument == settings.Instrument);
        if (profile is null)
        {
            throw new BadInputException(
                $"There is no ready profile for the instrument '{identity}' as a {JsonShape.EnumName(settings.Instrument)} analyser.",
                $"Set radio.scpi.profile to the nearest of {string.Join(", ", Names)}, or edit a copy of one and name it in radio.scpi.profilePath.");
        }

        profile.Check(source, setup);
        return profile;
    }

    // A model that has a profile of its own never gets its maker's.
    private static IEnumerable<(ScpiProfile Profile, string Source)> Claimants(string identity) =>
        Names.Select(Ready).GroupBy(ready => ready.Profile.Claim(identity)).Where(claim => claim.Key > 0).MaxBy(claim => claim.Key)?.AsEnumerable() ?? [];

    private static (ScpiProfile Profile, string Source) Ready(string name)
    {
        string text = ReadyFiles.Find($"{Folder}/{name.ToLowerInvariant()}.json") ?? throw new BadInputException(
            $"Unknown instrument profile '{TextFile.Excerpt(name)}'.",
            $"{Spelling.Suggest(name, ["auto", .. Names])} A file goes in radio.scpi.profilePath.");
        return (JsonBinder.Bind<ScpiProfile>(JsonInput.Parse(text, name), name), $"The profile {name}");
    }
}
