using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.StaticFiles;

namespace Testbed.Host;

/// <summary>The routes that queue jobs and read them back. Jobs of every kind are read under /api/runs.</summary>
internal static class JobEndpoints
{
    private static readonly FileExtensionContentTypeProvider ContentTypes = new() { Mappings = { [".log"] = "text/plain; charset=utf-8" } };

    // Checking a request designs its schedule, so many at once would take the memory of as many jobs.
    private static readonly SemaphoreSlim Checks = new(2);

    public static void MapJobs(this IEndpointRouteBuilder app)
    {
        var api = app.MapGroup("/api").WithTags("Jobs");
        foreach (var kind in JobKind.All)
        {
            api.MapPost($"/{kind.Name}s", (HttpRequest request, string? experiment, JobQueue queue, JobContext service) => Submit(kind, request, Ready(experiment, service), queue))
                .WithSummary($"Queue one {kind.Name}.").WithJsonBody(kind.RequestType).Produces<JobRecord>(StatusCodes.Status202Accepted)
                .ProducesProblem(StatusCodes.Status400BadRequest).ProducesProblem(StatusCodes.Status413PayloadTooLarge).ProducesProblem(StatusCodes.Status429TooManyRequests);
        }

        api.MapGet("/runs", List).WithSummary("List jobs of every kind, newest first; filter, sort and compare them as `testbed runs` does.");
        var job = api.MapGroup("/runs/{id}").ProducesProblem(StatusCodes.Status404NotFound);
        job.MapGet("", Show).WithSummary("A job with its status, progress, result and files.").Produces<JobRecord>();
        job.MapPost("/cancel", (string id, JobQueue queue) => Accepted(queue.Cancel(id)))
            .WithSummary("Cancel a waiting or running job.").Produces<JobRecord>(StatusCodes.Status202Accepted).ProducesProblem(StatusCodes.Status409Conflict);
        job.MapPost("/resume", (string id, JobQueue queue) => Accepted(queue.Resume(id)))
            .WithSummary("Queue an interrupted, cancelled or failed job again; it carries on from what it stored.").Produces<JobRecord>(StatusCodes.Status202Accepted).ProducesProblem(StatusCodes.Status409Conflict);
        job.MapGet("/files/{**name}", Download).WithSummary("Download one of the job's files; an .npz can also be had as .mat.").Produces<Stream>(contentType: "application/octet-stream");
        job.MapGet("/view", View).WithSummary("A run's constellation and channel, for drawing.").Produces<EstimateView>();
    }

    private static IResult NoJob => Problems.Of(StatusCodes.Status404NotFound, "There is no job with that id.");

    private static IResult Accepted(JobRecord? job) => job is null ? NoJob : Results.Accepted($"/api/runs/{job.Id}", job);

    // Only a listed name is taken, never a path.
    public static JsonObject? Ready(string? name, JobContext service) => string.IsNullOrEmpty(name) ? null
        : ReadyFiles.ReadAll("experiments", service.Logger) is var all && all.TryGetValue(name, out var found) ? found
        : throw Spelling.Unknown("experiment", name, all.Keys);

    private static async Task<IResult> Submit(JobKind kind, HttpRequest request, JsonObject? under, JobQueue queue)
    {
        var body = await request.ReadJson();
        under = under is null || kind.RequestType == typeof(Settings) ? under : new JsonObject { ["experiment"] = under };
        body = under is null ? body : JsonBinding.Merge(under, body)!.AsObject();
        await Checks.WaitAsync(request.HttpContext.RequestAborted);
        try
        {
            return Accepted(queue.Submit(kind, body));
        }
        finally
        {
            Checks.Release();
        }
    }

    private static IReadOnlyList<JobRecord> List(
        JobStore store, JobQueue queue, string? status, string? kind, string[]? where, string? sort, bool compare = false, int limit = JobSearch.DefaultLimit, int offset = 0)
    {
        var search = new JobSearch { Status = status, Kind = kind, Where = where ?? [], Sort = sort, Compare = compare, Limit = limit, Offset = offset };
        return search.Find(store.Ids.Select(queue.Find).OfType<JobRecord>().Select(job => (job, store.Folder(job.Id))));
    }

    private static IResult Show(string id, JobStore store, JobQueue queue) => queue.Find(id) is { } job
        ? Results.Ok(job with { Result = job.Status == RunStatus.Done ? store.Result(id) : null, Files = store.Files(id) })
        : NoJob;

    // A name is served only if the folder's own listing has it, so no spelling of a path leads outside.
    private static IResult Download(string id, string name, JobStore store, HttpResponse response)
    {
        var files = store.Find(id) is null ? [] : store.Files(id);
        if (!files.Contains(name))
        {
            return name.EndsWith(".mat", StringComparison.Ordinal) && files.Contains($"{name[..^4]}.npz")
                ? AsMatlab(store.Folder(id).File($"{name[..^4]}.npz"))
                : Problems.Of(StatusCodes.Status404NotFound, "The job has no file of that name.");
        }

        // Reports hold users' words, so they are shown without scripts and outside our origin.
        response.Headers.ContentSecurityPolicy = "sandbox allow-downloads; default-src 'none'; style-src 'unsafe-inline'; img-src data:";
        return Results.File(store.Folder(id).File(name), ContentTypes.TryGetContentType(name, out string? type) ? type : null, enableRangeProcessing: true);
    }

    private static IResult AsMatlab(string arrays)
    {
        string copy = Path.Combine(Path.GetTempPath(), $"testbed-{Guid.NewGuid():N}.mat");
        ArrayFile.Write(copy, ArrayFile.Read(arrays));
        return Results.Stream(new FileStream(copy, FileMode.Open, FileAccess.Read, FileShare.Read, 4096, FileOptions.DeleteOnClose));
    }

    private static IResult View(string id, JobStore store) => store.Find(id) is { Status: RunStatus.Done, Kind: "run" }
        ? Results.Ok(EstimateView.Of(store.Folder(id)))
        : Problems.Of(StatusCodes.Status404NotFound, "There is no finished run with that id.");
}
