using System.Diagnostics.Metrics;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Hosting.Internal;
using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Simulation;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

/// <summary>The policy, the store and the worker, without HTTP.</summary>
public sealed class QueueTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly EventHub _events = new();
    private readonly JobStore _store;

    public QueueTests() => _store = new JobStore(_folder.PathTo("runs"));

    private Settings Bench => SettingsLayers.Bench().With("elements=4") with { RunFolder = _store.Root };

    public void Dispose()
    {
        _store.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData("run", "", """{ "radio": { "driver": "zmq", "zmq": { "simulateChannel": true } } }""", "may not set radio.driver")]
    [InlineData("run", "radio.driver=zmq radio.zmq.simulateChannel=true", """{ "radio": { "waveform": { "amplitudeLimit": 1 } } }""", "may not set radio.waveform")]
    [InlineData("run", "surface.port=no-such-port", """{ "capture": { "watchdogMs": 0 } }""", "may not set capture.watchdogMs")]
    [InlineData("run", "", """{ "blocks": 1, "receiveAntennas": 1, "transmitAntennas": 256, "symbolsPerBlock": 1000000 }""", "maxSamples")]
    [InlineData("run", "", """{ "ris": { "offBlocks": 65536 }, "symbolsPerBlock": 100000 }""", "maxSamples")]
    [InlineData("sweep", "", """{ "model": "multiuser", "receiveAntennas": 60, "multiuser": { "dataSymbols": 1000000 } }""", "maxSamples")]
    [InlineData("sweep", "", """{ "model": "multipath", "multipath": { "symbolRows": [200, 200, 100] } }""", "maxSamples")]
    [InlineData("sweep", "", """{ "model": "bd-ris", "frames": 60000, "bdRis": { "scatteringMatrices": 16 } }""", "maxChannels")]
    [InlineData("run", "", """{ "elements": 1024, "radio": { "driver": "scpi", "scpi": { "points": 100001 } } }""", "maxSamples")]
    [InlineData("optimization", "", """{ "optimize": { "readings": 4000000 } }""", "maxSamples")]
    [InlineData("calibration", "", """{ "script": { "symbols": 200, "steps": [{ "step": "noise-floor", "patterns": 50000 }] } }""", "maxSamples")]
    [InlineData("calibration", "surface.port=no-such-port calibration.path=c.json", """{ "script": "standard", "experiment": { "surface": { "port": null } } }""", "may not simulate")]
    [InlineData("calibration", "radio.driver=zmq calibration.path=c.json", """{ "script": "standard", "experiment": { "radio": { "driver": "simulated" } } }""", "may not simulate")]
    public void The_policy_refuses(string kind, string bench, string request, string reason)
    {
        var policy = new RequestPolicy(Bench.With(bench.Split(' ', StringSplitOptions.RemoveEmptyEntries)));

        Assert.Contains(reason, Assert.Throws<BadInputException>(() => JobKind.All.Single(k => k.Name == kind).Check(JsonInput.Parse(request, ""), policy)).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("""{ "elements": 4096, "transmitAntennas": 4, "schedule": { "kind": "random" } }""")]
    [InlineData("""{ "model": "bd-ris", "elements": 1024, "blocks": 1, "bdRis": { "groupSize": 1024, "scatteringMatrices": 16, "scattering": "random" } }""")]
    public void A_schedule_that_takes_minutes_to_judge_is_not_judged_while_the_client_waits(string request) =>
        Assert.False(RequestPolicy.IsQuickToJudge(new RequestPolicy(Bench).Admit(JsonInput.Parse(request, ""))));

    [Fact]
    public void Tracking_that_was_cut_off_is_not_called_done_on_resuming()
    {
        _folder.Write("runs/cut/result.json", """{ "trusted": true }""");

        Assert.Throws<BadInputException>(() => new OptimizationJob().Run(JsonInput.Parse("""{ "optimize": { "track": true } }""", ""), new RequestPolicy(Bench), _store.Folder("cut"), new JobContext()));
    }

    [Fact]
    public void A_job_whose_folder_was_deleted_fails_and_does_not_run_the_default_experiment()
    {
        string id = _store.Add("run", "deleted", []).Id;

        Serve(Bench, (queue, _) => Assert.Contains("lost its request", Ended(queue, id).Error, StringComparison.Ordinal), before: () => Directory.Delete(_store.Folder(id).Root, recursive: true));
    }

    [Fact]
    public void A_job_of_a_later_release_is_listed_and_never_overwritten()
    {
        const string Later = """{ "formatVersion": 2, "kind": "sweep" }""";
        _folder.Write("runs/later/job.json", Later);
        var queue = new JobQueue(_store, new RequestPolicy(Bench), _events);

        Assert.Throws<ConflictException>(() => queue.Resume("later"));

        Assert.Equal((RunStatus.Failed, Later), (queue.Find("later")!.Status, File.ReadAllText(_folder.PathTo("runs", "later", "job.json"))));
    }

    [Fact]
    public void A_run_of_the_command_line_is_left_alone_while_it_lives_and_resumed_under_the_policy_once_it_is_killed()
    {
        RunFolder plain = _store.Folder("plain"), foreign = _store.Folder("foreign");
        foreach (var (folder, settings) in new[] { (plain, Bench), (foreign, Bench with { Payload = _folder.Write("own.txt", "a") }) })
        {
            Assert.Throws<TimeoutException>(() => new RunJob().Start(settings, folder, new JobContext { Progress = _ => throw new TimeoutException() }));
            folder.WriteRecord(folder.ReadRecord() with { Status = RunStatus.Running });
        }

        Serve(Bench, (queue, _) =>
        {
            using (Journal.Open(plain.Journal))
            {
                Assert.Throws<ConflictException>(() => queue.Resume("plain"));
            }

            Assert.Equal(RunStatus.Interrupted, queue.Find("plain")!.Status);
            queue.Resume("plain");
            queue.Resume("foreign");
            Assert.Equal(RunStatus.Done, Ended(queue, "plain").Status);
            Assert.Contains("may not set payload", Ended(queue, "foreign").Error, StringComparison.Ordinal);
        });
    }

    [NeedsFact("linux")]
    public void A_board_that_goes_and_comes_back_is_noticed_and_its_own_size_is_what_counts()
    {
        string link = _folder.PathTo("board");
        IDisposable Plug() => Emulation.Named("native").Serve(Bench.With("elements=16"), TerminalConnector.TryOpen(link)!);

        Serve(Bench.With($"surface.port={link}", "surface.reconnectMs=0", "surface.timeoutMs=5000", "service.maxChannels=20"), (queue, desk) =>
        {
            Wait.Until(() => desk.State.Surface.Error is not null);
            using (Plug())
            {
                Wait.Until(() => desk.State.Surface is { Error: null, Rows: 4 });
                Assert.Contains("maxChannels", Ended(queue, queue.Submit(new RunJob(), []).Id).Error, StringComparison.Ordinal);
            }

            Wait.Until(() => desk.State is { BusyWith: null, Surface.Error: not null });
        });
    }

    [Fact]
    public void A_service_that_cannot_listen_says_so_and_leaves_its_queue_alone()
    {
        string id;
        using (var store = new JobStore(_folder.PathTo("other")))
        {
            id = store.Add("run", "waiting", []).Id;
        }

        using var taken = new TcpListener(IPAddress.Loopback, 0);
        taken.Start();

        Assert.Contains("Cannot listen", Tool.Testbed(_folder.Root, "serve", "--urls", $"http://{taken.LocalEndpoint}", "--set", "runFolder=other").Expect(2).Error, StringComparison.Ordinal);
        Assert.Equal("queued", JsonInput.Read(_folder.PathTo("other", id, "job.json"))["status"]!.ToString());
    }

    [Fact]
    public async Task The_queue_stops_at_the_signal_and_does_not_wait_for_the_last_request()
    {
        var policy = new RequestPolicy(Bench.With("surface.settleTimeMs=60000"));
        var queue = new JobQueue(_store, policy, _events);
        var lifetime = new ApplicationLifetime(NullLogger<ApplicationLifetime>.Instance);
        using var meter = new Meter("test");
        using var desk = new DeviceDesk(Bench, _events, NullLogger.Instance);
        using var service = new Host.QueueService(new JobWorker(queue, _store, policy, desk, meter), new JobContext(), lifetime);
        string id = queue.Submit(new RunJob(), []).Id;
        await service.StartAsync(CancellationToken.None);
        lifetime.NotifyStarted();
        Wait.Until(() => desk.State.BusyWith == id);

        lifetime.StopApplication();

        Assert.Equal(RunStatus.Interrupted, Ended(queue, id).Status);
        await service.ExecuteTask!;
    }

    [Theory]
    [InlineData("http://127.0.0.1:0/.")]
    [InlineData("http://127.0.0.1:0/#x")]
    [InlineData(@"http:\\127.0.0.1:0")]
    public void An_address_with_a_path_is_refused(string url) => Assert.Throws<BadInputException>(() => new Host.AccessGuard(new ServiceSettings { Urls = url }));

    private static JobRecord Ended(JobQueue queue, string id) => Wait.For(() => queue.Find(id), job => job is { Status: not (RunStatus.Queued or RunStatus.Running) })!;

    private void Serve(Settings bench, Action<JobQueue, DeviceDesk> use, Action? before = null)
    {
        var policy = new RequestPolicy(bench);
        var queue = new JobQueue(_store, policy, _events);
        using var meter = new Meter("test");
        using var desk = new DeviceDesk(bench, _events, new JobContext().Logger);
        using var stop = new CancellationTokenSource();
        var worker = new JobWorker(queue, _store, policy, desk, meter) { WatchInterval = TimeSpan.FromMilliseconds(50) };
        before?.Invoke();
        var work = Task.Factory.StartNew(() => worker.Run(new JobContext { Cancellation = stop.Token }), TaskCreationOptions.LongRunning);
        try
        {
            use(queue, desk);
        }
        finally
        {
            stop.Cancel();
            work.GetAwaiter().GetResult();
        }
    }
}
