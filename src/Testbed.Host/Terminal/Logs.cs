using System.Globalization;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting.Display;

namespace Testbed.Host;

/// <summary>Serilog to standard error and, while a job has a folder, to a file in it.</summary>
internal sealed class Logs : IDisposable
{
    private const string FileTemplate = "{UtcTimestamp:yyyy-MM-ddTHH:mm:ss.fffZ} {Level:u3} {Message:lj}{NewLine}{Exception}";
    private readonly Logger _logger, _configured;
    private volatile Logger? _file;

    public Logs(LoggingSettings settings, string? benchFile)
    {
        var levels = LogLevels.Of(settings);
        _configured = LogLevels.Configure(levels, benchFile, new ScreenSink(this));
        var all = new LoggerConfiguration().MinimumLevel.Debug();
        foreach (var (category, level) in levels.Where(entry => entry.Key.StartsWith("Microsoft", StringComparison.Ordinal)))
        {
            all.MinimumLevel.Override(category, level);
        }

        _logger = all.WriteTo.Sink(new Relay(this)).CreateLogger();
    }

    public ILogger Logger => _logger;

    /// <summary>Takes the lines for standard error while something else draws there.</summary>
    public Action<string>? Screen { get; set; }

    /// <summary>Appends the log to a file until the result is disposed. One job runs at a time, so one file is enough.</summary>
    public IDisposable CopyTo(string path)
    {
        var outer = _file;
        var file = _file = new LoggerConfiguration().MinimumLevel.Debug().WriteTo.File(path, outputTemplate: FileTemplate, formatProvider: CultureInfo.InvariantCulture).CreateLogger();
        return new Copy(() =>
        {
            _file = outer;
            try
            {
                file.Dispose();
            }
            catch (Exception e) when (e is IOException or ArgumentOutOfRangeException)
            {
                _logger.Warning("The end of {Log} was lost: {Reason}", path, e.Message);
            }
        });
    }

    public void Dispose()
    {
        _logger.Dispose();
        _configured.Dispose();
    }

    private sealed class ScreenSink(Logs logs) : ILogEventSink
    {
        private readonly MessageTemplateTextFormatter _format = new("{Level:w}: {Message:lj}", CultureInfo.InvariantCulture);

        public void Emit(LogEvent logEvent)
        {
            using var line = new StringWriter(CultureInfo.InvariantCulture);
            _format.Format(logEvent, line);
            (logs.Screen ?? Console.Error.WriteLine)(line.ToString());
        }
    }

    // The file gets every level; the rest is filtered by category, as configured.
    private sealed class Relay(Logs logs) : ILogEventSink
    {
        public void Emit(LogEvent logEvent)
        {
            logs._file?.Write(logEvent);
            var category = (logEvent.Properties.GetValueOrDefault(Constants.SourceContextPropertyName) as ScalarValue)?.Value;
            logs._configured.ForContext(Constants.SourceContextPropertyName, category).Write(logEvent);
        }
    }

    private sealed class Copy(Action end) : IDisposable
    {
        public void Dispose() => end();
    }
}
