using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Tests.Devices;

public sealed class NativeFaultTests
{
    [Theory]
    [InlineData(false, 0.01, 3000)]
    [InlineData(true, 0.02, 250)]
    public void Under_faults_no_block_is_kept_against_another_pattern_and_no_old_pattern_returns(bool hybrid, double chance, int blocks)
    {
        var settings = new SurfaceSettings
        {
            TimeoutMs = 15,
            Retries = 1000,
            ReconnectMs = 60_000,
            Native = new() { PayloadBytes = 64 },
            Emulator = new() { Faults = new() { Any = chance } },
        };
        using var rig = SurfaceRig.Open(settings, hybrid ? NativeBench.Everything : NativeBench.Plain, 11, NullLogger.Instance, default);
        var (surface, panel, random) = (rig.Surface, rig.Boards[0].Panel!, new SeededRandom(2));
        SurfacePattern safe = panel.Latched, wanted = safe;
        int strays = 0, latches = 0, doubted = 0;
        panel.Changed += latched =>
        {
            strays += latched.Equals(safe) || latched.Equals(Volatile.Read(ref wanted)) ? 0 : 1;
            Interlocked.Increment(ref latches);
        };

        for (int block = 0; block < blocks; block++)
        {
            Volatile.Write(ref wanted, RandomPatterns.Draw(rig.Info, random));
            while (!Captured())
            {
                doubted++;
            }
        }

        var host = rig.Boards[0].Owned.OfType<BoardHost>().Single();
        Assert.Equal(0, strays);
        Assert.True(doubted > 0 && surface.Retries > 0);
        Assert.All(Enum.GetValues<WireFault>(), fault => Assert.True(host.Injected(fault) > 0, $"No {fault} fault was drawn."));

        // A pattern is latched once, except that each power cut latches the safe one and may cost two more.
        Assert.InRange(latches - blocks - doubted, 0, 2 * (host.Injected(WireFault.Reboot) + host.Injected(WireFault.Unplug)));

        bool Captured()
        {
            surface.Apply(wanted, default);
            var (held, heard) = (panel.Latched, random.GaussianMatrix(2, 5));
            panel.Sense(heard);
            try
            {
                var sensed = surface.Find<ISensing>()?.ReadSensed(5, default) ?? heard;
                if (!surface.Confirm(default))
                {
                    return false;
                }

                Assert.Equal(wanted, held);
                Assert.Equal(heard.Data, sensed.Data);
                return true;
            }
            catch (BlockLostException)
            {
                return false;
            }
        }
    }

    [Theory]
    [InlineData("silent", "no answer to HELLO")]
    [InlineData("babbling", "no answer to HELLO")]
    [InlineData("later version", "speaks version 2")]
    [InlineData("absurd size", "claims 70000×70000")]
    [InlineData("cut short", "malformed")]
    [InlineData("empty answer", "too short")]
    public void A_board_that_does_not_speak_the_protocol_is_a_fault_with_its_cause(string how, string cause)
    {
        using var host = new BoardHost(new Impostor(how), new MemoryConnector());
        var options = new LinkOptions { Timeout = TimeSpan.FromMilliseconds(how is "silent" or "babbling" ? 10 : 30_000), Retries = 1 };
        using var link = new Link("board", () => host.Connector.Connect(), options, NullLogger.Instance);
        using var surface = new NativeSurface(link, NullLogger.Instance);
        Assert.Contains(cause, Assert.Throws<DeviceFaultException>(() => surface.Open(default)).Cause);
    }

    private sealed class Impostor(string how) : BoardEmulator
    {
        public override void Reset()
        {
        }

        public override void Receive(ReadOnlySpan<byte> bytes)
        {
            var hello = ReferenceFirmware.Frames(bytes)[0];
            byte[] Answer(uint version, byte[] fields) => hello.Answer(NativeResult.Ok, NativeFrame.Pack([version, 1], fields)).Encode();
            Hardware.Send(how switch
            {
                "babbling" => [.. "#READY!\n"u8, .. bytes],
                "later version" => Answer(2, []),
                "absurd size" => Answer(1, new NativeDescriptor(70000, 70000, 2).Encode()),
                "cut short" => Answer(1, new NativeDescriptor(2, 2, 2).Encode()[..9]),
                "empty answer" => hello.Answer(NativeResult.Ok).Encode(),
                _ => [],
            });
        }
    }
}
