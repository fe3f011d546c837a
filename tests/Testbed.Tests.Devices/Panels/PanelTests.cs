using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Tests.Devices;

public sealed class PanelTests
{
    private static readonly SurfaceInfo ThreeBits = SurfaceInfo.Of(64, StateTable.Uniform(3)) with { CanSwitchOff = true };

    [Theory]
    [InlineData("native", "surface.bits=16")]
    [InlineData("native", "surface.tiles=[{},{\"rotationDeg\":180}]")]
    [InlineData("open-source-ris", "surface.phasesDeg=[0,120]")]
    [InlineData("open-source-ris", "surface.grouping.columns=2")]
    public void Physics_gives_exactly_what_the_emulated_board_gives(string driver, string setting)
    {
        var flaws = new EmulatorSettings { PhaseErrorDeg = 20, GainErrorDb = 3, PerElement = true, StuckFraction = 0.05, WrongBitOrder = true };
        var settings = new Settings().With(setting).Surface with { Driver = driver, Emulator = flaws, TimeoutMs = 10_000 };
        using var rig = SurfaceRig.Open(settings, ThreeBits, 7, NullLogger.Instance, default);
        var random = new SeededRandom(1);
        var pattern = new SurfacePattern([.. Enumerable.Range(0, rig.Info.Elements).Select(_ => random.Next(rig.Info.Table.States))]);
        rig.Surface.Apply(pattern, default);
        Complex[] heard = rig.Emulated!.Response().Reflection;
        Assert.Equal(heard, SurfaceRig.Physics(settings, ThreeBits, 7)(pattern).Reflection);
        Assert.Equal(heard, SurfaceRig.Physics(settings with { Emulator = flaws with { Seed = 7 } }, ThreeBits, 8)(pattern).Reflection);
        Assert.NotEqual(heard, SurfaceRig.Physics(settings, ThreeBits, 8)(pattern).Reflection);
    }

    [Theory]
    [InlineData(false, 8)]
    [InlineData(true, 512)]
    public void State_errors_fill_their_limits_and_no_more(bool perElement, int distinct)
    {
        var physics = Physics(ThreeBits, new() { PhaseErrorDeg = 20, GainErrorDb = 3, PerElement = perElement });
        Complex[] errors = [.. Enumerable.Range(0, 8).SelectMany(s => physics.Response(SurfacePattern.Filled(64, s)).Reflection.Select(z => z / Phases.Root(s, 8))).Distinct()];
        Assert.Equal(distinct, errors.Length);
        Assert.InRange(errors.Max(z => Math.Abs(double.RadiansToDegrees(z.Phase))), 12, 20);
        Assert.InRange(errors.Min(z => 20 * Math.Log10(z.Magnitude)), -3, -2);
        Assert.True(errors.Max(z => z.Magnitude) <= 1);
    }

    [Fact]
    public void Stuck_elements_ignore_every_state_and_the_rest_leak_when_off()
    {
        var physics = Physics(ThreeBits, new() { StuckFraction = 0.05, OffReflectionDb = -20 });
        Complex[] on = physics.Response(SurfacePattern.Filled(64, 5)).Reflection, off = physics.Response(SurfacePattern.Filled(64, SurfacePattern.Off)).Reflection;
        Assert.Equal(3, physics.Stuck.Count);
        Assert.Equal(physics.Stuck.Keys.Order(), Enumerable.Range(0, 64).Where(n => on[n] == off[n]));
        Assert.Equal(61, off.Count(z => Math.Abs(z.Magnitude - 0.1) < 1e-12));
    }

    [Fact]
    public void The_power_split_and_the_scattering_matrix_are_off_by_what_was_asked()
    {
        var hybrid = Physics(ThreeBits with { SensingChains = 1 }, new() { PowerSplitError = 0.14 })
            .Response(SurfacePattern.Filled(64, 0) with { PowerSplit = 0.5, Combiner = new int[64] });
        Assert.Equal(0.8, hybrid.Reflection[0].Real, 12);
        Assert.Equal(0.6, hybrid.Combiner![0, 0].Real, 12);

        var blocks = Physics(ThreeBits with { GroupSize = 8 }, new() { ScatteringErrorDb = -20 })
            .Response(SurfacePattern.Filled(64, 0) with { Scattering = ComplexMatrix.Identity(8) }).Scattering!;
        Assert.InRange(Decibels.FromPower(ComplexMatrix.Create(64, 8, (n, j) => blocks[n, j] - (n % 8 == j ? 1 : 0)).Energy / 64), -21, -19);
    }

    [Fact]
    public void The_believed_table_does_not_know_the_true_one()
    {
        var settings = new SurfaceSettings { PhasesDeg = [0, 180], GainsDb = [0, -20], Emulator = new() { PhasesDeg = [0, 90] } };
        Assert.Equal(0, (SurfaceRig.Describe(settings, ThreeBits).Table.Coefficient(0, 1) + 0.1).Magnitude, 12);
        Assert.Equal(0, (SurfaceRig.Physics(settings, ThreeBits, 1)(SurfacePattern.Filled(64, 1)).Reflection[0] - new Complex(0, 0.1)).Magnitude, 12);
    }

    [Fact]
    public void An_element_reaches_its_state_only_after_the_settling_time()
    {
        var clock = new ManualClock();
        var panel = new Panel(Physics(ThreeBits, new()), TimeSpan.FromMilliseconds(4), clock);
        panel.Latch(SurfacePattern.Filled(64, 4));
        foreach (var (milliseconds, coefficient) in new[] { (0, 1.0), (1, 0.5), (4, -1) })
        {
            clock.Milliseconds = milliseconds;
            Assert.Equal(coefficient, panel.Response().Reflection[0].Real, 12);
        }
    }

    [Fact]
    public void A_paced_wire_is_no_faster_than_its_baud_rate()
    {
        var settings = new SurfaceSettings { Driver = "open-source-ris", TimeoutMs = 10_000, Emulator = new() { Paced = true } };
        using var rig = SurfaceRig.Open(settings, ThreeBits, 1, NullLogger.Instance, default);
        Assert.True(Playback.Play(rig, [.. Enumerable.Repeat(SurfacePattern.Filled(256, 1), 16)], default, new()).Seconds >= 16 / 160.1);
    }

    private static PanelPhysics Physics(SurfaceInfo info, EmulatorSettings flaws) => new(info, flaws, new SeededRandom(3));

    private sealed class ManualClock : TimeProvider
    {
        public long Milliseconds { get; set; }

        public override long TimestampFrequency => 1000;

        public override long GetTimestamp() => Milliseconds;
    }
}
