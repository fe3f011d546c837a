using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Tests.Devices;

public sealed class ExpanderTests
{
    private readonly PinBoard _pins = new();
    private readonly SeededRandom _random = new(4);

    [Theory]
    [InlineData("i2c1/mcp23017=0x21+0x20", false)]
    [InlineData("/dev/i2c-1/PCF8575=0x20+0x27", true)]
    [InlineData("i2c0/pcf8574=0x38+0x39+0x20+0x3F", false)]
    public void Elements_on_the_pins_follow_the_pattern_also_after_a_power_dip(string text, bool activeLow)
    {
        var port = GpioPort.Parse(text);
        var chips = ExpanderModel.Attach(_pins, port.Expanders!);
        int writes = 0;
        chips[0].Updated += () => writes++;
        using var surface = new ExpanderSurface(new(_pins, port, null), new(3, 5, StateTable.Uniform(2)), WiringMap.InOrder(3, 5, 2, 1), activeLow);
        surface.Open(default);
        Assert.Equal(0, writes);
        for (int round = 0; round < 6; round++)
        {
            int[] states = [.. Enumerable.Range(0, 15).Select(_ => _random.Next(4))];
            surface.Apply(new(states), default);
            Assert.Equal([.. states.SelectMany(state => new[] { state % 2 == 1, state >= 2 }), false, false], Levels(32, activeLow));
            chips[round % 2].DipPower();
        }

        surface.MakeSafe();
        Assert.DoesNotContain(true, Levels(32, activeLow));
    }

    [Theory]
    [InlineData("i2c1/mcp23017=0x20,data=7+8,clock=15,latch=0", true)]
    [InlineData("i2c1/pcf8574=0x20+0x21,data=0+1,clock=2,latch=9,sync=10", false)]
    public void Shift_registers_take_their_lines_from_expanders(string text, bool transparent)
    {
        var port = GpioPort.Parse(text);
        var expanders = ExpanderModel.Attach(_pins, port.Expanders!);
        var registers = new ShiftRegisterChips(_pins, port, 8, transparent);
        int updates = 0;
        registers.Updated += () => updates++;
        using var surface = new ShiftRegisterSurface(new(_pins, port, null), new(4, 4, StateTable.Uniform(1)), WiringMap.InOrder(4, 4, 1, 2), false);
        surface.Open(default);
        for (int round = 1; round <= 4; round++)
        {
            int[] states = [.. Enumerable.Range(0, 16).Select(_ => _random.Next(2))];
            surface.Apply(new(states), default);
            Assert.Equal(states.Select(state => state == 1), registers.Outputs.SelectMany(chain => chain));
            Assert.Equal(round, updates);
            expanders[0].DipPower();
        }
    }

    [Fact]
    public void A_run_on_emulated_expanders_finds_the_channel()
    {
        using var folder = new TempFolder();
        string[] settings = ["surface.driver=expander", "surface.expander.bits=2", "surface.expander.activeLow=true", "elements=20", "snrDb=40"];
        Assert.InRange(Experiments.Run(new() { Set = settings, Folder = folder.PathTo("run") }).NmseDb!.Value, -80, -35);
    }

    [Fact]
    public void A_missing_chip_is_a_fault_that_points_to_its_address()
    {
        using var surface = Direct("i2c1/mcp23017=0x20");
        surface.Open(default);
        Assert.Contains("i2cdetect", Assert.Throws<DeviceFaultException>(surface.MakeSafe).Cure);
    }

    [Theory]
    [InlineData("i2c1/mcp23017=20", "malformed")]
    [InlineData("i2c1/mcp23017=0x50", "0x20 to 0x27")]
    [InlineData("i2c1/mcp23017=0x20+0x20", "each address once")]
    [InlineData("i2c1/mcp23017=0x20,pcf8574=0x21", "one kind")]
    [InlineData("gpio/mcp23017=0x20", "one kind")]
    [InlineData("i2c1/pcf8574=0x20", "16 pins in all, not 8")]
    [InlineData("i2c1/pcf8574=0x20,data=8,clock=1", "pins from 0 to 7")]
    [InlineData("i2c1/pcf8575=0x20,data=0,clock=1,trigger=2", "no trigger")]
    [InlineData("i2c1/pcf8575=0x20,data=0,clock=1", "no other line")]
    public void A_port_that_cannot_be_is_refused(string port, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Direct(port)).Cause);

    private ExpanderSurface Direct(string port) =>
        new(new(_pins, GpioPort.Parse(port), null), new(4, 4, StateTable.Uniform(1)), WiringMap.InOrder(4, 4, 1, 1), false);

    private IEnumerable<bool> Levels(int count, bool activeLow) => Enumerable.Range(0, count).Select(pin => _pins.IsHigh(pin) != activeLow);
}
