using System.Diagnostics;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Tests.Devices;

public sealed class ShiftRegisterTests
{
    private const string OneLine = "gpio/data=4,clock=2,latch=3";
    private static readonly WiringMap Byte = WiringMap.InOrder(1, 8, 1, 1);
    private readonly PinBoard _pins = new();
    private readonly SeededRandom _random = new(3);

    [Fact]
    public void The_last_element_is_clocked_first_and_the_latch_rises_behind_the_first()
    {
        string seen = "";
        _pins.Edge += (pin, high) => seen += !high ? "" : pin == 2 ? (_pins.IsHigh(4) ? "1" : "0") : pin == 3 ? "L" : pin == 5 ? "S" : "";
        using var surface = Open($"{OneLine},sync=5", Byte);
        Assert.Equal("", seen);
        surface.Apply(new([1, 1, 0, 1, 0, 0, 0, 0]), default);
        Assert.Equal("00001011LS", seen);
        Assert.False(_pins.IsHigh(5));
    }

    [Theory]
    [InlineData(OneLine, 1, false, false)]
    [InlineData("gpio/data=4+14+15,clock=2,latch=3", 2, true, false)]
    [InlineData("gpio/spi=0.0", 3, false, true)]
    [InlineData("gpio/spi=0.0,latch=25", 1, true, false)]
    public void The_outputs_change_once_and_together_to_the_pattern(string port, int bits, bool transparent, bool activeLow)
    {
        var wiring = GpioPort.Parse(port);
        var map = WiringMap.InOrder(3, 7, bits, wiring.Chains);
        using var surface = Open(port, map, activeLow);
        var chips = new ShiftRegisterChips(_pins, wiring, map.Length, transparent);
        int updates = 0;
        chips.Updated += () => updates++;
        for (int round = 1; round <= 10; round++)
        {
            int[] states = [.. Enumerable.Range(0, 21).Select(_ => _random.Next(1 << bits))];
            surface.Apply(new(states), default);
            Assert.Equal(states.SelectMany(state => Enumerable.Range(0, bits).Select(bit => ((state >> bit) & 1) == 1 != activeLow)), chips.Outputs.SelectMany(chain => chain));
            Assert.Equal(round, updates);
        }

        surface.MakeSafe();
        Assert.All(chips.Outputs.SelectMany(chain => chain), level => Assert.Equal(activeLow, level));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_pattern_stays_when_the_released_pins_are_pulled_either_way(bool up)
    {
        var chips = new ShiftRegisterChips(_pins, GpioPort.Parse(OneLine), 8, transparent: true);
        using (var surface = Open(OneLine, Byte))
        {
            surface.Apply(new([1, 0, 0, 1, 0, 0, 0, 0]), default);
        }

        Array.ForEach([4, 2, 3], pin => _pins.Set(pin, up));
        Open(OneLine, Byte).Dispose();
        Assert.Equal([true, false, false, true, false, false, false, false], chips.Outputs[0]);
    }

    [Fact]
    public void No_clock_level_is_shorter_than_half_a_period()
    {
        List<long> edges = [];
        _pins.Edge += (pin, _) => edges.AddRange(pin == 2 ? [Stopwatch.GetTimestamp()] : []);
        using var surface = Open(OneLine, Byte, clockHz: 2000);
        surface.MakeSafe();
        Assert.Equal(15, edges.Count);
        Assert.All(edges.Zip(edges.Skip(1), Stopwatch.GetElapsedTime), level => Assert.True(level.TotalMicroseconds >= 249));
    }

    [Fact]
    public void Rising_trigger_edges_step_a_schedule_until_it_ends_or_is_halted()
    {
        string port = $"{OneLine},sync=5,trigger=6";
        var chips = new ShiftRegisterChips(_pins, GpioPort.Parse(port), 8, transparent: false);
        List<int> synced = [];
        _pins.Edge += (pin, high) => synced.AddRange(pin == 5 && high ? [Array.IndexOf(chips.Outputs[0], true)] : []);
        void Pulses(int count) => Enumerable.Range(0, 2 * count).ToList().ForEach(i => _pins.Set(6, i % 2 == 0));
        using var surface = Open(port, Byte);
        surface.Upload([.. Enumerable.Range(0, 4).Select(on => new SurfacePattern([.. Enumerable.Range(0, 8).Select(n => n == on ? 1 : 0)]))], default);

        surface.Play(StepSource.Trigger, default, default);
        Pulses(1);
        Assert.Equal(2, surface.Halt(default));
        Pulses(1);
        surface.Play(StepSource.Trigger, default, default);
        Pulses(9);
        surface.Play(StepSource.Command, default, default);
        Pulses(1);
        surface.Advance(default);
        Assert.Equal([0, 1, 0, 1, 2, 3, 0, 1], synced);
        Assert.Throws<BadInputException>(() => surface.Play(StepSource.Timer, TimeSpan.FromSeconds(1), default));
    }

    [Fact]
    public void An_OpenRIS_tile_takes_128_clocks_and_each_register_serves_a_square_of_elements()
    {
        const string Port = "gpio/data=4+14+15+18,clock=2,latch=3";
        var map = WiringFile.Read("openris", null);
        Assert.Equal((16, 16, 1, 4, 128, 512), (map.Rows, map.Columns, map.Bits, map.Chains, map.Length, map.Outputs.Count));
        Assert.All(map.Outputs, wired => Assert.Equal((wired.Chain, 3 - (wired.Output / 32)), (wired.Element / 64, wired.Element % 16 / 4)));

        var chips = new ShiftRegisterChips(_pins, GpioPort.Parse(Port), 128, transparent: true);
        int clocks = 0;
        _pins.Edge += (pin, high) => clocks += pin == 2 && high ? 1 : 0;
        var corner = new SurfacePattern([1, .. new int[255]]);
        foreach (var (polarisation, outputs) in new[] { (null, 2), ("a", 1), ("B", 1) })
        {
            using var surface = Open(Port, WiringFile.Read("openris", polarisation));
            surface.Apply(corner, default);
            Assert.Equal((outputs, outputs), (chips.Outputs.Sum(chain => chain.Count(high => high)), chips.Outputs[0][96..].Count(high => high)));
        }

        Assert.Equal(3 * 128, clocks);
    }

    private ShiftRegisterSurface Open(string port, WiringMap map, bool activeLow = false, int? clockHz = null)
    {
        var surface = new ShiftRegisterSurface(new(_pins, GpioPort.Parse(port), clockHz), new(map.Rows, map.Columns, StateTable.Uniform(map.Bits)), map, activeLow);
        surface.Open(default);
        return surface;
    }
}
