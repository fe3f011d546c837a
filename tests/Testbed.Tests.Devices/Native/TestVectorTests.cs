using System.Text.Json;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Tests.Devices;

public sealed class TestVectorTests
{
    private static readonly JsonElement Vectors = JsonElement.Parse(File.ReadAllText(Repository.PathTo("firmware-protocol", "vectors.json")));

    [Fact]
    public void Frames_encode_and_decode_as_published() => Assert.All(Section("frames"), vector =>
    {
        var frame = new NativeFrame(vector.GetProperty("type").GetByte(), vector.GetProperty("session").GetUInt32(), vector.GetProperty("sequence").GetUInt32(), Bytes(vector, "payload"));
        Assert.Equal(Bytes(vector, "wire"), frame.Encode());
        Assert.Equal(frame.Encode(), Assert.Single(ReferenceFirmware.Frames(Bytes(vector, "wire"))).Encode());
    });

    [Fact]
    public void Images_encode_and_decode_as_published() => Assert.All(Section("images"), vector =>
    {
        int[]? Numbers(string name) => vector.TryGetProperty(name, out var list) ? list.Deserialize<int[]>() : null;
        var pattern = new SurfacePattern(Numbers("states")!)
        {
            Scattering = Numbers("scattering") is { } parts ? ComplexMatrix.Create(2, 2, (i, j) => new Complex(parts[(4 * i) + (2 * j)], parts[(4 * i) + (2 * j) + 1]) / (1 << 30)) : null,
            Combiner = Numbers("combiner"),
            PowerSplit = vector.TryGetProperty("powerSplit", out var split) ? split.GetDouble() / 10000 : 1,
        };
        int bits = vector.GetProperty("bits").GetInt32();
        Assert.Equal(Bytes(vector, "image"), PatternImage.Encode(pattern, bits));
        Assert.Equal(pattern, PatternImage.Decode(Bytes(vector, "image"), DirectEmulator.Board(1, pattern.States.Length, 1 << bits, 31, 2, 1, 0)));
    });

    [Fact]
    public void The_emulator_holds_the_published_conversation()
    {
        var emulator = new DirectEmulator(DirectEmulator.Board(2, 2, 8, 31, 2, 1, 100));
        Assert.All(Section("conversation"), turn => Assert.Equal(Bytes(turn, "answer"), emulator.Feed(Bytes(turn, "send"))));
    }

    [NeedsFact("linux", "tool:gcc", "tool:make")]
    public void The_firmware_holds_the_published_conversation() => Assert.Equal(
        [.. Section("conversation").SelectMany(turn => Bytes(turn, "answer"))],
        ReferenceFirmware.Feed(Vectors.GetProperty("board").GetString()!, [.. Section("conversation").SelectMany(turn => Bytes(turn, "send"))]));

    private static JsonElement[] Section(string name) => [.. Vectors.GetProperty(name).EnumerateArray()];

    private static byte[] Bytes(JsonElement vector, string name) => Convert.FromHexString(vector.GetProperty(name).GetString()!);
}
