using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Testbed.Storage;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>The service under many clients, a kill, a long life and a stalled reader, all on loopback.</summary>
internal sealed class ServiceBenchmark : IBenchmark
{
    private const string Small = """{ "elements": 4, "transmitAntennas": 1 }""";

    public string Name => "service";

    public IEnumerable<Figure> Run() => [.. Crowd(), .. LongLife()];

    private static IEnumerable<Figure> Crowd()
    {
        using var folder = new TempFolder();
        string[] ids;
        int waitingAtKill;
        using (var first = new Server(folder.Root))
        {
            ids = Queue(first, clients: 50, each: 10);
            first.Ended(ids[ids.Length / 2]);
            waitingAtKill = first.Get("/api/runs?status=queued").GetArrayLength();
        }

        using var second = new Server(folder.Root);
        second.Ended(ids[^1]);
        string[] cut = [.. second.Get("/api/runs?status=interrupted").EnumerateArray().Select(job => job.GetProperty("id").GetString()!)];
        Array.ForEach(cut, id => second.Send(HttpMethod.Post, $"/api/runs/{id}/resume"));
        JsonElement[] jobs = [.. ids.Select(second.Ended)];
        int done = jobs.Count(job => job.GetProperty("status").GetString() == "done");
        int repeated = jobs.Count(job => job.GetProperty("attempts").GetInt32() != (cut.Contains(job.GetProperty("id").GetString()) ? 2 : 1));
        var spans = ids.Except(cut).Select(id => new RunFolder(folder.PathTo("runs", id)).ReadRecord()).OrderBy(run => run.Started, StringComparer.Ordinal).ToList();
        int overlaps = spans.Zip(spans.Skip(1)).Count(pair => string.CompareOrdinal(pair.First.Finished, pair.Second.Started) > 0);
        yield return new(
            $"50 clients queue 500 runs; killed with {waitingAtKill} waiting, {cut.Length} interrupted and resumed",
            $"{done} done, {repeated} run twice, {overlaps} overlapping",
            "500, 0, 0",
            done == 500 && ids.Distinct().Count() == 500 && repeated == 0 && overlaps == 0 && waitingAtKill > 0);
    }

    private static IEnumerable<Figure> LongLife()
    {
        using var folder = new TempFolder();
        using var server = new Server(folder.Root);
        (double Seconds, double Megabytes) Batch()
        {
            var time = Timing.Once(() => server.Ended(Queue(server, clients: 2, each: 125)[^1]));
            server.Process.Refresh();
            return (time.TotalSeconds, server.Process.WorkingSet64 / 1e6);
        }

        // The first batches fill the JIT and the young heap.
        var batches = Enumerable.Range(0, 8).Select(_ => Batch()).ToList();
        double early = batches[1].Megabytes, late = batches[^1].Megabytes;
        yield return new("Memory after 500 and after 2,000 runs", $"{early:F0} and {late:F0} MB", "within 10%", late < 1.1 * early);

        List<double> free = [], stalled = [];
        for (int round = 0; round < 3; round++)
        {
            free.Add(Batch().Seconds);
            using var reader = new TcpClient { ReceiveBufferSize = 1024 };
            reader.Connect(server.Client.BaseAddress!.Host, server.Client.BaseAddress.Port);
            reader.GetStream().Write(Encoding.ASCII.GetBytes($"GET /api/events HTTP/1.1\r\nHost: {server.Client.BaseAddress.Authority}\r\n\r\n"));
            // Events carry the job's name, so a few long ones fill every buffer on the way to the reader.
            server.Ended(Enumerable.Range(0, 8).Select(_ => server.Submit($$"""{ "elements": 4, "name": "{{new string('x', 500_000)}}" }""")).ToList()[^1]);
            stalled.Add(Batch().Seconds);
        }

        yield return new("250 runs without and with a reader that never reads", $"{free.Min():F2} and {stalled.Min():F2} s", "within 10%", stalled.Min() < 1.1 * free.Min());
    }

    private static string[] Queue(Server server, int clients, int each)
    {
        Task<string[]>[] work = [.. Enumerable.Range(0, clients).Select(_ => Task.Factory.StartNew(
            () => Enumerable.Range(0, each).Select(_ => server.Submit(Small)).ToArray(), TaskCreationOptions.LongRunning))];
        return [.. work.SelectMany(client => client.Result).Order(StringComparer.Ordinal)];
    }
}
