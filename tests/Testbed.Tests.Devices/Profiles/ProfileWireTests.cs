using System.Text;
using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Tests.Devices;

public sealed class ProfileWireTests : IDisposable
{
    private const string Board = """
        {"rows": 3, "columns": 5, "send": "S{states}\n", "expect": "OK", "reject": "ERR", "readBack": "?\n", "readBackExpect": "P{states}"}
        """;

    private readonly Lab _lab = new();

    public ProfileWireTests() => _lab.UseProfile(Board);

    public void Dispose() => _lab.Dispose();

    [Theory]
    [InlineData("auto")]
    [InlineData("tcp")]
    [InlineData("udp")]
    [InlineData("http")]
    public void Tiles_of_any_size_run_over_each_wire(string wire)
    {
        var result = _lab.Run(
            "run",
            $"surface.emulator.wire={wire}",
            "surface.tiles=[{},{\"rotationDeg\":180}]",
            "surface.verify=true",
            "staticPath=true",
            "snrDb=60");
        Assert.Equal(30, (int)result["elements"]!);
        Assert.InRange((double)result["nmseDb"]!, -100, -40);
    }

    [Theory]
    [InlineData("NOT OK\r\n", @"with 'NOT OK\r\n', where 'expect' is 'OK'", "change 'expect'")]
    [InlineData("\u0006", "with '{0x06}', where 'expect'", "change 'expect'")]
    [InlineData("ERR 7\n", @"rejected 'S111111111111111\n' with 'ERR", "check 'send'")]
    [InlineData("", @"no answer to 'S111111111111111\n'", "'waitMs'")]
    public void A_board_that_answers_something_else_is_quoted_with_the_key(string answer, string cause, string cure)
    {
        var surface = Scripted(_ => answer);
        var fault = Assert.Throws<DeviceFaultException>(() => surface.Apply(SurfacePattern.Filled(15, 1), default));
        Assert.Contains(cause, fault.Cause);
        Assert.Contains(cure, fault.Cure);
    }

    [Theory]
    [InlineData("OK")]
    [InlineData("OK 12 us\r\n")]
    [InlineData("\r\nS…\r\nOK\r\n> ")]
    public void An_answer_needs_no_line_end_and_its_rest_never_runs_into_the_next(string answer)
    {
        var surface = Scripted(_ => answer);
        Enumerable.Range(0, 4).ToList().ForEach(k => surface.Apply(SurfacePattern.Filled(15, k % 2), default));
        Assert.Equal(0, surface.Retries);
    }

    [Fact]
    public void A_late_answer_is_never_taken_for_the_next_patterns()
    {
        var wire = new SlowWire(_ => "OK\n") { Stalls = 1 };
        var surface = Scripted(wire);
        foreach (int state in (int[])[1, 0, 1])
        {
            surface.Apply(SurfacePattern.Filled(15, state), default);
            Assert.Equal($"S{new string((char)('0' + state), 15)}\n", wire.Executed);
        }
    }

    [Theory]
    [InlineData("profile", false)]
    [InlineData("profile", true)]
    [InlineData("open-source-ris", false)]
    [InlineData("open-source-ris", true)]
    public void A_board_that_drops_every_third_answer_plays_and_measures_to_the_end(string driver, bool verify)
    {
        var (answers, held) = (0, "0");
        string Answer(string line) => line switch
        {
            ['S', .. var states] => (held = states) is null ? "" : "OK\n",
            ['!', '0', 'x', .. var digits] => (held = digits) is null ? "" : "#OK\n",
            "?" => $"P{held}\n",
            "?Pattern" => $"#0X{held.PadLeft(64, '0')}\n",
            "?Vext" => "#09.14 V\n",
            _ => "#SerNo:   0\n",
        };
        var board = _lab.Own(MockServer.OfLines(line => Answer(line) is var answer && ++answers % 3 == 0 ? null : answer));
        _lab.Set(
            $"surface.driver={driver}",
            $"surface.port={board.Address}",
            $"surface.verify={verify}",
            "surface.timeoutMs=15",
            "surface.retries=200");
        _lab.UseMeter(MockServer.OfLines(_ => $"-{held.Count(digit => digit == '1')}\n"));
        using (var rig = _lab.OpenBoard())
        {
            var random = new SeededRandom(1);
            Assert.True(
                Playback.Play(rig, [.. Enumerable.Range(0, 5).Select(_ => Lab.Random(rig.Info, random))], default, new())
                    .Retries > 0);
        }

        _lab.Run("measurement", "measure.random=5", "capture.retries=0");
        string Text(int[] states) => driver == "profile" ? string.Concat(states) : HexStates.Format(states);
        Assert.All(
            _lab.Powers(),
            reading => Assert.Equal(-Text(reading.States).Count(digit => digit == '1'), reading.PowerDb, tolerance: 1e-6));
    }

    [Fact]
    public void Reading_back_finds_a_board_that_has_lost_its_pattern()
    {
        string held = "";
        var surface = Scripted(
            line => line[0] == '?' ? $"P{held}" : (held = line[1..]) is null ? "" : "OK\n", verify: true);
        surface.Apply(SurfacePattern.Filled(15, 1), default);
        held = "000000000000000\n";
        Assert.False(surface.Confirm(default));
        Assert.Equal("111111111111111\n", held);
    }

    [Fact]
    public void A_server_may_hang_up_after_each_answer_and_is_still_quoted()
    {
        var server = _lab.Own(
            new MockServer(stream => stream.Write(stream.ReadByte() switch { '1' => "OK"u8, '0' => "full"u8, _ => [] })));
        _lab.UseProfile("""{"rows": 1, "columns": 1, "send": "{states}", "expect": "OK", "hangsUp": true}""");
        var surface = _lab.OpenBoard($"surface.port={server.Address}", "surface.retries=0").Surface;
        surface.Apply(new([1]), default);
        surface.Apply(new([1]), default);
        Assert.True(surface.Confirm(default));
        Assert.Contains("with 'full'", Assert.Throws<DeviceFaultException>(() => surface.Apply(new([0]), default)).Cause);
    }

    [Fact]
    public void An_HTTP_error_shows_the_request_and_the_answer_and_a_port_has_one_owner()
    {
        var server = _lab.Own(
            MockServer.OfLines(line => line.Length == 0 ? "HTTP/1.1 404 No\r\nContent-Length: 7\r\n\r\nno such" : null));
        _lab.UseProfile("""{"rows": 1, "columns": 2, "send": "GET /set?p={states}"}""");
        _lab.Set($"surface.port=http://127.0.0.1:{server.Port}", "surface.retries=0");
        var surface = _lab.OpenBoard().Surface;
        Assert.Contains(
            "'GET /set?p=10' got status 404 and 'no such'",
            Assert.Throws<DeviceFaultException>(() => surface.Apply(new([1, 0]), default)).Cause);
        Assert.Contains("busy", Assert.Throws<DeviceFaultException>(() => _lab.OpenBoard()).Cause);
    }

    private ProfileSurface Scripted(Func<string, string> answer, bool verify = false) =>
        Scripted(new SlowWire(answer), verify);

    // The time-out is shorter than the link's slice, so that one wait is one call of the wire's Read.
    private ProfileSurface Scripted(SlowWire wire, bool verify = false)
    {
        var link = new Link(
            "scripted",
            () => wire,
            new LinkOptions { Timeout = TimeSpan.FromMilliseconds(99), Baud = null },
            NullLogger.Instance);
        var surface = _lab.Own(
            new ProfileSurface(link, BoardProfiles.Read(_lab.Settings.Surface.Profile!), NullLogger.Instance) { Verify = verify });
        surface.Open(default);
        return surface;
    }

    /// <summary>
    /// A board with no clock. It acts only while the driver waits, and its answers then come a byte at a time.
    /// </summary>
    private sealed class SlowWire(Func<string, string> answer) : ITransport
    {
        private readonly Queue<string> _commands = new();
        private readonly Queue<byte> _output = new();

        public string Name => "scripted";

        public int Stalls { get; set; }

        public string? Executed { get; private set; }

        public void Write(ReadOnlySpan<byte> bytes) => _commands.Enqueue(Encoding.ASCII.GetString(bytes));

        public int Read(Span<byte> buffer, TimeSpan timeout)
        {
            if (timeout > TimeSpan.Zero && _output.Count == 0 && _commands.Count > 0 && Stalls-- <= 0)
            {
                Array.ForEach(Encoding.UTF8.GetBytes(answer(Executed = _commands.Dequeue())), _output.Enqueue);
            }

            return timeout > TimeSpan.Zero && _output.TryDequeue(out buffer[0]) ? 1 : 0;
        }

        public void Dispose()
        {
        }
    }
}
