using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Measuring;
using Testbed.Simulation;

namespace Testbed.Tests.Devices;

public sealed class ConformanceTests
{
    private static readonly LinkOptions Patient = new() { Timeout = TimeSpan.FromSeconds(30) };

    [Theory]
    [InlineData(4096, 1 << 20, 0)]
    [InlineData(64, 0, 3)]
    public void The_emulator_conforms(int payload, int schedule, int skipped) =>
        AssertConforms(new() { Native = new() { PayloadBytes = payload, ScheduleBytes = schedule } }, skipped);

    [NeedsTheory("linux", "tool:gcc", "tool:make")]
    [InlineData("--states 4096 --group 4 --chains 2", 0)]
    [InlineData("--rows 1 --columns 7 --states 3 --features 0 --schedule 12", 3)]
    public void The_firmware_conforms_under_sanitizers(string arguments, int skipped)
    {
        using var firmware = new ReferenceFirmware(arguments);
        AssertConforms(new() { Port = firmware.Port }, skipped);
    }

    [Theory]
    [InlineData("no sequence numbers", "repeats")]
    [InlineData("no watchdog", "watchdog")]
    [InlineData("a timer that stops early", "timer")]
    public void A_board_with_a_bug_fails_the_check_for_it(string bug, string check)
    {
        uint sequence = 0;
        var board = new Tampered(request => bug switch
        {
            "no sequence numbers" => request with { Sequence = ++sequence },
            "no watchdog" when request is { Command: NativeCommand.Watchdog, Payload.Length: 4 } => request with { Payload = new byte[4] },
            "a timer that stops early" when request is { Command: NativeCommand.Play, Payload.Length: 16 } => request with { Payload = [.. request.Payload[..12], 3, 0, 0, 0] },
            _ => request,
        });
        using var host = new BoardHost(board, new MemoryConnector());
        using var link = new Link("board", () => host.Connector.Connect(), Patient, NullLogger.Instance);
        var checks = ConformanceSuite.Run(link, default).Checks;
        Assert.Equal(CheckVerdict.Failed, checks.Single(c => c.Name == check).Verdict);
        Assert.Equal(CheckVerdict.Passed, checks.Single(c => c.Name == "latch").Verdict);
    }

    private static void AssertConforms(SurfaceSettings surface, int skipped)
    {
        var report = ConformanceReport.Of(new Settings { Surface = surface with { TimeoutMs = Patient.Timeout.TotalMilliseconds } }, new JobContext());
        Assert.DoesNotContain(report.Checks, check => check.Verdict == CheckVerdict.Failed);
        Assert.Equal((skipped, 0), (report.Checks.Count(check => check.Verdict == CheckVerdict.Skipped), report.Retries));
    }

    /// <summary>The emulator, hearing each command changed.</summary>
    private sealed class Tampered(Func<NativeFrame, NativeFrame> change) : BoardEmulator, IBoardHardware
    {
        private readonly NativeEmulator _inner = (NativeEmulator)new NativeRig().Emulate(new(NativeBench.Plain), new());
        private readonly NativeFrameReader _reader = new();
        private uint _sequence;

        public TimeSpan Now => Hardware.Now;

        public override void Reset()
        {
            _inner.Hardware = this;
            _inner.Reset();
        }

        public override void Receive(ReadOnlySpan<byte> bytes)
        {
            while (_reader.Next(ref bytes) is { } request)
            {
                _sequence = request.Sequence;
                _inner.Receive(change(request).Encode());
            }
        }

        public void Send(ReadOnlySpan<byte> bytes) => ReferenceFirmware.Frames(bytes).ForEach(answer => Hardware.Send((answer with { Sequence = _sequence }).Encode()));

        public void After(TimeSpan delay, Action action) => Hardware.After(delay, action);

        public void Reboot() => Hardware.Reboot();
    }
}
