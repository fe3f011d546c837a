using Testbed.Bench;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Tests.EndToEnd;

public sealed class StoredPlayTests
{
    [Fact]
    public void The_boards_timer_plays_a_list_and_leaves_the_last_pattern_on()
    {
        using var folder = new TempFolder();
        var panel = new Panel(new SurfaceInfo(2, 4, StateTable.Uniform(1)));
        using var board = new BoardHost(new NativeRig().Emulate(panel, new()), new TcpConnector());
        List<string> latched = [];
        panel.Changed += pattern => latched.Add(string.Concat(pattern.States));

        string list = folder.Write("list.txt", "0x80\n0x0F\n0x01\n");
        var played = Tool.Testbed(folder.Root, "surface", "play", list, "--port", board.Connector.Address, "--step", "timer", "--dwell-ms", "2", "--json").Expect(0).Json;
        Assert.Equal(3, played.GetProperty("patterns").GetInt32());
        Assert.Equal(["10000000", "00001111", "00000001"], latched);
    }
}
