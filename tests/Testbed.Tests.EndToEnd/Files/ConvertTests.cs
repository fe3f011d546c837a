using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

public sealed class ConvertTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public void Touchstone_goes_to_MATLAB_and_on_to_NumPy()
    {
        _folder.Write("a.s2p", "# MHz S RI R 50\n100 11 0 21 1 12 0 22 0\n200 11 0 21 2 12 0 22 0\n");
        Assert.Equal([2, 2, 2], Convert("a.s2p", "a.mat").Expect(0).Json.GetProperty("arrays").GetProperty("S").EnumerateArray().Select(length => length.GetInt32()));
        Convert("a.mat", "a.npz").Expect(0);
        var arrays = ArrayFile.Read(_folder.PathTo("a.npz"));
        Assert.Equal([1e8, 2e8], arrays["frequency"].Data);
        Assert.Equal(new Complex(21, 2), arrays["S"][1, 1, 0]);
    }

    [Fact]
    public void A_bad_file_exits_2_and_writes_nothing()
    {
        _folder.Write("a.mat", "not a MAT file");
        Assert.Contains("neither a NumPy", Convert("a.mat", "a.npz").Expect(2).Error);
        Assert.Contains("the input itself", Convert("a.mat", "./a.mat").Expect(2).Error);
        Assert.Single(Directory.GetFiles(_folder.Root));
    }

    public void Dispose() => _folder.Dispose();

    private ToolResult Convert(string input, string output) => Tool.Testbed(_folder.Root, "convert", input, output, "--json");
}
