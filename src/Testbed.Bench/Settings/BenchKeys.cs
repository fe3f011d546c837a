namespace Testbed.Bench;

/// <summary>
/// The programs to start or load, leave to search the network, and the turntable's limits. People pass experiments and run folders around, so these come
/// only from the bench's own settings, the environment and the command line.
/// </summary>
internal static class BenchKeys
{
    /// <summary>The changed settings, unless <paramref name="source"/> has changed one of these keys.</summary>
    public static Settings Kept(Settings before, Settings after, string source) =>
        Of(before).Zip(Of(after)).FirstOrDefault(pair => !Equals(pair.First.Value, pair.Second.Value)).First.Key is { } key
            ? throw new BadInputException(
                $"{source} may not set {key}.", "It belongs to the bench: set it in appsettings.json, or with --set.")
            : after;

    /// <summary>
    /// Settings that a job has stored, with the bench's programs and, where the bench has one, its turntable.
    /// </summary>
    public static Settings From(Settings bench, Settings stored) => stored with
    {
        Surface = stored.Surface with { Command = bench.Surface.Command },
        Radio = stored.Radio with
        {
            Command = bench.Radio.Command,
            Soapy = stored.Radio.Soapy with { Module = bench.Radio.Soapy.Module, SearchNetwork = bench.Radio.Soapy.SearchNetwork },
        },
        Turntable = bench.Turntable == new TurntableSettings() ? stored.Turntable : bench.Turntable,
    };

    private static (string? Key, object? Value)[] Of(Settings settings) =>
    [
        ("surface.command", settings.Surface.Command?.ToJsonString()),
        ("radio.command", settings.Radio.Command?.ToJsonString()),
        ("radio.soapy.module", settings.Radio.Soapy.Module),
        ("radio.soapy.searchNetwork", settings.Radio.Soapy.SearchNetwork),
        ("turntable.profile", settings.Turntable.Profile),
        ("turntable.minDeg", settings.Turntable.MinDeg),
        ("turntable.maxDeg", settings.Turntable.MaxDeg),
    ];
}
