using Testbed.Storage;

namespace Testbed.Tests.Storage;

public sealed class SweepFolderTests : IDisposable
{
    private static readonly string[] Set = ["rx_-7.5/1.csv", "rx_-7.5/2.csv", "rx_30/1.csv", "rx_30/2.csv"];
    private readonly TempFolder _folder = new();

    public SweepFolderTests() => Array.ForEach(Set, file => _folder.Write(file, ""));

    [Theory]
    [InlineData("rx_30/2 (copy).csv", "2 (copy).csv")]
    [InlineData("rx_30/notes.csv", "notes.csv")]
    [InlineData("rx_30/20250430.csv", "20250430.csv")]
    [InlineData("rx_30/02.csv", "02.csv")]
    [InlineData("rx_30/2.s4p", "2.s4p")]
    [InlineData("rx_30_old/1.csv", "rx_30_old")]
    public void A_stray_beside_a_complete_set_is_passed_over_with_a_warning(string stray, string named)
    {
        Assert.Empty(Heard.During(AssertSet));
        _folder.Write(stray, "");
        Assert.Contains(named, Heard.During(AssertSet));
    }

    [Fact]
    public void A_set_that_lacks_a_file_is_refused_and_the_stray_is_named()
    {
        File.Move(_folder.PathTo("rx_30", "2.csv"), _folder.PathTo("rx_30", "2b.csv"));
        Assert.Matches("no file for pattern 2.*2b.csv", Judge.Refusal(AssertSet));
    }

    public void Dispose() => _folder.Dispose();

    private void AssertSet() => Assert.Equal(
        Set,
        new SweepFolders(_folder.Root).Files.SelectMany(files => files).Select(file => Path.GetRelativePath(_folder.Root, file).Replace('\\', '/')));
}
