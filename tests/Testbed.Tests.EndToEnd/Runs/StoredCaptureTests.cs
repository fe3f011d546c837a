using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

public sealed class StoredCaptureTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_blind_receiver_is_not_told_the_symbols_of_a_run_that_used_pilots()
    {
        var (job, run) = (new JobContext(), new RunFolder(_folder.Root));
        var settings = new Settings().With("elements=4", "receiver=pilot-ls", "staticPath=true");
        new RunJob().Start(settings, run, job);
        IReadOnlyList<string> Given(params string[] changes) => new StoredCapture(run.Root).ReadBlocks(settings.With(changes), new Findings(job.Logger), job).Names;

        Assert.Contains("X", Given());
        Assert.Equal(["Y", "S", "W"], Given("receiver=auto", "staticPath=false").Where(name => !name.StartsWith("drift", StringComparison.Ordinal)));
    }

    [NeedsFact("linux")]
    public void A_link_to_the_capture_is_the_capture()
    {
        string capture = _folder.Write("blocks.npz", ""), link = _folder.PathTo("estimate.npz");
        File.CreateSymbolicLink(link, capture);

        Assert.True(new StoredCapture(capture).IsAt(link));
    }

    [Fact]
    public void A_result_that_lost_its_content_is_bad_input()
    {
        _folder.Write("result.json", "{}");

        Assert.Throws<BadInputException>(() => RunResult.Read(new RunFolder(_folder.Root)));
    }

    [Theory]
    [InlineData("payload=")]
    [InlineData("runFolder= ")]
    [InlineData("service.dataFolder=")]
    public void An_empty_path_is_bad_input(string assignment) =>
        Assert.Contains("empty path", Assert.Throws<BadInputException>(() => new Settings().With(assignment)).Cause, StringComparison.Ordinal);

    [Fact]
    public void An_empty_folder_name_is_bad_input() => Assert.Throws<BadInputException>(() => new RunFolder(""));
}
