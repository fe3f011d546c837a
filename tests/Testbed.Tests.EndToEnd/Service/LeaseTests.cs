using System.Net;
using System.Text.Json;
using Testbed.Bench;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

/// <summary>The lease as a browser would use it: JSON alone.</summary>
public sealed class LeaseTests : IDisposable
{
    private const string Small = """{ "elements": 4 }""";
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_lease_waits_its_turn_keeps_the_rules_and_survives_the_death_of_the_service()
    {
        string first, second;
        double[] powers;
        using (var server = new Server(_folder.Root, null, "--set", "service.leaseIdleSeconds=900"))
        {
            first = Taken(server);
            second = server.Submit(Small, "leases");
            var (_, answer) = Read(server, first, "[[0,1,2,3],[4,5,6,7],[0,0,0,0]]");
            Assert.Equal("[3,1,5,2]", answer.GetProperty("shape").ToString());
            powers = [.. new[] { answer, Read(server, first, "[9,9,9,9]").Body }.SelectMany(one => one.GetProperty("powerDb").EnumerateArray(), (_, power) => power.GetDouble())];

            Assert.Equal(HttpStatusCode.Conflict, Read(server, second, "[0,0,0,0]").Status);
            Assert.Contains("Pattern 2", Read(server, first, "[[0,0,0,0],[0,0,0]]").Body.GetProperty("cause").GetString(), StringComparison.Ordinal);
            Assert.All(["[]", "[[]]", "[[0,0,0,0],1]", "[0,0,0,0.5]", "[0,0,0,70000]", "null"], states => Assert.Equal(HttpStatusCode.BadRequest, Read(server, first, states).Status));
            Assert.Equal(HttpStatusCode.NotFound, Read(server, "none", "[0,0,0,0]").Status);
            Assert.Equal(HttpStatusCode.Forbidden, server.Send(HttpMethod.Post, $"/api/leases/{first}/release", "", ("Origin", "http://example.org")).Status);
            Assert.Equal(HttpStatusCode.BadRequest, server.Send(HttpMethod.Post, "/api/leases?experiment=../appsettings", "{}").Status);
        }

        using var again = new Server(_folder.Root);
        Assert.Equal("cancelled", ServiceTests.Status(again.Ended(second)));
        again.Send(HttpMethod.Post, $"/api/runs/{first}/resume");
        Assert.Equal("done", ServiceTests.Status(again.Ended(first)));
        Assert.Equal(powers, ArrayFile.Read(_folder.PathTo("runs", first, "readings.npz"))["powerDb"].Data.Select(power => power.Real));
    }

    [Fact]
    public void A_stored_lease_of_format_version_1_is_finished()
    {
        foreach (string file in Directory.GetFiles(Repository.PathTo("tests", "Testbed.Tests.EndToEnd", "Samples", "lease-1")))
        {
            File.Copy(file, _folder.PathTo(Path.GetFileName(file)));
        }

        Experiments.ResumeJob(_folder.Root, new ExperimentRequest());

        Assert.Equal([0, 1, 2, 3, 1, 1, 1, 1, 2, 2, 2, 2], ArrayFile.Read(_folder.PathTo("readings.npz"))["states"].Data.Select(state => (int)state.Real));
    }

    [Fact]
    public void An_idle_client_loses_the_bench()
    {
        using var server = new Server(_folder.Root, null, "--set", "service.leaseIdleSeconds=0.05");

        string idle = server.Submit(Small, "leases"), next = server.Submit(Small);

        Assert.Equal("done", ServiceTests.Status(server.Ended(next)));
        var (status, problem) = Read(server, idle, "[0,0,0,0]");
        Assert.Equal(HttpStatusCode.Conflict, status);
        Assert.Contains("leaseIdleSeconds", problem.GetProperty("detail").GetString(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_job_ends_at_its_time_limit()
    {
        using var server = new Server(_folder.Root, null, "--set", "service.maxJobSeconds=0.3");

        var job = server.Ended(server.Submit("""{ "surface": { "settleTimeMs": 10000 } }"""));

        Assert.Equal("failed", ServiceTests.Status(job));
        Assert.Contains("maxJobSeconds", job.GetProperty("error").GetString(), StringComparison.Ordinal);
        Assert.Equal(HttpStatusCode.BadRequest, server.Send(HttpMethod.Post, "/api/runs", """{ "service": { "maxJobSeconds": null } }""").Status);
    }

    private static string Taken(Server server)
    {
        string id = server.Submit(Small, "leases");
        Wait.For(() => server.Get($"/api/leases/{id}"), lease => lease.GetProperty("bench").ValueKind == JsonValueKind.Object);
        return id;
    }

    private static (HttpStatusCode Status, JsonElement Body) Read(Server server, string id, string states) =>
        server.Send(HttpMethod.Post, $"/api/leases/{id}/read", $$"""{ "states": {{states}} }""");
}
