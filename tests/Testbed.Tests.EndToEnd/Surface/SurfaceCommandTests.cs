using System.Text.Json;
using Testbed.Devices;
using Testbed.Simulation;

namespace Testbed.Tests.EndToEnd;

public sealed class SurfaceCommandTests : IDisposable
{
    private static readonly string A = "0x" + "8".PadRight(64, '0'), B = "0x" + "A1".PadLeft(64, '0');
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [NeedsFact("linux", "tool:kill")]
    public void A_served_board_keeps_the_last_pattern_between_commands()
    {
        using var board = new ServedDevice("open-source-ris", "--link", _folder.PathTo("ris"));
        var played = Surface(board.Address, "play", _folder.Write("list.txt", $"!{A} [3]\r\n{B}\t-41,5\r\n"), "--verify").Expect(0).Json;
        Assert.Equal((2, 0), (played.GetProperty("patterns").GetInt32(), played.GetProperty("retries").GetInt32()));
        Assert.True(played.GetProperty("seconds").GetDouble() > 0);

        // A bad line anywhere, and nothing is sent.
        Assert.Contains("line 2", Surface(board.Address, "play", _folder.Write("bad.txt", $"{A}\n{A}0\n")).Expect(2).Error);
        Assert.Equal(B, Surface(board.Address, "info", "--set", "surface.transport=portable").Expect(0).Json.GetProperty("pattern").GetString());

        Tool.Run("kill", [$"{board.Process.Id}"]).Expect(0);
        Tool.Finish(board.Process).Expect(0);
        Assert.Null(new FileInfo(board.Address).LinkTarget);
    }

    [Fact]
    public void Each_word_of_a_line_goes_to_its_own_board()
    {
        Panel[] panels = [new(OpenSourceRisSurface.Nominal with { Serial = "1" }), new(OpenSourceRisSurface.Nominal with { Serial = "2" })];
        using BoardHost left = new(new OpenSourceRisEmulator(panels[0]), new TcpConnector()), right = new(new OpenSourceRisEmulator(panels[1]), new TcpConnector());
        Surface(right.Connector.Address, "set", A, B, "--port", left.Connector.Address).Expect(0);
        Assert.Equal([A, B], panels.Select(panel => $"0x{Signals.HexStates.Format(panel.Latched.States)}"));
    }

    [NeedsFact("linux")]
    public void A_missing_busy_or_silent_port_is_a_device_fault_with_a_cure()
    {
        using var silent = PseudoTerminal.TryOpen()!;
        Expect(Surface(_folder.PathTo("ttyUSB9"), "info"), "does not exist", "testbed surface ports");
        using (Ports.Open(silent.Name))
        {
            Expect(Surface(silent.Name, "info"), "busy", "Close the other");
        }

        Expect(Surface(silent.Name, "set", A, "--set", "surface.timeoutMs=10", "--set", "surface.bootMs=10"), "no answer", "power and cable");

        static void Expect(ToolResult result, string cause, string cure)
        {
            Assert.Equal(JsonValueKind.Object, result.Expect(3).Json.ValueKind);
            Assert.Contains(cause, result.Error);
            Assert.Contains(cure, result.Error);
        }
    }

    private ToolResult Surface(string port, params string[] arguments) =>
        Tool.Testbed(_folder.Root, ["surface", "--set", "surface.timeoutMs=20000", .. arguments, "--driver", "open-source-ris", "--port", port, "--json"]);
}
