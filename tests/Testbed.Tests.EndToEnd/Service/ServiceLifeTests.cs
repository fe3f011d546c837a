using System.Diagnostics.Metrics;
using System.Net;
using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

public sealed class ServiceLifeTests : IDisposable
{
    private const string Token = "a-token-long-enough-to-pass";
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Killed_and_restarted_the_service_loses_no_job_and_never_runs_two_at_once()
    {
        string cut;
        string[] waiting;
        using (var first = new Server(_folder.Root))
        {
            cut = first.Submit("""{ "elements": 16, "surface": { "settleTimeMs": 150 } }""");
            waiting = [.. Enumerable.Range(0, 12).AsParallel().Select(_ => first.Submit(ServiceTests.Small))];
            first.Capturing(cut);
        }

        using var second = new Server(_folder.Root);

        Assert.Contains("other service", Tool.Testbed(_folder.Root, "serve", "--urls", "http://127.0.0.1:0").Expect(2).Error, StringComparison.Ordinal);
        Assert.Equal("interrupted", ServiceTests.Status(second.Ended(cut)));
        second.Send(HttpMethod.Post, $"/api/runs/{cut}/resume");
        Assert.Equal("done", ServiceTests.Status(second.Ended(cut)));
        Assert.All(waiting.Select(second.Ended), job => Assert.Equal(("done", 1), (ServiceTests.Status(job), job.GetProperty("attempts").GetInt32())));
        var runs = waiting.Order(StringComparer.Ordinal).Select(id => new RunFolder(_folder.PathTo("runs", id)).ReadRecord()).ToList();
        Assert.All(runs.Zip(runs.Skip(1)), pair => Assert.True(string.CompareOrdinal(pair.First.Finished, pair.Second.Started) <= 0));
    }

    [NeedsFact("linux")]
    public void SIGTERM_marks_the_running_job_as_interrupted_and_exits_cleanly()
    {
        using var server = new Server(_folder.Root);
        string id = server.Submit(ServiceTests.Slow);
        server.Capturing(id);

        Tool.Run("sh", ["-c", $"kill {server.Process.Id}"]).Expect(0);

        Wait.Until(() => server.Process.HasExited);
        Assert.Equal(0, server.Process.ExitCode);
        Assert.Equal("interrupted", JsonInput.Read(_folder.PathTo("runs", id, "job.json"))["status"]!.ToString());
    }

    [Fact]
    public void An_address_beyond_loopback_is_refused_without_a_token()
    {
        // The guard is built before any socket is, so this opens nothing.
        var refusal = Assert.Throws<BadInputException>(() => new Host.AccessGuard(new ServiceSettings { Urls = "http://127.0.0.1:0;http://0.0.0.0:0" }));

        Assert.Contains("no token", refusal.Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void With_a_token_only_the_page_is_open_and_no_run_stores_it()
    {
        using var server = new Server(_folder.Root, Token);

        Assert.Equal(HttpStatusCode.OK, server.Send(HttpMethod.Get, "/").Status);
        Assert.Equal(HttpStatusCode.Unauthorized, server.Send(HttpMethod.Post, "/api/runs", "{}").Status);
        Assert.Equal(HttpStatusCode.Unauthorized, server.Send(HttpMethod.Get, "/api/runs", null, ("Authorization", $"Bearer {Token}x")).Status);
        server.Client.DefaultRequestHeaders.Add("Authorization", $"Bearer {Token}");
        string id = server.Submit(ServiceTests.Small);
        Assert.Equal("done", ServiceTests.Status(server.Ended(id)));
        Assert.All(Directory.GetFiles(_folder.PathTo("runs", id)), file => Assert.DoesNotContain(Token, File.ReadAllText(file), StringComparison.Ordinal));
    }

    [Fact]
    public void A_request_cannot_change_the_wiring_of_a_real_board()
    {
        var policy = new RequestPolicy(SettingsLayers.Bench().With("surface.port=no-such-port"));

        Assert.Equal(3, policy.Admit(JsonInput.Parse("""{ "surface": { "settleTimeMs": 3 } }""", "")).Surface.SettleTimeMs);
        Assert.Contains("surface.driver", Assert.Throws<BadInputException>(() => policy.Admit(JsonInput.Parse("""{ "surface": { "driver": "varactor" } }""", ""))).Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void A_reader_that_never_reads_holds_only_the_newest_events()
    {
        var hub = new EventHub();
        var reader = hub.Subscribe(new BenchEvent("first", "{}"), CancellationToken.None)!;

        Enumerable.Range(0, 1000).ToList().ForEach(i => hub.Publish("count", i));

        Assert.Equal(EventHub.Backlog, reader.Count);
        Assert.True(reader.TryRead(out var oldest));
        Assert.Equal($"{1000 - EventHub.Backlog}", oldest.Json);
    }

    [Fact]
    public void Finished_jobs_are_counted_in_the_metrics()
    {
        var bench = SettingsLayers.Bench() with { RunFolder = _folder.Root };
        var (policy, hub) = (new RequestPolicy(bench), new EventHub());
        using var meter = new Meter("Testbed");
        using var store = new JobStore(_folder.Root);
        using var desk = new DeviceDesk(bench, hub, new JobContext().Logger);
        using var stop = new CancellationTokenSource(TimeSpan.FromMinutes(3));
        using var listener = new MeterListener { InstrumentPublished = (instrument, own) => own.EnableMeasurementEvents(instrument, instrument.Meter == meter) };
        List<string> counted = [];
        listener.SetMeasurementEventCallback<long>((instrument, value, tags, ours) =>
        {
            if (ours is true)
            {
                counted.Add($"{instrument.Name} {value} {tags[0].Value} {tags[1].Value}");
                stop.Cancel();
            }
        });
        listener.Start();
        var queue = new JobQueue(store, policy, hub);
        queue.Submit(new RunJob(), JsonInput.Parse(ServiceTests.Small, ""));

        new JobWorker(queue, store, policy, desk, meter).Run(new JobContext { Cancellation = stop.Token });

        Assert.Equal(["testbed.jobs.finished 1 run done"], counted);
    }
}
