using System.Text.Json;

namespace Testbed.Tests.EndToEnd;

public sealed class OwnDeviceCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_dry_run_shows_the_bytes_and_opens_no_port()
    {
        _folder.Write(
            "board.json", """{"rows": 2, "columns": 4, "send": "{0x02}{states}\n", "encoding": "hex", "expect": "OK"}""");
        var shown = Tool.Testbed(
            _folder.Root,
            "surface",
            "set",
            "0xA1",
            "--driver",
            "profile",
            "--profile",
            "board.json",
            "--port",
            "no-such-port",
            "--dry-run",
            "--json");
        var command = shown.Expect(0).Json.GetProperty("commands").EnumerateArray().Single();
        Assert.Equal(
            (@"{0x02}A1\n", "0241310A"), (command.GetProperty("text").GetString(), command.GetProperty("hex").GetString()));
    }

    [Fact]
    public void A_served_meter_streams_the_power_of_a_served_HTTP_board()
    {
        string[] board =
            ["--set", "surface.driver=profile", "--set", "surface.profile=pyoranris", "--set", "surface.timeoutMs=30000"];
        using var served = new ServedDevice(
            "meter", ["--json", "--set", "channel.directDb=0", "--set", "snrDb=null", .. board]);
        string text = served.Address;
        while (!text.EndsWith('}'))
        {
            text += served.Process.StandardOutput.ReadLine();
        }

        var ports = JsonElement.Parse(text);
        var swept = Tool.Testbed(_folder.Root, [
            "codebook", "--sweep", "--json", .. board, "--set", $"surface.port={ports.GetProperty("surfacePort")}",
            "--set", "radio.driver=meter", "--set", $"radio.meter.address={ports.GetProperty("address")}"]).Expect(0).Json;
        double[] powers = [.. swept.GetProperty("beamPowersDb").EnumerateArray().Select(power => power.GetDouble())];
        Assert.Equal((64, Array.IndexOf(powers, powers.Max())), (powers.Length, swept.GetProperty("bestBeam").GetInt32()));
        Assert.True(powers.Max() > powers.Min() + 3);
    }

    [NeedsFact("linux")]
    public void No_child_outlives_a_killed_Testbed_and_a_run_folder_does_not_start_it_again()
    {
        _folder.Write(
            "deaf.sh",
            "trap '' INT TERM HUP PIPE; read -r hello; echo ok; read -r line; sleep 600 & echo $$ $! >part; mv part pids; wait");
        using var tool = Tool.Start(
            "dotnet",
            [Tool.TestbedPath, "measure", "--random", "1", "--out", "job", "--set", "radio.driver=process", "--set", "radio.command=sh deaf.sh"],
            _folder.Root);
        Wait.Until(() => File.Exists(_folder.PathTo("pids")) || tool.HasExited);
        tool.Kill();
        Wait.Until(() => !File.ReadAllText(_folder.PathTo("pids")).Split(' ', '\n').Any(Processes.IsAlive));

        File.Delete(_folder.PathTo("pids"));
        Assert.Contains("radio.command", Tool.Testbed(_folder.Root, "resume", "job").Expect(2).Error);
        Assert.False(File.Exists(_folder.PathTo("pids")));
        _folder.Write(
            "appsettings.json",
            """{"radio": {"command": ["sh", "-c", "while read -r line; do [ $line = read ] && echo ok -40 || echo ok; done 2>/dev/null"]}}""");
        Assert.Equal(
            -40,
            Tool.Testbed(_folder.Root, "resume", "job", "--json").Expect(0).Json.GetProperty("meanPowerDb").GetDouble(),
            tolerance: 1e-6);
    }
}
