using Testbed.Storage;
using Xunit.Abstractions;

namespace Testbed.Tests.Storage;

public sealed class TouchstoneTests(ITestOutputHelper output)
{
    internal const string Version2 = """
        ! A title
        [Version] 2.0
        # MHz S RI R 50
        [Number of Ports] 3
        [Number of Frequencies] 2
        [Reference] 50 75
        50
        [Matrix Format] Lower
        [Begin Information]
        [Made By] 7 tools
        [End Information]
        [Network Data]
        1 11 0
          21 0 22 0 ! a remark
          31 0 32 0 33 0
        2 11 1 21 1 22 1 31 1 32 1 33 1
        [End]
        """;

    [NeedsFact("python:skrf")]
    public void ScikitRfs_files_read_as_it_reads_them()
    {
        using var folder = new TempFolder();
        string[] paths = Tool.Python(
            """
            import sys, pathlib, re, numpy as np, skrf
            np.complex = complex  # Debian's scikit-rf still uses this alias.
            files = [p for p in pathlib.Path(skrf.__file__).parent.rglob('*') if re.fullmatch(r'\.(s\d+p|ts)', p.suffix.lower())]
            for i, path in enumerate(files):
                network = skrf.Network(str(path))
                np.savez(f'{sys.argv[1]}/{i}.npz', frequency=network.f, S=network.s)
                print('file', path)
            """,
            folder.Root).Output.Split('\n').Where(line => line.StartsWith("file ", StringComparison.Ordinal)).Select(line => line[5..]).ToArray();
        output.WriteLine($"{paths.Length} files");
        Assert.True(paths.Length >= 50);
        Assert.All(paths.Index(), file =>
        {
            var expected = ArrayFile.Read(folder.PathTo($"{file.Index}.npz"));
            var network = NetworkFile.Read(file.Item);
            Assert.Equal(expected["S"].Shape, network.S.Shape);
            Assert.True(expected["frequency"].Data.Zip(network.FrequenciesHz).All(pair => Math.Abs(pair.First.Real - pair.Second) <= 1e-12 * pair.Second));
            Assert.True(expected["S"].Data.Zip(network.S.Data).All(pair => (pair.First - pair.Second).Magnitude <= 1e-12 * pair.First.Magnitude));
        });
    }

    [Fact]
    public void A_triangle_fills_the_whole_matrix()
    {
        var lower = NetworkFile.Parse(Version2, "a.ts");
        Assert.Equal([1e6, 2e6], lower.FrequenciesHz);
        Assert.Equal([11, 21, 31, 21, 22, 32, 31, 32, 33], lower.S.Data[..9]);
        Assert.Equal([11, 21, 22, 21, 31, 32, 22, 32, 33], NetworkFile.Parse(Version2.Replace("Lower", "upper"), "a.ts").S.Data[..9]);
    }

    [Theory]
    [InlineData("a.s2p", "# hz s ri r 50\n5 11 0 21 0 12 0 22 0\n5 1 0.5 90 0.2")]
    [InlineData("A.S2P", "Sweep 7 of the day\n#\tR 50 MA HZ\n\n5,0\t11,000\t0\t21,0\t0\t12\t0\t22\t0")]
    [InlineData("a.txt", "! renamed\n# Hz S RI\n5 11 0 21 0\n 12 0 22 0")]
    [InlineData("a.ts", "[Version] 2.1\n# Hz S RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Network Data]\n5 11 0 12 0 21 0 22 0\n[Noise Data]\n9 1 1 1 1\n[End]")]
    public void Two_ports_come_in_the_stated_order(string name, string text)
    {
        var network = NetworkFile.Parse(text, name);
        Assert.Equal([5], network.FrequenciesHz);
        Assert.Equal([11, 12, 21, 22], network.S.Data);
    }

    // Each is 100 ohms between two ports of 50: across them for Z, in series for the rest.
    [Theory]
    [InlineData("# Hz Z RI\n1 2 0 2 0 2 0 2 0", -0.2, 0.8)]
    [InlineData("[Version] 2.0\n# Hz Z RI\n1 100 0 100 0 100 0 100 0", -0.2, 0.8)]
    [InlineData("# Hz Y RI\n1 .5 0 -.5 0 -.5 0 .5 0", 0.5, 0.5)]
    [InlineData("[Version] 2.0\n# Hz H RI\n1 100 0 -1 0 1 0 0 0", 0.5, 0.5)]
    [InlineData("[Version] 2.0\n# Hz G RI\n1 0 0 1 0 -1 0 100 0", 0.5, 0.5)]
    public void Other_parameters_become_S(string text, double reflection, double transmission) => Assert.Equal(
        [reflection, transmission, transmission, reflection],
        NetworkFile.Parse(text, "a.s2p").S.Data.Select(s => Math.Round(s.Real + s.Imaginary, 12)));

    [Theory]
    [InlineData("# Hz S RI\n1 1 0\n2 1 0\n3 1 0", "line 2: the frequency that starts here does not have the 9 numbers")]
    [InlineData("# Hz S RI\n1 1 0 1 0 1 0 1 0\n2 1 0 1", "line 3: the frequency")]
    [InlineData("# Hz S RI\n1 1 0 1 0 nan 0 1 0", "line 2: 'nan' is not a finite number")]
    [InlineData("# Hz S XY\n", "line 1: 'xy' is no Touchstone option")]
    [InlineData("1 1 0 1 0 1 0 1 0", "no option line")]
    [InlineData("# Hz\n[Number of Frequencies] 2\n1 1 0 1 0 1 0 1 0", "[Number of Frequencies] is 2")]
    [InlineData("# Hz\n[Number of Ports] 2000000000\n1 1 0", "the limit is 256")]
    [InlineData("# Hz\n[Mixed-Mode Order] D1,2 C1,2", "line 2: the data are mixed-mode")]
    public void Faults_name_their_line(string text, string message) => Assert.Contains(message, Judge.Refusal(() => NetworkFile.Parse(text, "a.s2p")));
}
