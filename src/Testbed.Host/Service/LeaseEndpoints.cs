using System.Net.ServerSentEvents;
using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Hosting;

namespace Testbed.Host;

/// <summary>A lease as its client sees it.</summary>
/// <param name="Id">The id of its job.</param>
/// <param name="Status">That of its job.</param>
/// <param name="Bench">Null unless the lease has the bench now.</param>
/// <param name="Error">Why it failed, or lost the bench.</param>
internal sealed record LeaseState(string Id, RunStatus Status, LeaseTerms? Bench, string? Error);

/// <summary>The routes of a lease, after POST /api/leases has queued it.</summary>
internal static class LeaseEndpoints
{
    // Short of any client's time-out.
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(2);

    public static void MapLeases(this IEndpointRouteBuilder app)
    {
        var lease = app.MapGroup("/api/leases/{id}").WithTags("Leases").ProducesProblem(StatusCodes.Status404NotFound);
        lease.MapGet("", Show).WithSummary("The lease; while it waits for the bench, the answer takes up to two seconds.");
        lease.MapGet("/hold", Hold).Produces<string>(contentType: "text/event-stream")
            .WithSummary("Server-sent events: lease, when it gets the bench and when it ends. Closing this stream ends the lease.");
        lease.MapPost("/read", Read).WithSummary("Take a reading under one pattern, or under each of a list.")
            .WithJsonBody(typeof(PatternRequest)).Produces<LeaseReadings>()
            .ProducesProblem(StatusCodes.Status400BadRequest).ProducesProblem(StatusCodes.Status409Conflict);
        lease.MapPost("/release", Release).WithSummary("Give the bench back: safe, or holding the body's states.");
    }

    private static async Task<LeaseState> Show(string id, JobQueue queue)
    {
        await Task.WhenAny(queue.LineOf(id)?.Settled ?? Task.CompletedTask, Task.Delay(LongestWait));
        return State(id, queue);
    }

    private static IResult Hold(string id, HttpContext context, JobQueue queue, IHostApplicationLifetime lifetime)
    {
        var (line, first) = (queue.LineOf(id), State(id, queue));
        async IAsyncEnumerable<SseItem<string>> Events([EnumeratorCancellation] CancellationToken gone = default)
        {
            try
            {
                yield return new(JsonOutput.ToText(first, indented: false), "lease");
                foreach (var step in line is null ? [] : first.Bench is null ? [line.Settled, line.Ended] : new[] { line.Ended })
                {
                    await step.WaitAsync(gone);
                    yield return new(JsonOutput.ToText(State(id, queue), indented: false), "lease");
                }
            }
            finally
            {
                queue.Abandon(id);
            }
        }

        // A lease that still waits would otherwise hold up the service's stop.
        context.Response.RegisterForDispose(lifetime.ApplicationStopping.Register(context.Abort));
        return Results.ServerSentEvents(Events());
    }

    private static async Task Read(string id, bool? references, HttpContext context, JobQueue queue)
    {
        try
        {
            var line = queue.LineOf(id) ?? throw new NoLeaseException("");
            var terms = line.Terms ?? throw new NoLeaseException("");
            var patterns = await LeaseBodies.ReadPatterns(context.Request, terms);
            var answer = await line.Read(new LeaseOrder(patterns, references ?? patterns.Count > 1));
            await LeaseBodies.Write(context, answer);
        }
        catch (NoLeaseException)
        {
            // The job's record has the reason, once it has ended.
            await (queue.LineOf(id) is { Terms: not null } ending ? ending.Ended : Task.CompletedTask);
            var state = State(id, queue);
            throw new ConflictException(state.Status is RunStatus.Queued or RunStatus.Running
                ? $"The lease {id} does not have the bench yet. Wait until GET /api/leases/{id} shows it."
                : $"The lease {id} is over: {state.Error ?? $"it is {JsonShape.EnumName(state.Status)}."} Its readings are stored; take a new lease to go on.");
        }
    }

    private static async Task<LeaseState> Release(string id, HttpRequest request, JobQueue queue)
    {
        var body = await request.ReadJson(mayBeEmpty: true);
        var parting = body.Count == 0 ? null : new SurfacePattern([.. JsonBinder.Bind<PatternRequest>(body, "The request").States]);
        var line = queue.LineOf(id);
        if (parting is not null && line?.Terms is null)
        {
            throw new ConflictException($"The lease {id} does not have the bench, so it cannot leave a pattern on. Take a new lease.");
        }

        if (line is not null)
        {
            line.Close(parting: parting);
            queue.Withdraw(id);
            await line.Ended;
        }

        return State(id, queue);
    }

    private static LeaseState State(string id, JobQueue queue)
    {
        var terms = queue.LineOf(id)?.Terms;
        var job = queue.Find(id) is { Kind: LeaseJob.KindName } found ? found
            : throw new BadHttpRequestException("There is no lease with that id.", StatusCodes.Status404NotFound);
        return new(id, job.Status, job.Status == RunStatus.Running ? terms : null, job.Error);
    }
}
