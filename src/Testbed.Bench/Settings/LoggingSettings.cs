namespace Testbed.Bench;

internal enum LogDetail
{
    Debug,
    Information,
    Warning,
    Error,
}

/// <summary>The log on standard error. It is also .NET's standard Logging section.</summary>
internal sealed record LoggingSettings
{
    /// <summary>The least level shown; the log in a run folder has every level.</summary>
    public LogDetail Level { get; init; } = LogDetail.Warning;

    /// <summary>As in any .NET host: the least level for Default, and for categories such as Microsoft.AspNetCore.</summary>
    public IReadOnlyDictionary<string, LogLevel> LogLevel { get; init; } = new Dictionary<string, LogLevel>();

    /// <summary>.NET's section for the console; its logLevel goes over the general one.</summary>
    public JsonObject? Console { get; init; }

    /// <summary>.NET's section for the debugger's log, which Testbed does not write.</summary>
    public JsonObject? Debug { get; init; }
}
