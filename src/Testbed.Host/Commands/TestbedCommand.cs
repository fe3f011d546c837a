using System.Globalization;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Serilog;

namespace Testbed.Host;

/// <summary>What a command works with.</summary>
/// <param name="Arguments">The command line.</param>
/// <param name="Settings">The validated settings, with every layer applied.</param>
/// <param name="Job">The log, the progress bar, and the cancellation by Ctrl+C, SIGTERM or SIGHUP.</param>
internal sealed record Invocation(ParseResult Arguments, Settings Settings, JobContext Job)
{
    public bool Json => Arguments.GetValue(CommonOptions.Json);

    /// <summary>The host, already started.</summary>
    public required IHost Host { get; init; }

    /// <summary>Prints the result of a command that goes on serving; nothing more reaches standard output after it.</summary>
    public required Action<Outcome> Announce { get; init; }
}

/// <summary>A command on the generic host, with the output and the exit codes that all share.</summary>
internal abstract class TestbedCommand : Command
{
    private readonly List<Func<ParseResult, string?>> _shorthands = [];

    protected TestbedCommand(string name, string description)
        : base(name, description) => SetAction(Invoke);

    /// <summary>Whether the command reports progress, and so has a bar on a terminal.</summary>
    protected virtual bool ShowsProgress => false;

    /// <summary>What an idle core does from the start, since loading code takes most of a short job.</summary>
    protected virtual Action? Rehearsal => null;

    /// <summary>Adds an option that stands for <c>--set key=value</c>.</summary>
    protected Option<T> Shorthand<T>(string name, string key, string description, string? helpName = null)
    {
        var option = new Option<T>(name) { Description = description, HelpName = helpName };
        Add(option);
        _shorthands.Add(parsed => parsed.GetResult(option) is { Implicit: false } ? string.Create(CultureInfo.InvariantCulture, $"{key}={parsed.GetValue(option)}") : null);
        return option;
    }

    /// <summary>The command's own layer, such as an experiment, over the bench's; options and <c>--set</c> go on top.</summary>
    protected virtual Settings Layer(Settings bench, ParseResult arguments) => bench;

    protected abstract Outcome Execute(Invocation invocation);

    // The settings have their own layers, and the empty builder watches no files, which keeps start-up short.
    protected virtual IHost BuildHost(Settings settings, Logs logs) =>
        Configured(Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(null), settings, logs).Build();

    protected virtual void Start(IHost host, Settings settings) => host.Start();

    protected static T Configured<T>(T builder, Settings settings, Logs logs)
        where T : IHostApplicationBuilder
    {
        builder.Services.AddSingleton(Microsoft.Extensions.Options.Options.Create(settings));
        builder.Services.Configure<ConsoleLifetimeOptions>(options => options.SuppressStatusMessages = true);
        builder.Logging.AddSerilog(logs.Logger);
        return builder;
    }

    private int Invoke(ParseResult parsed)
    {
        bool json = parsed.GetValue(CommonOptions.Json);
        using var input = InputWarnings.Listen();
        if (Environment.ProcessorCount > 1 && Rehearsal is { } rehearsal)
        {
            _ = Task.Run(rehearsal);
        }

        try
        {
            var settings = Layer(SettingsLayers.Bench(parsed.GetValue(CommonOptions.BenchFile)), parsed)
                .With([.. parsed.GetValue(CommonOptions.Set) ?? [], .. _shorthands.Select(read => read(parsed)).OfType<string>()]);
            using var logs = new Logs(settings.Logging, parsed.GetValue(CommonOptions.BenchFile));
            using var host = BuildHost(settings, logs);
            var lifetime = host.Services.GetRequiredService<IHostApplicationLifetime>();
            using var signals = new StopSignals(lifetime);
            Start(host, settings);
            var job = new JobContext
            {
                Logger = host.Services.GetRequiredService<ILoggerFactory>().CreateLogger(Name),
                Cancellation = lifetime.ApplicationStopping,
                LogTo = logs.CopyTo,
            };
            input.Attach(job.Warn);
            var invocation = new Invocation(parsed, host.Services.GetRequiredService<IOptions<Settings>>().Value, job) { Host = host, Announce = early => Endings.Print(early, json) };
            var outcome = ShowsProgress && !Console.IsErrorRedirected
                ? ProgressBar.Show(logs, progress => Execute(invocation with { Job = job with { Progress = progress } }))
                : Execute(invocation);
            return Endings.Finish(outcome, json);
        }
        catch (Exception e)
        {
            // A guessed encoding may be why the settings failed, before there was a log.
            input.Attach(warning => Console.Error.WriteLine($"warning: {warning}"));
            return Endings.Fail(e, json);
        }
    }
}
