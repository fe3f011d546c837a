using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary><c>surface play</c> against emulators in processes of their own, and the cost of an idle connection.</summary>
internal sealed class SerialBenchmark : IBenchmark
{
    private const string Driver = "open-source-ris";
    private const double WireRate = 160;

    public string Name => "serial";

    public IEnumerable<Figure> Run() => [.. AgainstPySerial(), .. Paced(), Idle(Driver), Idle("native")];

    private static IEnumerable<Figure> AgainstPySerial()
    {
        const int Patterns = 10_000;
        using var folder = new TempFolder();
        using ServedDevice board = new(Driver), native = new("native", "--set", "elements=256", "--set", "surface.bits=1");
        string list = WriteList(folder, Patterns, boards: 1);
        var rounds = Enumerable.Range(0, 5).Select(_ => (
            Peer: PySerial(list, board),
            Ascii: Play(folder, list, Driver, "--port", board.Address),
            Native: Play(folder, list, "native", "--port", native.Address))).ToList();
        double pyserial = Median(rounds.Select(round => round.Peer));
        yield return new("pyserial loop on a pseudo-terminal", $"{1e6 * pyserial / Patterns:0} µs a pattern");
        foreach (var (name, seconds) in new[] { (Driver, Median(rounds.Select(round => round.Ascii))), ("native", Median(rounds.Select(round => round.Native))) })
        {
            yield return new($"surface play, {name}, 256 bits", $"{1e6 * seconds / Patterns:0} µs, {seconds / pyserial:0.00} of pyserial's time", "at most 2", seconds <= 2 * pyserial);
        }

        double portable = Play(folder, WriteList(folder, 500, boards: 1), Driver, "--port", board.Address, "--set", "surface.transport=portable");
        yield return new($"surface play, {Driver}, through System.IO.Ports", $"{1e6 * portable / 500:0} µs");
    }

    private static IEnumerable<Figure> Paced()
    {
        const int Patterns = 640;
        using var folder = new TempFolder();
        using ServedDevice a = new(Driver, "--paced"), b = new(Driver, "--paced"), c = new(Driver, "--paced"), d = new(Driver, "--paced");
        string single = WriteList(folder, Patterns, boards: 1), tiled = WriteList(folder, Patterns, boards: 4);
        var rounds = Enumerable.Range(0, 5).Select(_ => (
            One: Patterns / Play(folder, single, Driver, "--port", a.Address),
            Four: Patterns / Play(folder, tiled, Driver, [.. new[] { a, b, c, d }.SelectMany(tile => new[] { "--port", tile.Address })]),
            Peer: Patterns / PySerial(single, a))).ToList();

        // A virtual machine stalls for seconds at a time, whichever client runs, so the median round counts.
        double one = Median(rounds.Select(round => round.One)), four = Median(rounds.Select(round => round.Four));
        yield return new("pyserial loop on a board paced at 115200 baud", $"{Median(rounds.Select(round => round.Peer)):0.0} patterns a second");
        yield return new("one board paced at 115200 baud", $"{one:0.0} patterns a second, {one / WireRate:P1} of the wire's (slowest round {rounds.Min(round => round.One):0.0})", "at least 95%", one >= 0.95 * WireRate);
        yield return new("four paced tiles", $"{four:0.0} patterns a second, {four / one:P1} of one tile's", "at least 90%", four >= 0.9 * one);
    }

    private static Figure Idle(string driver)
    {
        var span = TimeSpan.FromSeconds(4);
        using var rig = SurfaceRig.Open(new SurfaceSettings { Driver = driver }, OpenSourceRisSurface.Nominal, 1, NullLogger.Instance, default);

        // The JIT's background work ends first.
        Thread.Sleep(TimeSpan.FromSeconds(2));
        var before = Environment.CpuUsage.TotalTime;
        Thread.Sleep(span);
        double share = (Environment.CpuUsage.TotalTime - before) / span;
        return new($"idle {driver} connection, with its emulator", $"{share:P2} of a core", "under 1%", share < 0.01);
    }

    private static double PySerial(string list, ServedDevice board) =>
        Tool.Run(Tool.PythonPath, [Repository.PathTo("tests", "Testbed.Benchmarks", "peers", "pyserial_play.py"), board.Address, list]).Expect(0).Json.GetDouble();

    private static double Play(TempFolder folder, string list, string driver, params string[] options) =>
        Tool.Testbed(folder.Root, ["surface", "play", list, "--json", "--driver", driver, .. options]).Expect(0).Json.GetProperty("seconds").GetDouble();

    private static string WriteList(TempFolder folder, int patterns, int boards)
    {
        var random = new SeededRandom(1);
        return folder.Write($"{patterns}x{boards}.txt", string.Concat(Enumerable.Range(1, patterns * boards).Select(word =>
            $"!0x{random.NextBits():X16}{random.NextBits():X16}{random.NextBits():X16}{random.NextBits():X16}{(word % boards == 0 ? '\n' : ' ')}")));
    }

    private static double Median(IEnumerable<double> values) => values.Order().ElementAt(values.Count() / 2);
}
