namespace Testbed.Storage;

/// <summary>What the names of a log's columns and arrays say about them.</summary>
internal static class LogNames
{
    private static readonly string[] Power = ["power", "pwr", "dbm", "rssi", "rsrp"];
    private static readonly string[] NotReceived = ["tx", "transmit", "generator", "noise"];
    private static readonly string[] Received = ["rx", "received", "recv", "measured", "meas"];
    private static readonly string[] Amplitude = ["amplitude", "amp", "ampl", "magnitude", "mag", "abs"];
    private static readonly string[] Level =
    [
        .. Amplitude, .. Received, "db", "dbfs", "rss", "prx", "pr", "p", "pow", "level", "lvl", "signal", "strength",
        "gain", "peak", "marker", "logmag", "leistung", "pegel", "moc", "potencia", "potenza", "puissance",
    ];

    private static readonly string[] LinearUnits = ["w", "mw", "uw", "µw", "nw", "watt", "watts", "v", "mv", "lin", "linear"];
    private static readonly string[] Pattern = ["pattern", "config", "conf", "state", "hex", "bits", "code", "word", "mask"];
    private static readonly string[] Counter =
    [
        "unnamed", "index", "idx", "id", "no", "nr", "iteration", "iter", "step", "trial", "rep", "repeat",
    ];
    private static readonly string[] Circumstance =
    [
        .. Counter, "n", "i", "k", "t", "x", "y", "z", "num", "number", "row", "run", "time", "timestamp", "date",
        "elapsed", "seconds", "angle", "azimuth", "elevation", "deg", "phase", "distance", "range", "position", "pos",
        "temp", "temperature", "freq", "frequency", "std", "var", "error", "seed",
    ];

    /// <summary>
    /// How surely this names the received power: 0 not at all, 1 perhaps, 2 surely, 3 more surely than another power.
    /// </summary>
    public static int PowerRank(string name)
    {
        string key = TextTable.Key(name);
        string[] words = NameWords.Of(name);
        return Array.Exists(NotReceived, key.Contains) ? 0
            : Array.Exists(Power, key.Contains) ? (words.Intersect(Received).Any() ? 3 : 2)
            : !IsCircumstance(name) && (words.Intersect(Level).Any() || words is ["s", { Length: 2 }]) ? 1
            : 0;
    }

    /// <summary>Whether this names something else than the received power.</summary>
    public static bool IsCircumstance(string name) =>
        IsIndex(name) || NameWords.Of(name).Intersect(Circumstance).Any()
            || Array.Exists(NotReceived, TextTable.Key(name).Contains);

    /// <summary>pandas leaves its index without a name, and calls it "Unnamed: 0" or "level_0" after another round.</summary>
    public static bool IsIndex(string name) =>
        TextTable.Key(name) is "" or "level0" || NameWords.Of(name) is ["unnamed", ..]
            || Counter.Contains(TextTable.Key(name));

    public static bool IsPattern(string name) => NameWords.Of(name) is var words
        && !words.Intersect(Counter).Any()
        && words.Any(word => Array.Exists(Pattern, start => word.StartsWith(start, StringComparison.Ordinal)));

    public static bool HasLinearUnit(string name) =>
        NameWords.Of(name) is var words && words.Intersect(LinearUnits).Any() && !HasDecibels(name);

    /// <summary>An amplitude without a unit, which is linear unless it is negative.</summary>
    public static bool IsBareAmplitude(string name) => NameWords.Of(name).Intersect(Amplitude).Any() && !HasDecibels(name);

    public static bool HasDecibels(string name) =>
        NameWords.Of(name).Any(word => word.StartsWith("db", StringComparison.Ordinal) || word is "log" or "logmag");
}
