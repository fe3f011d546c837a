using System.Text.Json.Nodes;
using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Tests.Devices;

/// <summary>Runs jobs in this process, each in a folder of its own, and disposes the mocks that they talk to.</summary>
internal sealed class Lab : IDisposable
{
    private readonly Stack<IDisposable> _owned = new();
    private int _jobs;

    public TempFolder Folder { get; } = new();

    /// <summary>Settings for every job; the time-outs only ever end a hang.</summary>
    public Settings Settings { get; set; } = new Settings().With("surface.timeoutMs=30000", "radio.meter.timeoutMs=30000");

    public RunFolder Last => new(Folder.PathTo($"job{_jobs}"));

    public ArraySet Readings => ArrayFile.Read(Last.Readings);

    public T Own<T>(T part)
        where T : IDisposable
    {
        _owned.Push(part);
        return part;
    }

    public void Set(params IEnumerable<string> assignments) => Settings = Settings.With(assignments);

    public void UseProfile(string json) =>
        Set("surface.driver=profile", $"surface.profile={Folder.Write("board.json", json)}");

    public void UseMeter(MockServer meter) =>
        Set("radio.driver=meter", $"radio.meter.address={Own(meter).Address}", "radio.meter.query=READ?");

    public JsonNode Run(string kind, params string[] assignments) => Run(kind, new JobContext(), assignments);

    public JsonNode Run(string kind, JobContext job, params string[] assignments)
    {
        _jobs++;
        return JsonOutput.ToNode(((ProcedureKind)JobKind.Named(kind)).Start(Settings.With(assignments), Last, job));
    }

    public SurfaceRig OpenBoard(params string[] assignments) => Own(SurfaceRig.Open(
        Settings.With(assignments).Surface, ExperimentDesign.Wanted(Settings), 1, new JobContext().Logger, default));

    /// <summary>The patterns of the last measurement, each with its power.</summary>
    public IEnumerable<(int[] States, double PowerDb)> Powers()
    {
        var readings = Readings;
        return readings["states"].Data.Select(state => (int)state.Real).Chunk(readings["states"].Shape[1]).Zip(
            readings["powerDb"].Data.Select(db => db.Real));
    }

    public static SurfacePattern Random(SurfaceInfo info, SeededRandom random) =>
        new([.. Enumerable.Range(0, info.Elements).Select(_ => random.Next(info.Table.States))]);

    /// <summary>A text with a few characters replaced, added or taken out.</summary>
    public static string Mutated(string text, string letters, SeededRandom random)
    {
        for (int edits = 1 + random.Next(3); edits > 0 && text.Length > 0; edits--)
        {
            int at = random.Next(text.Length);
            text = text[..at] + new string(letters[random.Next(letters.Length)], random.Next(12) / 5 * (1 + random.Next(4))) + text[(at + random.Next(2))..];
        }

        return text;
    }

    public void Dispose()
    {
        while (_owned.TryPop(out var part))
        {
            part.Dispose();
        }

        Folder.Dispose();
    }
}
