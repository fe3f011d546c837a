using System.Text.Json.Nodes;

namespace Testbed.Tests.EndToEnd;

public sealed class SetupTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [NeedsFact("linux")]
    public void It_asks_for_what_the_flags_leave_open_and_keeps_the_rest_of_an_earlier_file()
    {
        const string Earlier = """{ "Radio": { "driver": "zmq" }, "runFolder": "mine" }""";
        _folder.Write("appsettings.json", Earlier);
        using var served = new ServedDevice("meter", "--set", "radio.meter.query=READ?", "--set", "channel.directDb=0");
        string board = served.Process.StandardOutput.ReadLine()!.Split(' ')[^1];

        var result = Tool.Run("sh", ["-c", """printf '1\n\nmeter\n%s\nREAD?\n' "$1" | dotnet "$0" setup --port "$2" --set surface.timeoutMs=20000 --json""", Tool.TestbedPath, served.Address, board], _folder.Root).Expect(0);

        Assert.Contains("3. profile", result.Error, StringComparison.Ordinal);
        Assert.Equal(Earlier, File.ReadAllText(_folder.PathTo("appsettings.old1.json")));
        Assert.Equal(
            $$$"""{"runFolder":"mine","surface":{"driver":"native","port":"{{{board}}}","timeoutMs":20000},"radio":{"driver":"meter","meter":{"address":"{{{served.Address}}}","query":"READ?"}},"staticPath":true}""",
            JsonNode.Parse(File.ReadAllText(result.Json.GetProperty("file").GetString()!))!.ToJsonString());
    }

    [NeedsTheory("linux")]
    [InlineData("--board native --port none", "no answer for --instrument")]
    [InlineData("--board nativ", "native")]
    [InlineData("--board native --port '' --instrument meter --address none", "--port is empty")]
    [InlineData("--board native --port none --instrument meter --address none --antennas 2", "take no --antennas")]
    [InlineData("--board native --port none --instrument network-analyser --address 127.0.0.1:1 --frequency high", "radio.frequencyHz")]
    public void A_wrong_or_missing_answer_writes_nothing(string flags, string cause)
    {
        Assert.Contains(cause, Tool.Run("sh", ["-c", $"dotnet \"$0\" setup {flags} </dev/null", Tool.TestbedPath], _folder.Root).Expect(2).Error, StringComparison.Ordinal);
        Assert.Empty(Directory.GetFileSystemEntries(_folder.Root));
    }
}
