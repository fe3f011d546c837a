using System.Diagnostics.Metrics;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Testbed.Host;

/// <summary>Wires the queue, the guard and the routes together.</summary>
internal static class ServiceApplication
{
    public static WebApplication Build(WebApplicationBuilder builder, Settings settings, Logs logs, bool isPrivate)
    {
        var guard = new AccessGuard(settings.Service);
        builder.WebHost.UseKestrelCore().UseUrls([.. guard.Urls]).ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = settings.Service.MaxBodyBytes;
        });
        // A request is read, served and answered on one thread of the pool, since each handing over takes as long as a fast
        // reading. A slow handler then holds up only its own connection.
        builder.WebHost.UseSockets(sockets => (sockets.UnsafePreferInlineScheduling, sockets.WaitForDataBeforeAllocatingBuffer) = (true, false));
        var services = builder.Services;
        // Long enough for a download under way; the queue is waited for apart.
        services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(5));
        services.AddRoutingCore().AddMetrics().AddProblemDetails();
        services.AddOpenApi(options => options.AddDocumentTransformer((document, _, _) =>
        {
            (document.Info.Title, document.Info.Version) = ("Testbed", Stamps.ProgramVersion);
            return Task.CompletedTask;
        }));
        services.AddHealthChecks().AddCheck<BenchHealth>("bench");
        services.ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower));
            json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
        });
        services.AddSingleton(guard).AddSingleton(new RequestPolicy(settings)).AddSingleton(_ => new JobStore(settings.RunFolder, shared: !isPrivate));
        services.AddSingleton(s => new JobContext { Logger = s.GetRequiredService<ILoggerFactory>().CreateLogger("serve"), LogTo = logs.CopyTo });
        services.AddSingleton(s => new DeviceDesk(settings, s.GetRequiredService<EventHub>(), s.GetRequiredService<JobContext>().Logger));
        services.AddSingleton(s => s.GetRequiredService<IMeterFactory>().Create("Testbed"));
        services.AddSingleton<EventHub>().AddSingleton<JobQueue>().AddSingleton<JobWorker>().AddSingleton<QueueService>();
        services.AddHostedService(s => s.GetRequiredService<QueueService>());

        var app = builder.Build();
        app.Use(Problems.Catch);
        app.Use(guard.Admit);
        app.UseStatusCodePages();
        app.UseRouting();
        app.MapHealthChecks("/health", new HealthCheckOptions
        {
            ResponseWriter = (context, report) => context.Response.WriteAsJsonAsync(
                new { status = report.Status, detail = report.Entries["bench"].Description, version = Stamps.ProgramVersion }),
        });
        app.MapOpenApi();
        app.MapJobs();
        app.MapLeases();
        app.MapBench();
        app.MapPatterns();
        app.MapPage();
        return app;
    }
}
