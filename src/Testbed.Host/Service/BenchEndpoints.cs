using System.Net.ServerSentEvents;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Hosting;

namespace Testbed.Host;

/// <summary>The state of each element in reading order; -1 is off.</summary>
internal sealed record PatternRequest
{
    public required IReadOnlyList<int> States { get; init; }
}

/// <summary>The routes about the bench itself: devices, live events and ready experiments.</summary>
internal static class BenchEndpoints
{
    public static void MapBench(this IEndpointRouteBuilder app)
    {
        var api = app.MapGroup("/api").WithTags("Bench");
        api.MapGet("/devices", (DeviceDesk desk) => desk.State).WithSummary("The devices, the surface's pattern, and the job that has them.");
        api.MapPut("/devices/surface/pattern", SetPattern).WithSummary("Apply a pattern while no job runs.").WithJsonBody(typeof(PatternRequest))
            .ProducesProblem(StatusCodes.Status400BadRequest).ProducesProblem(StatusCodes.Status409Conflict).ProducesProblem(StatusCodes.Status503ServiceUnavailable);
        api.MapGet("/events", Events).WithSummary("Server-sent events: job, progress and devices.").Produces<string>(contentType: "text/event-stream");
        api.MapGet("/experiments", Experiments).WithSummary("The ready experiments and those in ./experiments, by name, each a body for POST /api/runs.");
        api.MapGet("/scripts", () => ReadyFiles.NamesIn("calibration")).WithSummary("The names of the ready calibration scripts.");
        api.MapPost("/session", (HttpResponse response, AccessGuard guard) => guard.StartSession(response)).WithSummary("Exchange the token for a browser's cookie.");
    }

    private static async Task<DeviceState> SetPattern(HttpRequest request, DeviceDesk desk, IHostApplicationLifetime lifetime)
    {
        desk.SetPattern([.. JsonBinder.Bind<PatternRequest>(await request.ReadJson(), "The request").States], lifetime.ApplicationStopping);
        return desk.State;
    }

    private static IResult Events(HttpContext context, EventHub events, DeviceDesk desk, IHostApplicationLifetime lifetime)
    {
        var gone = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, lifetime.ApplicationStopping);
        context.Response.OnCompleted(async () =>
        {
            await gone.CancelAsync();
            gone.Dispose();
        });
        // A reader that has stalled would otherwise hold up the service's stop.
        context.Response.RegisterForDispose(lifetime.ApplicationStopping.Register(context.Abort));
        return events.Subscribe(new BenchEvent("devices", JsonOutput.ToText(desk.State, indented: false)), gone.Token) is { } reader
            ? Results.ServerSentEvents(reader.ReadAllAsync().Select(item => new SseItem<string>(item.Json, item.Type)))
            : Problems.Of(StatusCodes.Status429TooManyRequests, $"{EventHub.MaxReaders} clients are reading events, which is the limit.");
    }

    private static Dictionary<string, JsonObject> Experiments(JobContext service) => ReadyFiles.ReadAll("experiments", service.Logger);
}
