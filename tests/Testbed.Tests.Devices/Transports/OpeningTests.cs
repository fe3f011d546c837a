using System.Diagnostics;
using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Tests.Devices;

public sealed class OpeningTests : IDisposable
{
    // The default settings and the Mega's times, ten times as fast.
    private const double Speed = 10;
    private readonly Lab _lab = new();

    public void Dispose() => _lab.Dispose();

    [Theory]
    [InlineData("native")]
    [InlineData("open-source-ris")]
    [InlineData("profile")]
    public void A_board_that_resets_into_its_bootloader_gets_the_silence_to_leave_it(string driver)
    {
        _lab.Set($"surface.driver={driver}", "surface.profile=near-field-ris", "surface.emulator.wire=memory");
        var settings = new SurfaceSettings();
        var plan = new BoardPlan(_lab.Settings.Surface, ExperimentDesign.Wanted(_lab.Settings));
        var (rig, context) = ((SerialBoardRig)plan.Rig, plan.Context(1, NullLogger.Instance));
        var connector = _lab.Own(rig.Serve(context, new MemoryConnector())).Connector;
        var options = new LinkOptions
        {
            Timeout = TimeSpan.FromMilliseconds(settings.TimeoutMs / Speed),
            BootTime = TimeSpan.FromMilliseconds(settings.BootMs / Speed),
            Retries = 40,
            Baud = null,
        };
        using var surface = rig.Drive(
            new Link("mega", () => new Bootloader(connector.Connect()), options, NullLogger.Instance), context);
        var pattern = SurfacePattern.Filled(surface.Open(default).Elements, 1);
        surface.Apply(pattern, default);
        Assert.Equal(pattern.States, context.Panel!.Latched.States);
    }

    [Fact]
    public void A_board_that_only_loses_its_first_answers_is_not_kept_waiting()
    {
        // Were the silence kept, this would outlast any test.
        var (host, board) = MemoryTransport.Pair();
        using var link = new Link(
            "board", () => host, new LinkOptions { BootTime = TimeSpan.FromDays(1) }, NullLogger.Instance);
        using var hang = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        link.Open();
        board.Write([0x06]);
        Assert.Equal(
            1,
            link.Exchange(
                attempt => attempt < 2 ? throw new BadAnswerException("lost") : link.Read(new byte[1], default, default),
                hang.Token));
        Assert.Equal(5, link.Exchange(attempt => attempt < 5 ? throw new BadAnswerException("lost") : attempt, hang.Token));
    }

    [NeedsFact("linux")]
    public void A_lock_holds_where_its_file_cannot_be_seen_as_under_PrivateTmp()
    {
        string device = Guid.NewGuid().ToString(), file = $"/tmp/{DeviceLock.KeyOf(device)}.lock";
        using (DeviceLock.Take(device, "the board"))
        {
            Assert.True(File.Exists(file));
            File.Delete(file);
            Assert.Contains("busy", Assert.Throws<DeviceFaultException>(() => DeviceLock.Take(device, "the board")).Cause);
        }

        DeviceLock.Take(device, "the board").Dispose();
        Assert.DoesNotContain(
            File.ReadAllLines(Repository.PathTo("packaging", "testbed.service")),
            line => line.StartsWith("PrivateNetwork", StringComparison.Ordinal));
    }

    [Fact]
    public void A_telnet_port_is_told_how_to_become_a_raw_one()
    {
        var (host, server) = MemoryTransport.Pair();
        server.Write([0xFF, 0xFB, 0x03, 0xFF, 0xFB, 0x01]);
        var link = new Link(
            "ser2net",
            () => host,
            new LinkOptions { Timeout = TimeSpan.FromMilliseconds(5), Retries = 1, Baud = null },
            NullLogger.Instance);
        using var surface = new OpenSourceRisSurface(link, verify: false, NullLogger.Instance);
        Assert.Contains("tcp(nodelay)", Assert.Throws<DeviceFaultException>(() => surface.Open(default)).Cure);
    }

    /// <summary>A Mega's: it ends after 0.8 s of silence, but waits 5 s more after each byte.</summary>
    private sealed class Bootloader(ITransport board) : ITransport
    {
        private readonly Stopwatch _clock = Stopwatch.StartNew();
        private double _endsAt = 0.8 / Speed;

        public string Name => board.Name;

        public void Write(ReadOnlySpan<byte> bytes)
        {
            if (_clock.Elapsed.TotalSeconds < _endsAt)
            {
                _endsAt = _clock.Elapsed.TotalSeconds + (5.8 / Speed);
            }
            else
            {
                board.Write(bytes);
            }
        }

        public int Read(Span<byte> buffer, TimeSpan timeout) => board.Read(buffer, timeout);

        public void Dispose() => board.Dispose();
    }
}
