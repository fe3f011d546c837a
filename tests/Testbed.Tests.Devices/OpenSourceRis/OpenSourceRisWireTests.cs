using System.Text;
using CsCheck;
using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Tests.Devices;

public sealed class OpenSourceRisWireTests
{
    // Bytes of any value, and near misses made of the protocol's own pieces.
    private static readonly Gen<byte[]> Noise = Gen.OneOf(
        Gen.Byte.Array[0, 600],
        Gen.OneOf("#", "OK", "0X", "\n", "\r", "!", "?", "SerNo:", " V", "9", ".", "Firmware", new string('A', 64), new string(' ', 130)).Array[0, 30]
            .Select(pieces => Encoding.ASCII.GetBytes(string.Concat(pieces))));

    [Fact]
    public void The_parser_reads_the_next_answer_after_any_bytes() => Assert.All(
        Noise.Select(Gen.Byte.Array[32]).Array[2000].Generate(new PCG(1, 1), null, out _),
        sample =>
        {
            var (noise, pattern) = sample;
            string digits = Convert.ToHexString(pattern);
            foreach (var (text, line) in new (string, BoardLine)[]
            {
                ("#OK\n", new(BoardLineKind.Ok)),
                ($"#0x{digits.ToLowerInvariant()}\r\n", new(BoardLineKind.Pattern, digits)),
                ("#SerNo:  12\n", new(BoardLineKind.Serial, "12")),
                ("#09.14 V\n", new(BoardLineKind.Supply, "09.14")),
            })
            {
                Assert.Equal(line, Parse([.. noise, .. Encoding.ASCII.GetBytes(text)])[^1]);
            }
        });

    [Theory]
    [InlineData("#OKK\n")]
    [InlineData("#OK#\n")]
    [InlineData("OK\n")]
    [InlineData("#0X00\n")]
    [InlineData("#SerNo: 1x\n")]
    [InlineData("#V\n")]
    public void A_damaged_line_is_no_answer(string text) => Assert.All(Parse(Encoding.ASCII.GetBytes(text)), line => Assert.Equal(BoardLineKind.Other, line.Kind));

    [Fact]
    public void The_emulator_takes_the_next_command_after_any_bytes()
    {
        var panel = new Panel(OpenSourceRisSurface.Nominal);
        var board = new OpenSourceRisEmulator(panel);
        using var host = new BoardHost(board, new MemoryConnector());
        Assert.All(
            Noise.Select(Gen.Int[0, 1].Array[256]).Array[500].Generate(new PCG(1, 1), null, out _),
            sample => host.Do(() =>
            {
                var (noise, states) = sample;
                board.Receive(noise);
                board.Receive("\n"u8);
                board.Receive(Encoding.ASCII.GetBytes($"!0x{HexStates.Format(states)}\n"));
                Assert.Equal(states, panel.Latched.States);
            }));
    }

    [NeedsFact("linux", "python:serial")]
    public void The_emulator_answers_pyserial_as_the_manual_says()
    {
        var panel = new Panel(OpenSourceRisSurface.Nominal with { Serial = "12" });
        using var host = new BoardHost(new OpenSourceRisEmulator(panel), TerminalConnector.TryOpen()!);
        Tool.Python(
            """
            import serial, sys
            port = serial.Serial(sys.argv[1], 115200, timeout=60)
            def ask(command, end=b"\n"):
                port.write(command)
                return port.read_until(end)
            assert ask(b"!0x" + b"f" * 64 + b"\n") == b"#OK\n"
            assert ask(b"!0x12\n?Pattern\r\n?serialno\n") == b"#SerNo:  12\n"
            assert ask(b"?PATTERN\n") == b"#0X" + b"F" * 64 + b"\n"
            assert b"Row count: 16\n" in ask(b"!Reset\n", b"#READY!\n")
            assert ask(b"?Pattern\n") == b"#0X" + b"0" * 64 + b"\n"
            assert ask(b"!0x4" + b"0" * 63 + b"\n") == b"#OK\n"
            """,
            host.Connector.Address);
        Assert.Equal([1], Enumerable.Range(0, 256).Where(n => panel.Latched.States[n] == 1));
    }

    [Theory]
    [InlineData(nameof(EmulatedWire.Auto))]
    [InlineData(nameof(EmulatedWire.Tcp))]
    public void With_verify_no_fault_stores_a_block_against_the_wrong_pattern(string wire)
    {
        var outcome = Soak(Faulty(verify: true, new() { Any = 0.05 }, Enum.Parse<EmulatedWire>(wire)), blocks: 700);
        Assert.Equal(0, outcome.Wrong);
        Assert.True(outcome.Recaptured > 0 && outcome.Retries > 0);
        Assert.All(outcome.Injected, count => Assert.True(count > 0));
    }

    [Fact]
    public void Without_verify_a_flipped_digit_goes_unseen() =>
        Assert.True(Soak(Faulty(verify: false, new() { Corrupted = 0.15 }, EmulatedWire.Memory), blocks: 400).Wrong > 0);

    [Fact]
    public void Without_verify_late_answers_and_reboots_are_still_caught() =>
        Assert.Equal(0, Soak(Faulty(verify: false, new() { Late = 0.02, Reboot = 0.02, Unplug = 0.01, Repeated = 0.02, Split = 0.02 }, EmulatedWire.Auto), blocks: 400).Wrong);

    private static SurfaceSettings Faulty(bool verify, WireFaultSettings faults, EmulatedWire wire) => new()
    {
        Driver = "open-source-ris",
        Verify = verify,
        Baud = 4_000_000,
        TimeoutMs = 10,
        Retries = 1000,
        ReconnectMs = 60_000,
        Emulator = new() { Wire = wire, Faults = faults with { BootMs = 2, UnpluggedMs = 5 } },
    };

    // As a run does: apply, capture, confirm. The capture is the emulator's own record of what it latched.
    private static (int Wrong, int Recaptured, int Retries, int[] Injected) Soak(SurfaceSettings settings, int blocks)
    {
        using var rig = SurfaceRig.Open(settings, OpenSourceRisSurface.Nominal, 1, NullLogger.Instance, default);
        var (board, random, wrong, captures) = (rig.Boards[0], new SeededRandom(2), 0, 0);
        for (int block = 0; block < blocks; block++)
        {
            SurfacePattern wanted = new([.. Enumerable.Range(0, 256).Select(_ => random.Next(2))]), captured;
            do
            {
                rig.Surface.Apply(wanted, default);
                captured = board.Panel!.Latched;
                captures++;
            }
            while (!rig.Surface.Confirm(default));
            wrong += captured == wanted ? 0 : 1;
        }

        return (wrong, captures - blocks, rig.Surface.Retries, [.. Enum.GetValues<WireFault>().Select(board.Owned.OfType<BoardHost>().Single().Injected)]);
    }

    private static BoardLine[] Parse(byte[] bytes)
    {
        var parser = new BoardLineParser();
        return [.. bytes.Select(parser.Push).OfType<BoardLine>()];
    }
}
