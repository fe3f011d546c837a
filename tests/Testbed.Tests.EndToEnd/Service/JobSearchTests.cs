using Testbed.Bench;
using Testbed.Numerics;

namespace Testbed.Tests.EndToEnd;

public sealed class JobSearchTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Jobs_of_every_kind_are_listed_filtered_and_compared()
    {
        ExperimentRequest In(string name, params string[] set) => new() { Folder = _folder.PathTo("runs", name), Set = ["elements=4", .. set] };
        double? noisy = Experiments.Run(In("z-noisy", "snrDb=10")).NmseDb;
        Experiments.Run(In("a-clean", "snrDb=40"));
        Experiments.Measure(In("measured", "measure.random=3"));
        Experiments.Sweep(In("swept", "sweep.trials=2"));
        _folder.Write("runs/damaged/run.json", "{");
        _folder.Write("runs/stray/notes.txt", "");
        using var store = new JobStore(_folder.PathTo("runs"), shared: false);
        IReadOnlyList<JobRecord> Find(JobSearch search) => search.Find(store.Ids.Select(store.Find).OfType<JobRecord>().Select(job => (job, store.Folder(job.Id))));
        string Ids(JobSearch search) => string.Join(' ', Find(search).Select(job => job.Id));

        Assert.Equal("swept measured a-clean z-noisy damaged", Ids(new()));
        Assert.Equal("z-noisy a-clean", Ids(new() { Sort = "-nmseDb", Limit = 2 }));
        Assert.Equal("a-clean", Ids(new() { Where = ["nmseDb < -30"] }));
        Assert.Equal("swept measured", Ids(new() { Where = ["snrDb>=20", "kind!=run", "surface.driver~NAT"] }));
        Assert.Equal("swept", Ids(new() { Where = ["auto.nmseDb<0"], Status = "done" }));
        Assert.Equal(["""{"snrDb":40}""", """{"snrDb":10}"""], Find(new() { Kind = "run", Compare = true }).Select(job => job.Settings!.ToJsonString()));
        Assert.Contains("nmseDb", Assert.Throws<BadInputException>(() => Ids(new() { Where = ["nmseDd<0"] })).Cure, StringComparison.Ordinal);
        Assert.Throws<BadInputException>(() => Ids(new() { Where = ["nmseDb"] }));

        var compared = Tool.Testbed(_folder.Root, "runs", "z-noisy", "runs/swept", "--json").Expect(0).Json.GetProperty("runs");
        Assert.Equal(noisy, compared[0].GetProperty("figures").GetProperty("nmseDb").GetDouble());
        Assert.Equal(2, compared[1].GetProperty("settings").GetProperty("sweep.trials").GetInt32());
        Assert.Matches(@"z-noisy +run +done +-\d", Tool.Testbed(_folder.Root, "runs", "--sort", "-nmseDb").Expect(0).Output);
    }
}
