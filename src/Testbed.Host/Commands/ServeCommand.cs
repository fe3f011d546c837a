using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Testbed.Host;

internal sealed class ServeCommand : TestbedCommand
{
    private readonly Argument<string?> _experiment = CommonOptions.Experiment();
    private readonly Option<bool> _private = new("--private")
    {
        Description = "Serve the program that started this one: keep no queue on disk, and end when standard input closes.",
    };

    private bool _isPrivate;

    public ServeCommand()
        : base("serve", "Own the bench, and work through a queue of jobs from an HTTP API and a web page.")
    {
        Add(_experiment);
        Shorthand<string>("--urls", "service.urls", "Where to listen; any address but loopback needs a token.", "URL");
        Add(_private);
    }

    protected override Settings Layer(Settings bench, ParseResult arguments)
    {
        _isPrivate = arguments.GetValue(_private);
        return bench.WithExperiment(arguments.GetValue(_experiment));
    }

    // The empty builder also keeps ASPNETCORE_URLS from opening an address that the guard has not seen.
    protected override IHost BuildHost(Settings settings, Logs logs) =>
        ServiceApplication.Build(Configured(WebApplication.CreateEmptyBuilder(new WebApplicationOptions()), settings, logs), settings, logs, _isPrivate);

    protected override void Start(IHost host, Settings settings)
    {
        try
        {
            host.Start();
        }
        catch (Exception e) when (e is IOException or SocketException)
        {
            throw new BadInputException($"Cannot listen on {settings.Service.Urls}: {e.GetBaseException().Message}.", "Stop the program that has that port, or choose another address with --urls.", e);
        }
    }

    protected override Outcome Execute(Invocation invocation)
    {
        string[] urls = [.. ((WebApplication)invocation.Host).Urls];
        var listening = Outcome.Of(
            new { url = urls[0], urls, runFolder = invocation.Settings.RunFolder, version = Stamps.ProgramVersion },
            console => console.WritePairs([.. urls.Select(url => ("Listening on", (string?)url)), ("Run folder", invocation.Settings.RunFolder), ("Stop with", "Ctrl+C")]));
        invocation.Announce(listening);
        if (_isPrivate)
        {
            StopWithInput(invocation.Host.Services.GetRequiredService<IHostApplicationLifetime>());
        }

        var work = invocation.Host.Services.GetRequiredService<QueueService>().ExecuteTask;
        invocation.Host.WaitForShutdown();
        // The devices are safe only when the queue has ended; one that died must not look like a clean stop.
        if (work is { IsCanceled: false })
        {
            work.GetAwaiter().GetResult();
        }

        return listening;
    }

    // However the program at the other end dies, its pipe closes.
    private static void StopWithInput(IHostApplicationLifetime lifetime) => new Thread(() =>
    {
        using var input = Console.OpenStandardInput();
        input.CopyTo(Stream.Null);
        lifetime.StopApplication();
    })
    { IsBackground = true, Name = "Standard input" }.Start();
}
