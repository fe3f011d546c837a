using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Tests.Devices;

public sealed class NativeSurfaceTests
{
    private static readonly SurfaceSettings SmallFrames = new() { Native = new() { PayloadBytes = 64 } };
    private readonly SeededRandom _random = new(7);

    [Theory]
    [InlineData(1, 1, 1, 1, 0, 64)]
    [InlineData(1, 13, 3, 1, 0, 64)]
    [InlineData(3, 4, 11, 3, 2, 64)]
    [InlineData(4, 4, 16, 16, 1, 300)]
    [InlineData(256, 256, 16, 2, 1, 4096)]
    public void Every_part_of_a_pattern_arrives_exactly_in_one_latch_and_reads_back(int rows, int columns, int bits, int group, int chains, int payload)
    {
        var info = new SurfaceInfo(rows, columns, StateTable.Uniform(bits)) { CanSwitchOff = true, GroupSize = group, SensingChains = chains };
        using var bench = new NativeBench(info, new() { Native = new() { PayloadBytes = payload } });
        Assert.Equal((rows, columns, 1 << bits, group, chains), (bench.Info.Rows, bench.Info.Columns, bench.Info.Table.States, bench.Info.GroupSize, bench.Info.SensingChains));
        var latched = new List<SurfacePattern>();
        bench.Panel.Changed += latched.Add;
        var patterns = Draw(info, rows > 100 ? 1 : 8);
        foreach (var pattern in patterns)
        {
            bench.Surface.Apply(pattern, default);
            Assert.Equal(pattern, bench.Surface.ReadPattern(default));
            Assert.True(bench.Surface.Confirm(default));
        }

        Assert.Equal(patterns, latched);
    }

    [Theory]
    [InlineData(1e-200)]
    [InlineData(1e-9)]
    [InlineData(1e6)]
    public void Sensed_samples_come_back_exactly_or_compactly_at_any_scale(double scale)
    {
        var unit = _random.GaussianMatrix(2, 37);
        var heard = ComplexMatrix.Create(2, 37, (c, t) => scale * unit[c, t]);
        foreach (var format in new[] { SensedFormat.Exact, SensedFormat.Compact })
        {
            using var bench = new NativeBench(NativeBench.Everything, new() { Native = new() { PayloadBytes = 64, Samples = format } });
            bench.Surface.Apply(Draw(bench.Info, 1)[0], default);
            bench.Panel.Sense(heard);
            double error = bench.Surface.ReadSensed(37, default).Data.Zip(heard.Data, (a, b) => (a - b).Magnitude / scale).Max();
            Assert.True(format == SensedFormat.Exact ? error == 0 : error is > 0 and < 2e-4, $"{format}: {error}");
        }
    }

    [Fact]
    public void Samples_of_an_earlier_pattern_or_from_before_a_reboot_are_lost()
    {
        using var bench = new NativeBench(NativeBench.Everything);
        foreach (var spoil in new[] { () => bench.Surface.Apply(Draw(bench.Info, 1)[0], default), bench.Host.Reboot })
        {
            bench.Surface.Apply(Draw(bench.Info, 1)[0], default);
            bench.Panel.Sense(_random.GaussianMatrix(2, 4));
            Assert.Equal(8, bench.Surface.ReadSensed(4, default).Data.Length);
            spoil();
            Assert.Throws<BlockLostException>(() => bench.Surface.ReadSensed(4, default));
        }
    }

    [Theory]
    [InlineData("reboot")]
    [InlineData("unplug")]
    [InlineData("reconnect")]
    public void An_interruption_puts_the_block_in_doubt_and_the_pattern_is_restored(string what)
    {
        using var bench = new NativeBench(NativeBench.Plain);
        var pattern = Draw(bench.Info, 1)[0];
        bench.Surface.Apply(pattern, default);
        (what switch { "reboot" => bench.Host.Reboot, "unplug" => bench.Host.Unplug, _ => (Action)bench.Link.Open })();
        Assert.False(bench.Surface.Confirm(default));
        Assert.Equal(pattern, bench.Panel.Latched);
        Assert.False(bench.Surface.Confirm(default));
        bench.Surface.Apply(pattern, default);
        Assert.True(bench.Surface.Confirm(default));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_watchdog_makes_the_surface_safe_also_after_a_reboot(bool reboot)
    {
        using var bench = new NativeBench(NativeBench.Everything);
        bench.Surface.Arm(TimeSpan.FromMilliseconds(50), default);
        if (reboot)
        {
            bench.Host.Reboot();
        }

        bench.Surface.Apply(SurfacePattern.Filled(12, 3), default);
        NativeBench.WaitFor(() => bench.Panel.Latched.Equals(SurfacePattern.Filled(12, SurfacePattern.Off)));
        Assert.False(bench.Surface.Confirm(default));
    }

    [Fact]
    public void A_surface_made_safe_stays_safe_after_a_reboot()
    {
        using var bench = new NativeBench(NativeBench.Plain);
        bench.Surface.Apply(SurfacePattern.Filled(16, 3), default);
        bench.Surface.MakeSafe();
        Assert.Equal(SurfacePattern.Filled(16, 0), bench.Panel.Latched);
        bench.Host.Reboot();
        Assert.Equal(SurfacePattern.Filled(16, 0), bench.Surface.ReadPattern(default));
    }

    [Fact]
    public void A_schedule_stepped_by_command_keeps_its_place_over_a_reboot()
    {
        using var bench = new NativeBench(NativeBench.Everything, SmallFrames);
        var patterns = Draw(bench.Info, 5);
        bench.Surface.Upload(patterns, default);
        bench.Surface.Play(StepSource.Command, default, default);
        for (int k = 1; k < patterns.Length; k++)
        {
            Assert.Equal(patterns[k - 1], bench.Panel.Latched);
            if (k == 2)
            {
                bench.Host.Reboot();
            }

            bench.Surface.Advance(default);
            Assert.True(bench.Surface.Confirm(default));
        }

        Assert.Throws<BadInputException>(() => bench.Surface.Advance(default));
        Assert.Equal((5, patterns[^1]), (bench.Surface.Halt(default), bench.Panel.Latched));
    }

    [Fact]
    public void The_timer_plays_every_pattern_once_and_leaves_the_last_on()
    {
        using var bench = new NativeBench(NativeBench.Plain);
        var (patterns, latched) = (Draw(bench.Info, 20), new List<SurfacePattern>());
        bench.Panel.Changed += latched.Add;
        bench.Surface.Upload(patterns, default);
        bench.Surface.Play(StepSource.Timer, TimeSpan.FromMicroseconds(200), default);
        NativeBench.WaitFor(() => bench.Panel.Latched.Equals(patterns[^1]));
        Assert.True(bench.Surface.Confirm(default));
        Assert.Equal(20, bench.Surface.Halt(default));
        Assert.Equal(patterns, latched);
    }

    [Fact]
    public void The_trigger_steps_and_a_reboot_meanwhile_is_reported()
    {
        using var bench = new NativeBench(NativeBench.Plain);
        var patterns = Draw(bench.Info, 4);
        bench.Surface.Upload(patterns, default);
        bench.Surface.Play(StepSource.Trigger, default, default);
        bench.Host.Do(bench.Emulator.Trigger);
        Assert.Equal((2, patterns[1]), (bench.Surface.Halt(default), bench.Panel.Latched));
        bench.Surface.Play(StepSource.Trigger, default, default);
        bench.Host.Reboot();
        Assert.Throws<BlockLostException>(() => bench.Surface.Halt(default));
    }

    [Fact]
    public void What_the_board_lacks_is_not_offered_or_is_refused_with_its_limit()
    {
        using var bare = new NativeBench(NativeBench.Plain, new() { Native = new() { ScheduleBytes = 0 } });
        Assert.Null(bare.Surface.Find<ISensing>());
        Assert.Null(bare.Surface.Find<IStoredSchedule>());
        Assert.NotNull(bare.Surface.Find<IWatchdog>());
        Assert.Throws<BadInputException>(() => bare.Surface.Apply(SurfacePattern.Filled(16, 8), default));

        using var small = new NativeBench(NativeBench.Plain, new() { Native = new() { ScheduleBytes = 45 } });
        Assert.Contains("room for 3 of these 4", Assert.Throws<BadInputException>(() => small.Surface.Upload(Draw(small.Info, 4), default)).Cause);
        small.Surface.Upload(Draw(small.Info, 3), default);
        Assert.Contains("100 µs", Assert.Throws<BadInputException>(() => small.Surface.Play(StepSource.Timer, TimeSpan.FromMicroseconds(99), default)).Cure);
    }

    private SurfacePattern[] Draw(SurfaceInfo info, int count) => [.. Enumerable.Range(0, count).Select(_ => RandomPatterns.Draw(info, _random))];
}
