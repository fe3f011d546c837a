using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Testbed.Host;

internal sealed class ServeCommand : TestbedCommand
{
    public ServeCommand()
        : base("serve", "Own the bench, and work through a queue of jobs from an HTTP API and a web page.") =>
        Shorthand<string>("--urls", "service.urls", "Where to listen; any address but loopback needs a token.", "URL");

    // The empty builder also keeps ASPNETCORE_URLS from opening an address that the guard has not seen.
    protected override IHost BuildHost(Settings settings, Logs logs) =>
        ServiceApplication.Build(Configured(WebApplication.CreateEmptyBuilder(new WebApplicationOptions()), settings, logs), settings, logs);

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
            new { url = urls[0], urls, runFolder = invocation.Settings.RunFolder },
            console => console.WritePairs([.. urls.Select(url => ("Listening on", (string?)url)), ("Run folder", invocation.Settings.RunFolder), ("Stop with", "Ctrl+C")]));
        invocation.Announce(listening);
        var work = invocation.Host.Services.GetRequiredService<QueueService>().ExecuteTask;
        invocation.Host.WaitForShutdown();
        // The devices are safe only when the queue has ended; one that died must not look like a clean stop.
        if (work is { IsCanceled: false })
        {
            work.GetAwaiter().GetResult();
        }

        return listening;
    }
}
