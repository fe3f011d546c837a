using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Tests.Storage;

public sealed class SampleFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Theory]
    [InlineData("cf32_le", "0000003F000080BE")]
    [InlineData("CF32_BE", "3F000000BE800000")]
    [InlineData("cf64", "000000000000E03F000000000000D0BF")]
    [InlineData("ci32_be", "40000000E0000000")]
    [InlineData("ci16_le", "004000E0")]
    [InlineData("ci16_be", "4000E000")]
    [InlineData("ci8", "40E0")]
    [InlineData("cu8", "C060")]
    [InlineData("cu16_le", "00C00060")]
    public void Each_type_holds_a_half_less_a_quarter_j(string name, string hex)
    {
        var format = SampleFormat.Parse(name, "test");
        Assert.Equal(hex, Convert.ToHexString(format.Encode([0.5f, -0.25f])));
        float[] values = new float[2];
        format.Decode(Convert.FromHexString(hex), values);
        Assert.Equal(0.5, values[0], 0.004);
        Assert.Equal(-0.25, values[1], 0.004);
    }

    [Fact]
    public void Headers_trailers_and_other_peoples_fields_are_passed_over()
    {
        File.WriteAllBytes(_folder.PathTo("capture.bin"), [9, 9, 9, 64, 0, 0, 64, 32, 0, 0, 32, 9, 9, 9, 9]);
        string path = _folder.Write("a.sigmf-meta", "\uFEFF" + """
            { // from another tool
              "global": { "core:datatype": "ci8", "core:num_channels": "2", "core:dataset": "capture.bin", "core:trailing_bytes": 4.0, "core:extensions": [{ "name": "x" }], "x:y": [1] },
              "captures": [{ "core:sample_start": 0, "core:header_bytes": 0.3e+01 }],
            }
            """);
        using var file = SigmfMeta.Read(path).OpenSamples(path);
        float[] samples = [.. Enumerable.Repeat(7f, 16)];
        file.Read(-1, samples);
        Assert.Equal([0, 0, 0, 0, 0.5f, 0, 0, 0.5f, 0.25f, 0, 0, 0.25f, 0, 0, 0, 0], samples);
    }

    [Theory]
    [InlineData("""{ "global": { "core:datatype": "rf32_le" } }""", "real")]
    [InlineData("""{ "global": { "core:datatype": "ci8", "core:num_channels": 0 } }""", "channels")]
    [InlineData("""{ "global": { "core:datatype": "ci8", "core:dataset": "../other" } }""", "another folder")]
    [InlineData("""{ "global": { "core:datatype": "ci8" } }""", "no file")]
    [InlineData("""{ "global": {} }""", "core:datatype")]
    [InlineData("""{ "global": { "core:datatype": "ci8" }, "captures": [null] }""", "null")]
    [InlineData("[]", "not valid")]
    public void Metadata_that_cannot_be_used_says_why(string text, string cause)
    {
        string path = _folder.Write("a.sigmf-meta", text);
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => SigmfMeta.Read(path).OpenSamples(path)).Message);
    }

    public void Dispose() => _folder.Dispose();
}
