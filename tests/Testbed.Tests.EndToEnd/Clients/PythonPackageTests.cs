using Testbed.Bench;
using Testbed.Measuring;

namespace Testbed.Tests.EndToEnd;

public sealed class PythonPackageTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [NeedsTheory("linux", "python:numpy")]
    [InlineData("test_private")]
    [InlineData("test_shared")]
    [InlineData("test_sweeps")]
    public void The_package_that_init_writes_passes_its_tests(string module)
    {
        Workspace.Create(_folder.Root);
        Dictionary<string, string?> environment = new()
        {
            ["TESTBED"] = Tool.TestbedPath,
            ["PYTHONPATH"] = $"{_folder.Root}:{Repository.PathTo("tests", "python")}",
            ["OPENBLAS_NUM_THREADS"] = "1",
        };

        var result = Tool.Run(Tool.PythonPath, ["-B", "-m", "unittest", module], _folder.Root, environment).Expect(0);

        Assert.Matches(@"Ran [1-9]\d* tests", result.Error);
    }

    [Theory]
    [InlineData("python/testbed/_version.py")]
    [InlineData("matlab/+testbed/+internal/requireVersion.m")]
    public void A_package_has_the_version_of_the_tool(string file) =>
        Assert.Matches($"= .{Stamps.ProgramVersion.Split('+')[0]}.", File.ReadAllText(Repository.PathTo("src", file)));

    [Fact]
    public void Init_renews_our_packages_and_leaves_others_of_their_name()
    {
        string old = _folder.Write("+testbed/Contents.m", "% Testbed from an older release"), foreign = _folder.Write("testbed/__init__.py", "mine = 1");

        Workspace.Create(_folder.Root);

        Assert.Contains("testbed.connect", File.ReadAllText(old), StringComparison.Ordinal);
        Assert.Equal([foreign], Directory.GetFiles(_folder.PathTo("testbed")));
        Assert.Equal("mine = 1", File.ReadAllText(foreign));
    }
}
