using Testbed.Bench;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Tests.EndToEnd;

public sealed class ConformanceCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1 << 16, 0)]
    [InlineData(10, 3)]
    public void The_exit_code_says_whether_the_board_conforms_and_its_surface_is_left_safe(int scheduleBytes, int exitCode)
    {
        // Ten bytes are a schedule memory that holds no pattern.
        var panel = new Panel(new SurfaceInfo(4, 4, StateTable.Uniform(2)) { CanSwitchOff = true });
        using var board = new BoardHost(new NativeRig().Emulate(panel, new() { Native = new() { ScheduleBytes = scheduleBytes } }), new TcpConnector());
        var result = Tool.Testbed(_folder.Root, "conformance", "--port", board.Connector.Address, "--set", "surface.timeoutMs=30000", "--json").Expect(exitCode);

        Assert.Equal(exitCode == 0, result.Json.GetProperty("conforms").GetBoolean());
        var schedule = result.Json.GetProperty("checks").EnumerateArray().Single(check => check.GetProperty("name").GetString() == "schedule");
        Assert.Equal(exitCode == 0 ? "passed" : "failed", schedule.GetProperty("verdict").GetString());
        Assert.Equal(exitCode != 0, result.Error.Contains("'schedule' failed", StringComparison.Ordinal));
        Assert.Equal(SurfacePattern.Filled(16, SurfacePattern.Off), panel.Latched);
    }
}
