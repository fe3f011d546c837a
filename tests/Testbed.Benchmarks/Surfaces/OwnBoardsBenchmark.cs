using System.Diagnostics;
using Testbed.Bench;
using Testbed.Storage;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>Other labs' boards at their full size, as mocks on loopback, with a meter that has 0.05 dB of noise.</summary>
internal sealed class OwnBoardsBenchmark : IBenchmark
{
    public string Name => "own-boards";

    public IEnumerable<Figure> Run() => ReadyFiles.NamesIn(BoardProfiles.Folder).Select(Best);

    private static Figure Best(string name)
    {
        using var folder = new TempFolder();
        using var board = new MockBoard(name, seed: 11);
        using var meter = board.Room.Meter();

        // The mock meter waits for the mock board, so the waits of a real one are left out.
        var profile = JsonInput.Parse(ReadyFiles.Find($"{BoardProfiles.Folder}/{name}.json")!, name);
        (profile["waitMs"], profile["baud"]) = (0, null);
        string path = folder.Write("board.json", profile.ToJsonString());
        var run = Tool.Testbed(folder.Root, [
            .. profile.ContainsKey("beams") ? ["codebook", "--sweep"] : (string[])["optimize"],
            "--set", "surface.driver=profile", "--set", $"surface.profile={path}", "--set", $"surface.port={board.Address}",
            "--set",
            "radio.driver=meter",
            "--set",
            $"radio.meter.address={meter.Address}",
            "--set",
            "radio.meter.query=READ?"]);
        double shortDb = board.Room.BestDbm - board.Room.Dbm(board.Room.Held);
        return new(
            name,
            $"{shortDb:0.000} dB below the best, {board.Complaints.Count} wrong commands, exit code {run.ExitCode}",
            "within 0.3 dB",
            shortDb <= 0.3 && board.Complaints.Count == 0 && run.ExitCode == 0);
    }
}

/// <summary>A meter that sends a line every half millisecond, three lines late, in real time over loopback.</summary>
internal sealed class LaggingMeterBenchmark : IBenchmark
{
    private const int Readings = 10_000;

    public string Name => "lagging-meter";

    public IEnumerable<Figure> Run()
    {
        using var folder = new TempFolder();
        using var board = new MockBoard("near-field-ris", seed: 11);
        using var meter = board.Room.LaggingStream(() =>
        {
            for (long start = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(start).TotalMilliseconds < 0.5;)
            {
                Thread.Yield();
            }
        });
        string[] bench =
        [
            "--json",
            "--set",
            "surface.driver=profile",
            "--set",
            "surface.profile=near-field-ris",
            "--set",
            $"surface.port={board.Address}",
            "--set", "radio.driver=meter", "--set", $"radio.meter.address={meter.Address}", "--set", "radio.meter.column=3",
        ];
        int lag = Tool.Testbed(folder.Root, ["doctor", .. bench]).Json.GetProperty("lagReadings").GetInt32();
        yield return new("the lag that doctor finds", $"{lag} readings", "3", lag == 3);

        Tool.Testbed(
            folder.Root,
            ["measure", "--random", $"{Readings}", "--out", "job", "--set", $"radio.meter.lagReadings={lag}", .. bench]).Expect(0);
        var readings = ArrayFile.Read(folder.PathTo("job", "readings.npz"));
        int wrong = readings["states"].Data.Zip(readings["powerDb"].Data).Count(
            pair => Math.Abs(board.Room.Dbm([(int)pair.First.Real]) - pair.Second.Real) > 1e-4);
        yield return new(
            "readings stored against the wrong pattern, with that lag set", $"{wrong} of {Readings}", "none", wrong == 0);
    }
}
