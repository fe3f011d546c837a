using Testbed.Bench;
using Testbed.Numerics;

namespace Testbed.Tests.Devices;

/// <summary>The ready profiles, against mocks of their boards.</summary>
public sealed class OtherLabsTests : IDisposable
{
    private readonly Lab _lab = new();

    public void Dispose() => _lab.Dispose();

    [Theory]
    [InlineData("irs-testbed-uofg")]
    [InlineData("openris-pi")]
    [InlineData("metasurface-control")]
    [InlineData("cccclose")]
    [InlineData("near-field-ris")]
    [InlineData("pyoranris")]
    public void Each_board_gets_the_patterns_that_are_measured(string name)
    {
        var board = Connect(name);
        _lab.Run("measurement", "measure.random=6");
        Assert.Empty(board.Complaints);
        Assert.All(_lab.Powers(), reading => Assert.Equal(board.Room.Dbm(reading.States), reading.PowerDb, tolerance: 0.1));
        Assert.True(_lab.Powers().Select(reading => reading.PowerDb).Distinct().Count() > 3);
    }

    // The larger boards take too long here; the benchmark own-boards optimises them all.
    [Theory]
    [InlineData("metasurface-control", "optimization")]
    [InlineData("near-field-ris", "codebook")]
    [InlineData("pyoranris", "codebook")]
    public void A_meter_finds_the_best_pattern_and_leaves_it_on(string name, string job)
    {
        var room = Connect(name).Room;
        _lab.Run(job);
        double bestDbm = room.BestDbm;
        Wait.Until(() => room.Dbm(room.Held) > bestDbm - 0.3);
    }

    [Fact]
    public void Stored_beams_are_measured_by_their_numbers_and_refused_by_what_needs_patterns()
    {
        var room = Connect("near-field-ris").Room;
        _lab.Run("measurement", $"measure.patterns={_lab.Folder.Write("beams.txt", "0\n10\n63\n7\n")}");
        Assert.Equal([0, 10, 63, 7], _lab.Powers().Select(reading => reading.States.Single()));
        Assert.All(_lab.Powers(), reading => Assert.Equal(room.Dbm(reading.States), reading.PowerDb, tolerance: 0.1));
        Assert.Contains("codebook --sweep", Assert.Throws<BadInputException>(() => _lab.Run("optimization")).Cure);
    }

    [Fact]
    public void Every_ready_profile_drives_its_own_emulator() =>
        Assert.All(ReadyFiles.NamesIn(BoardProfiles.Folder), name =>
    {
        var rig = _lab.OpenBoard("surface.driver=profile", $"surface.profile={name}");
        var pattern = Lab.Random(rig.Info, new SeededRandom(3));
        rig.Surface.Apply(pattern, default);
        Wait.Until(() => pattern.Equals(rig.Boards[0].Panel!.Latched));
    });

    private MockBoard Connect(string name)
    {
        var board = _lab.Own(new MockBoard(name, seed: 2));
        _lab.Set("surface.driver=profile", $"surface.profile={name}", $"surface.port={board.Address}");
        _lab.UseMeter(board.Room.Meter());
        return board;
    }
}
