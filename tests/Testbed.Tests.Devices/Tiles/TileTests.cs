using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Tests.Devices;

public sealed class TileTests
{
    private static readonly SurfaceInfo Wanted = SurfaceInfo.Of(64, StateTable.Uniform(16));

    [Theory]
    [InlineData(0, 2, new[] { 0, 1, 2, 3, 4, 5 })]
    [InlineData(1, 3, new[] { 1, 3, 5, 0, 2, 4 })]
    [InlineData(2, 2, new[] { 5, 4, 3, 2, 1, 0 })]
    [InlineData(3, 3, new[] { 4, 2, 0, 5, 3, 1 })]
    public void A_board_turned_clockwise_has_its_first_element_in_the_next_corner(int turns, int rows, int[] sources)
    {
        var layout = new TileLayout([new SurfaceInfo(2, 3, StateTable.Uniform(3))], [new(0, 0, turns)], 1, 1);
        Assert.Equal(rows, layout.Info.Rows);
        Assert.Equal(sources, layout.Share(new([0, 1, 2, 3, 4, 5]), 0).States);
    }

    [Fact]
    public void Each_board_latches_its_own_part_and_one_reboot_puts_the_block_in_doubt()
    {
        using var rig = Open(new() { Driver = "open-source-ris", Tiles = [new(), new() { RotationDeg = 90 }, new() { Row = 1 }, new() { Row = 1, RotationDeg = 180 }] });
        Assert.Equal((32, 32, "1+2+3+4"), (rig.Info.Rows, rig.Info.Columns, rig.Info.Serial));

        // The top left element of each quarter.
        var corners = new SurfacePattern([.. Enumerable.Range(0, 1024).Select(n => n is 0 or 16 or 512 or 528 ? 1 : 0)]);
        rig.Surface.Apply(corners, default);
        Assert.Equal([0, 240, 0, 255], rig.Boards.Select(board => Array.IndexOf(board.Panel!.Latched.States, 1)));
        Assert.True(rig.Surface.Confirm(default));

        rig.Boards[2].Owned.OfType<BoardHost>().Single().Reboot();
        Assert.False(rig.Surface.Confirm(default));
        Assert.Equal(corners, rig.Surface.Find<IReadBack>()!.ReadPattern(default));
        Assert.Null(rig.Surface.Find<IWatchdog>());
        rig.Surface.MakeSafe();
        Assert.All(rig.Boards, board => Assert.DoesNotContain(1, board.Panel!.Latched.States));
    }

    [Fact]
    public void A_group_switches_together_and_counts_as_one_element()
    {
        using var rig = Open(new() { Driver = "open-source-ris", Grouping = new() { Rows = 8, Columns = 4 } });
        rig.Surface.Apply(new([0, 1, 0, 0, 0, 0, 0, 1]), default);
        Assert.Equal(string.Concat(Enumerable.Repeat("0F00", 8).Concat(Enumerable.Repeat("000F", 8))), HexStates.Format(rig.Boards[0].Panel!.Latched.States));
        Assert.Equal([1, -1, 1, 1, 1, 1, 1, -1], rig.Emulated!.Response().Reflection.Select(z => z.Real));
    }

    [Fact]
    public void All_boards_are_driven_at_the_same_time_and_a_failure_reaches_the_caller()
    {
        using var crew = new Crew(4);
        using var together = new Barrier(4);
        Assert.Throws<DeviceFaultException>(() => crew.Run(i => _ = i == 2 ? throw PortFaults.Busy("tile") : i));
        crew.Run(_ => Assert.True(together.SignalAndWait(TimeSpan.FromMinutes(1))));
    }

    [Fact]
    public void Emulated_boards_that_take_any_form_share_the_wanted_elements()
    {
        var settings = new SurfaceSettings { Tiles = [new(), new() { RotationDeg = 270 }], Grouping = new() { Rows = 2 } };
        using var rig = Open(settings);
        Assert.Equal((8, 8, 64), (rig.Info.Rows, rig.Info.Columns, SurfaceRig.Describe(settings, Wanted).Elements));
        Assert.NotNull(rig.Surface.Find<IWatchdog>());
    }

    [Theory]
    [InlineData("surface.tiles=[{},{\"column\":0}]", "Two tiles stand")]
    [InlineData("surface.tiles=[{},{\"column\":16}]", "gap")]
    [InlineData("surface.tiles=[{\"rotationDeg\":45}]", "45 degrees")]
    [InlineData("surface.tiles=[{\"port\":\"COM3\"},{\"port\":\"COM3\"}]", "Two tiles have the port")]
    [InlineData("surface.grouping.rows=3", "do not divide")]
    [InlineData("surface.phasesDeg=[0,90,180]", "lists 3 values")]
    [InlineData("surface.columns=5", "5 columns")]
    [InlineData("surface.driver=open-source", "Unknown surface driver")]
    public void An_impossible_surface_is_refused(string setting, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => SurfaceRig.Describe(new Settings().With("surface.driver=open-source-ris", setting).Surface, Wanted)).Cause);

    private static SurfaceRig Open(SurfaceSettings settings) => SurfaceRig.Open(settings with { TimeoutMs = 2000, Retries = 100 }, Wanted, 1, NullLogger.Instance, default);
}
