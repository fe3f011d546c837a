using System.Reflection;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Configuration;
using Serilog;
using Serilog.Core;
using Serilog.Events;

namespace Testbed.Host;

/// <summary>The standard Logging and Serilog sections of appsettings.json, and their environment variables.</summary>
internal static class LogLevels
{
    private const string Default = "Default";

    /// <summary>The least level of each category.</summary>
    public static Dictionary<string, LogEventLevel> Of(LoggingSettings settings)
    {
        // A host that cannot start throws, and the command reports that without a stack trace.
        Dictionary<string, LogEventLevel> levels = new(StringComparer.OrdinalIgnoreCase)
        {
            ["Microsoft"] = LogEventLevel.Warning,
            ["Microsoft.Extensions.Hosting"] = LogEventLevel.Fatal,
        };
        var console = settings.Console?.Where(entry => entry.Key.Equals("logLevel", StringComparison.OrdinalIgnoreCase))
            .Select(entry => KeyValuePair.Create(entry.Key, entry.Value?.DeepClone()));
        foreach (var (category, level) in JsonBinder.Overlay(settings, new JsonObject(console ?? []), "logging.console").LogLevel)
        {
            // Both count from the most detailed level, and None lies past the last.
            levels[category] = (LogEventLevel)level;
        }

        if (settings.Level != LogDetail.Warning || !levels.ContainsKey(Default))
        {
            levels[Default] = Enum.Parse<LogEventLevel>(settings.Level.ToString());
        }

        return levels;
    }

    /// <summary>A logger with those levels under the Serilog section. Unless that names a console, it writes to <paramref name="screen"/>.</summary>
    public static Logger Configure(Dictionary<string, LogEventLevel> levels, string? benchFile, ILogEventSink screen)
    {
        var logger = new LoggerConfiguration();
        foreach (var (category, level) in levels)
        {
            _ = category.Equals(Default, StringComparison.OrdinalIgnoreCase) ? logger.MinimumLevel.Is(level) : logger.MinimumLevel.Override(category, level);
        }

        var section = SettingsLayers.SerilogOf(benchFile);
        bool wanted = section is not null || Environment.GetEnvironmentVariables().Keys.Cast<string>().Any(name => name.Contains("Serilog__", StringComparison.OrdinalIgnoreCase));
        return (wanted && ReadSection(logger, section) ? logger : logger.WriteTo.Sink(screen)).CreateLogger();
    }

    // Apart, so that a bench without the section does not load the libraries. Returns whether it names a console.
    private static bool ReadSection(LoggerConfiguration logger, JsonNode? section)
    {
        string json = new JsonObject { [SettingsLayers.SerilogSection] = section?.DeepClone() }.ToJsonString();
        var configuration = new ConfigurationBuilder().AddJsonStream(new MemoryStream(Encoding.UTF8.GetBytes(json))).AddEnvironmentVariables().AddEnvironmentVariables("TESTBED_").Build();
        var consoles = configuration.GetSection($"{SettingsLayers.SerilogSection}:WriteTo").GetChildren().Where(sink => (sink.Value ?? sink["Name"]) == "Console").ToList();

        // Standard output is for results.
        consoles.ForEach(sink => (sink.Value, sink["Name"], sink["Args:standardErrorFromLevel"]) = (null, "Console", nameof(LogEventLevel.Verbose)));
        try
        {
            logger.ReadFrom.Configuration(configuration);
            return consoles.Count > 0;
        }
        catch (Exception e) when (e is InvalidOperationException or ArgumentException or FormatException or IOException or TargetInvocationException)
        {
            throw new BadInputException($"The Serilog section cannot be used: {e.GetBaseException().Message}", "Correct it in appsettings.json, or leave it out.", e);
        }
    }
}
