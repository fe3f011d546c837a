using Testbed.Storage;

namespace Testbed.Tests.Storage;

public sealed class AnalyserCsvTests
{
    internal const string Keysight = "!CSV A.01.01\n!Maker,Model,1,A.1\n\nBEGIN CH1_DATA\nFreq(Hz),S43(DB),S43(DEG),S33(DB),S33(DEG)\n3000000000,-20,90,0,0\n3500000000,-40.0,180,0,0\nEND\n";

    [Theory]
    [InlineData(Keysight)]
    [InlineData("# Version 1.00\n#\nfreq[Hz];re:Trc1_S43;im:Trc1_S43;\n3,0E9;0;0,1;\n3,5E9;-0,01;0;\n")]
    [InlineData("Frequency (GHz),\"S(4,3) Mag\",\"S(4,3) Phase\"\n3,0.1,90\n3.5,0.01,-180")]
    [InlineData("FREQ(MHZ)\ts43(imag)\ts43(real)\n3000\t0.1\t0\n3500\t0\t-0.01")]
    public void Makers_and_formats_read_alike(string text)
    {
        var network = NetworkFile.Parse(text, "a.csv");
        Assert.Equal([3e9, 3.5e9], network.FrequenciesHz);
        Assert.Equal([3, 4], network.Ports);
        Assert.All(network.Parameter("s43").Zip([new Complex(0, 0.1), -0.01]), pair => Assert.True((pair.First - pair.Second).Magnitude < 1e-15));
        Assert.Equal(network.S[0, 1, 0], network.Parameter("S43")[0]);
        Assert.Contains("S43", Judge.Refusal(() => network.Parameter("S34")));
    }

    [NeedsFact("shared")]
    public void A_real_PNA_file_reads()
    {
        var network = NetworkFile.Read(Path.Combine(Repository.SharedData, "openris", "tx_135_VV", "rx_90", "6.csv"));
        Assert.Equal([201, 2, 2], network.S.Shape);
        Assert.Equal((3e9, 4e9), (network.FrequenciesHz[0], network.FrequenciesHz[^1]));
        Assert.Equal(["S33", "S34", "S43", "S44"], network.ParameterNames);
    }

    [Theory]
    [InlineData("Freq(Hz),S21(DB)\n1e9,-3", "line 1: S21 has only half of a complex value")]
    [InlineData("Freq,S21(DB),S21(DEG)\n3.5,-3,0", "names no unit")]
    [InlineData("BEGIN CH1_DATA\nFreq(Hz),S21(DB),S21(DEG)\n1e9,-3,1", "line 3: the data end without the END")]
    [InlineData(Keysight + Keysight, "a second block")]
    [InlineData("Freq(Hz),S21(DB),S21(DEG)\n1e9,-3,5,10,5", "line 2: the row has 5 cells")]
    [InlineData("Freq(Hz),S21(DB),S21(DEG)\n", "no data")]
    [InlineData("a,b\n1,2", "neither a Touchstone file nor")]
    public void Faults_name_their_line(string text, string message) => Assert.Contains(message, Judge.Refusal(() => NetworkFile.Parse(text, "a.csv")));
}
