using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>What a profile, a child process and a serial server cost.</summary>
internal sealed class OwnDevicesBenchmark : IBenchmark
{
    public string Name => "own-devices";

    public IEnumerable<Figure> Run() => [.. Paced(), .. Child(), Served()];

    // The command and the answer of the Open Source RIS: 72 bytes a pattern at 115200 baud. The median of five rounds
    // counts.
    private static IEnumerable<Figure> Paced()
    {
        const int Patterns = 480;
        const double WireRate = 11520.0 / 72;
        using var folder = new TempFolder();
        string profile = folder.Write(
            "board.json", """{"rows": 16, "columns": 16, "send": "!0x{states}\n", "encoding": "hex", "expect": "#OK"}""");
        var random = new SeededRandom(1);
        string list = folder.Write("list.txt", string.Concat(Enumerable.Range(0, 4 * Patterns).Select(word =>
            $"{(word % 4 == 0 ? "\n0x" : "")}{random.NextBits():X16}")));
        using ServedDevice board = new("profile", "--paced", "--profile", profile),
        peer = new("open-source-ris", "--paced");
        double Rate(params string[] options) =>
            Patterns / Tool.Run(InstalledTool.Path, ["surface", "play", list, "--json", .. options], folder.Root).Expect(0)
                .Json.GetProperty("seconds").GetDouble();
        var rounds = Enumerable.Range(0, 5).Select(_ => (
            Own: Rate("--driver", "profile", "--profile", profile, "--port", board.Address),
            Peer: Rate("--driver", "open-source-ris", "--port", peer.Address))).ToList();
        double rate = rounds.Select(round => round.Own).Order().ElementAt(2);
        yield return new(
            "the open-source-ris driver, in turn with it",
            $"{rounds.Select(round => round.Peer).Order().ElementAt(2):0.0} patterns a second");
        yield return new(
            "a profile's board paced at 115200 baud",
            $"{rate:0.0} patterns a second, {rate / WireRate:P1} of the wire's",
            "at least 95%",
            rate >= 0.95 * WireRate);
    }

    // The Python child does nothing but answer, so all of the time is what the driver adds.
    private static IEnumerable<Figure> Child()
    {
        const string Script = """
            import sys
            for line in sys.stdin:
                print("ok rows=16 columns=16" if "surface" in line else "ok -42.5" if line[0] == "r" else "ok", flush=True)
            """;
        ProcessSession Session(string role) =>
            new(
                role,
                new System.Text.Json.Nodes.JsonArray(Tool.PythonPath, "-c", Script),
                null,
                new(),
                NullLogger.Instance);
        using var surface = new ProcessSurface(Session("surface"));
        using var radio = new ProcessRadio(Session("radio"));
        var pattern = SurfacePattern.Filled(surface.Open(default).Elements, 1);
        radio.Open(default);
        var time = Timing.Median(
            () =>
            {
                surface.Apply(pattern, default);
                radio.ReadDbm(0, default);
            },
            repeats: 5001);
        yield return new(
            "a reading through two Python children, 256 elements",
            $"{time.TotalMilliseconds:0.000} ms",
            "under 0.3 ms",
            time.TotalMilliseconds < 0.3);
    }

    // As ser2net does by default, the server sends an answer in pieces and leaves Nagle's algorithm on.
    private static Figure Served()
    {
        using var server = new MockServer(stream =>
        {
            stream.Socket.NoDelay = false;
            for (byte[] command = new byte[64]; stream.Read(command) > 0; stream.Write("K\n"u8))
            {
                stream.Write("#O"u8);
            }
        });
        using var link = Link.To(server.Address, new LinkOptions(), NullLogger.Instance);
        var lines = new LineReader(link);
        link.Open();
        var time = Timing.Median(() =>
        {
            link.Write("?\n"u8);
            lines.Next(link.AnswerDeadline(), default);
        });
        return new(
            "an answer in two pieces from a server that delays small writes",
            $"{time.TotalMilliseconds:0.00} ms",
            "under 5 ms",
            time.TotalMilliseconds < 5);
    }
}
