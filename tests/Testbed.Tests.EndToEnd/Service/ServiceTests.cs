using System.Net;
using System.Text.Json;

namespace Testbed.Tests.EndToEnd;

public sealed class RunningService : IDisposable
{
    public RunningService()
    {
        Folder.Write("data/hello.txt", "Hi");
        Folder.Write("secret.txt", "secret");
        Server = new Server(Folder.Root, null, "--set", "service.dataFolder=data", "--set", "service.maxBodyBytes=4096", "--set", "service.maxQueue=3");
    }

    public TempFolder Folder { get; } = new();

    public Server Server { get; }

    public void Dispose()
    {
        Server.Dispose();
        Folder.Dispose();
    }
}

public sealed class ServiceTests(RunningService service) : IClassFixture<RunningService>
{
    internal const string Small = """{ "elements": 4 }""", Slow = """{ "name": "slow", "surface": { "settleTimeMs": 400 } }""";
    private readonly Server _server = service.Server;

    [Fact]
    public void A_run_is_queued_done_listed_and_its_files_served()
    {
        string id = _server.Submit("""{ "name": "mine", "elements": 4, "payload": "hello.txt", "snrDb": 40 }""");

        var job = _server.Ended(id);

        Assert.Equal(("done", true), (Status(job), job.GetProperty("trusted").GetBoolean()));
        Assert.True(job.GetProperty("result").GetProperty("nmseDb").GetDouble() < -35);
        Assert.Contains(_server.Get("/api/runs?status=done").EnumerateArray(), listed => listed.GetProperty("id").GetString() == id);
        Assert.Equal("done", Status(_server.Get($"/api/runs/{id}/files/run.json")));
        Assert.Equal(HttpStatusCode.OK, _server.Send(HttpMethod.Get, $"/api/runs/{id}/files/estimate.mat").Status);
        Assert.Equal(8, _server.Get($"/api/runs/{id}/view").GetProperty("symbols").GetArrayLength());
        Assert.Equal(HttpStatusCode.Conflict, _server.Send(HttpMethod.Post, $"/api/runs/{id}/resume").Status);
        Assert.Equal("healthy", Status(_server.Get("/health")));
        Assert.True(_server.Get("/openapi/v1.json").GetProperty("paths").GetProperty("/api/runs").GetProperty("post").TryGetProperty("requestBody", out _));
    }

    [Theory]
    [InlineData("sweeps", """{ "elements": 4, "sweep": { "trials": 3, "vary": { "snrDb": [0, 10] } } }""", "sweep.csv")]
    [InlineData("optimizations", """{ "elements": 4 }""", "result.json")]
    [InlineData("calibrations", """{ "script": { "steps": [{ "step": "noise-floor" }] }, "experiment": { "elements": 4 } }""", "result.json")]
    public void The_other_kinds_of_job_go_through_the_same_queue(string route, string body, string file)
    {
        var job = _server.Ended(_server.Submit(body, route));

        Assert.Equal(("done", route[..^1]), (Status(job), job.GetProperty("kind").GetString()));
        Assert.Subset(job.GetProperty("files").EnumerateArray().Select(name => name.GetString()!).ToHashSet(), new HashSet<string> { file, "report.html" });
    }

    [Theory]
    [InlineData("""{ "sweep": { "vary": { "surface.port": ["no-such-port"] } } }""", "may not set surface.port")]
    [InlineData("""{ "sweep": { "cases": { "a": { "payload": "../secret.txt" } } } }""", "may not set payload")]
    [InlineData("""{ "sweep": { "vary": { "snrDb": "0:1:30" }, "trials": 1000000 } }""", "service.maxTrials")]
    public void Every_point_of_a_sweep_must_be_allowed(string body, string reason) =>
        Assert.Contains(reason, _server.Send(HttpMethod.Post, "/api/sweeps", body).Body.GetProperty("detail").GetString(), StringComparison.Ordinal);

    [Fact]
    public void A_device_fault_fails_one_job_and_not_the_next()
    {
        string broken = _server.Submit("""{ "surface": { "timeoutMs": 5, "retries": 0, "reconnectMs": 0, "emulator": { "faults": { "lost": 1 } } } }""");
        string sound = _server.Submit(Small);

        Assert.Equal("failed", Status(_server.Ended(broken)));
        Assert.NotEmpty(_server.Ended(broken).GetProperty("error").GetString()!);
        Assert.Equal("done", Status(_server.Ended(sound)));
    }

    [Fact]
    public void A_busy_bench_refuses_patterns_and_a_long_queue_and_its_jobs_can_be_cancelled()
    {
        string pattern = JsonSerializer.Serialize(new { states = Enumerable.Range(0, 64) });
        string running = _server.Submit(Slow);
        _server.Capturing(running);
        string[] waiting = [_server.Submit(Small), _server.Submit(Small), _server.Submit(Small)];

        Assert.Equal(HttpStatusCode.TooManyRequests, _server.Send(HttpMethod.Post, "/api/runs", Small).Status);
        Assert.Equal(HttpStatusCode.Conflict, _server.Send(HttpMethod.Put, "/api/devices/surface/pattern", pattern).Status);
        Assert.All(waiting.Append(running), id => Assert.Equal(HttpStatusCode.Accepted, _server.Send(HttpMethod.Post, $"/api/runs/{id}/cancel").Status));
        Assert.All(waiting.Append(running), id => Assert.Equal("cancelled", Status(_server.Ended(id))));

        Assert.Equal(HttpStatusCode.OK, _server.Send(HttpMethod.Put, "/api/devices/surface/pattern", pattern).Status);
        Assert.Equal(63, _server.Get("/api/devices").GetProperty("surface").GetProperty("states")[63].GetInt32());
        Assert.Equal(HttpStatusCode.BadRequest, _server.Send(HttpMethod.Put, "/api/devices/surface/pattern", """{ "states": [1] }""").Status);
        _server.Send(HttpMethod.Post, $"/api/runs/{waiting[0]}/resume");
        Assert.Equal("done", Status(_server.Ended(waiting[0])));
    }

    [Theory]
    [InlineData("not json", "line 1")]
    [InlineData("""{ "snr": 3 }""", "snrDb")]
    [InlineData("""{ "blocks": 4 }""", "cannot identify")]
    [InlineData("""{ "elements": 60000 }""", "service.maxChannels")]
    [InlineData("""{ "symbolsPerBlock": 1000000 }""", "service.maxSamples")]
    [InlineData("""{ "payload": "../secret.txt" }""", "may not set payload")]
    [InlineData("""{ "radio": { "driver": "replay", "path": ".." } }""", "may not set radio.path")]
    [InlineData("""{ "surface": { "port": "no-such-port" } }""", "may not set surface.port")]
    [InlineData("""{ "surface": { "tiles": [{ "port": "no-such-port" }] } }""", "may not set surface.tiles.0.port")]
    [InlineData("""{ "radio": { "driver": "outside" } }""", "driver in another program")]
    [InlineData("""{ "runFolder": "elsewhere" }""", "may not set runFolder")]
    [InlineData("""{ "service": { "maxChannels": 100000 } }""", "may not set service.maxChannels")]
    public void A_request_that_cannot_or_may_not_run_gets_400_with_the_reason(string body, string reason)
    {
        var (status, problem) = _server.Send(HttpMethod.Post, "/api/runs", body);

        Assert.Equal(HttpStatusCode.BadRequest, status);
        Assert.Contains(reason, problem.GetProperty("detail").GetString(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("Origin", "http://other.example")]
    [InlineData("Origin", "http://127.0.0.1:1")]
    [InlineData("Origin", "null")]
    [InlineData("Host", "other.example")]
    [InlineData("Sec-Fetch-Site", "cross-site")]
    public void A_foreign_origin_or_host_gets_403(string header, string value)
    {
        Assert.Equal(HttpStatusCode.Forbidden, _server.Send(HttpMethod.Post, "/api/runs", Small, (header, value)).Status);
        Assert.Equal(HttpStatusCode.Forbidden, _server.Send(HttpMethod.Get, "/api/runs", null, (header, value)).Status);
        Assert.Equal(HttpStatusCode.OK, _server.Send(HttpMethod.Get, "/api/runs", null, ("Origin", _server.Url)).Status);
    }

    [Fact]
    public void An_oversized_body_gets_413() =>
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, _server.Send(HttpMethod.Post, "/api/runs", $$"""{ "notes": "{{new string('x', 5000)}}" }""").Status);

    [NeedsFact("linux")]
    public void No_path_leaves_the_run_folder()
    {
        string id = _server.Submit(Small);
        _server.Ended(id);
        File.CreateSymbolicLink(service.Folder.PathTo("runs", id, "link.txt"), service.Folder.PathTo("secret.txt"));
        Directory.CreateSymbolicLink(service.Folder.PathTo("runs", id, "up"), service.Folder.Root);

        string[] paths = [$"{id}/files/..%2F..%2Fsecret.txt", $"{id}/files/..%5C..%5Csecret.txt", $"{id}/files/{service.Folder.PathTo("secret.txt")}", $"{id}/files/link.txt", $"{id}/files/up/secret.txt", "..%2F/files/secret.txt"];

        Assert.All(paths, path => Assert.Equal(HttpStatusCode.NotFound, _server.Send(HttpMethod.Get, $"/api/runs/{path}").Status));
    }

    [Fact]
    public async Task Events_follow_a_job_from_queued_to_done()
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(3));
        using var events = new StreamReader(await _server.Client.GetStreamAsync("/api/events", limit.Token));
        Assert.Equal("event: devices", await events.ReadLineAsync(limit.Token));
        string id = _server.Submit(Small);

        List<string> seen = [];
        while (seen.LastOrDefault() != "done" && await events.ReadLineAsync(limit.Token) is { } line)
        {
            if (line.StartsWith("data: ", StringComparison.Ordinal) && JsonElement.Parse(line[6..]) is var data && data.TryGetProperty("id", out var of) && of.GetString() == id)
            {
                seen.Add(data.TryGetProperty("stage", out _) ? "progress" : Status(data));
            }
        }

        Assert.Equal(["queued", "running", "progress", "done"], seen.Distinct());
    }

    internal static string Status(JsonElement job) => job.GetProperty("status").GetString()!;
}
