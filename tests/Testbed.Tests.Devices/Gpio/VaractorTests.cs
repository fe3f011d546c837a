using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Tests.Devices;

public sealed class VaractorTests
{
    private const string Chained = "gpio/data=10,clock=11,select=8", Banked = "gpio/data=10,clock=11,select=5+6,latch=7";
    private static readonly SurfaceInfo Wanted = new(3, 5, StateTable.Uniform(16));
    private readonly PinBoard _pins = new();
    private readonly SeededRandom _random = new(4);

    [Theory]
    [InlineData("Ltc2600", Chained, "00004000", "00270000")]
    [InlineData("Ltc2668", Chained, "00004000", "002F0000")]
    [InlineData("Mcp4922", "gpio/data=10,clock=11,select=8", "3400", "B000")]
    public void The_words_on_the_wire_are_those_of_the_chip(string chip, string port, string first, string last)
    {
        List<string> words = [];
        long word = 0;
        _pins.Edge += (pin, high) =>
        {
            word = pin == 8 && !high ? 0 : pin == 11 && high ? (word << 1) | (_pins.IsHigh(10) ? 1L : 0) : word;
            words.AddRange(pin == 8 && high && word != 0 ? [$"{word:X8}"[^first.Length..]] : []);
        };
        using var surface = Open(Enum.Parse<DacChip>(chip), port, 1, [5, 10]);
        surface.Apply(new([0]), default);
        Assert.Equal((first, last), (words[0], words[^1]));
    }

    [Theory]
    [InlineData("Ltc2668", Chained, 37)]
    [InlineData("Ltc2600", "gpio/spi=0.0", 19)]
    [InlineData("Ltc2600", "gpio/spi=0.1,select=25", 8)]
    [InlineData("Mcp4922", Banked, 3)]
    [InlineData("Mcp4922", "gpio/spi=0.0,latch=7", 2)]
    public void Every_channel_takes_its_bias_at_one_edge_and_unused_ones_stay_safe(string name, string port, int elements)
    {
        var chip = Enum.Parse<DacChip>(name);
        using var surface = Open(chip, port, elements, [1, 2.5, 7.77, 12], safeVolts: 0.5);
        var chips = DacChips.Of(chip, _pins, GpioPort.Parse(port), Dac.Of(chip).ChipsFor(elements));
        int updates = 0;
        chips.Updated += () => updates++;
        for (int round = 1; round <= 5; round++)
        {
            int[] states = [.. Enumerable.Range(0, elements).Select(_ => _random.Next(4))];
            surface.Apply(new(states), default);
            Assert.Equal(states.Select(state => surface.Volts[state]), chips.Outputs.Take(elements).Select(share => 20 * share));
            Assert.All(chips.Outputs.Skip(elements), share => Assert.Equal(0.5, 20 * share, 0.005));
            Assert.Equal(round, updates);
        }

        Assert.Equal(7.77, surface.Volts[2], 0.005);
        surface.MakeSafe();
        Assert.All(chips.Outputs, share => Assert.Equal(0.5, 20 * share, 0.005));
    }

    [Fact]
    public void No_code_passes_a_limit_whatever_the_scale_and_the_rounding()
    {
        for (int round = 0; round < 20_000; round++)
        {
            double zero = _random.Uniform(-30, 30), full = _random.Uniform(-30, 30), a = double.Lerp(zero, full, _random.Uniform(0, 0.45)), b = double.Lerp(zero, full, _random.Uniform(0.55, 1));
            var scale = new BiasScale(round % 2 == 0 ? 12 : 16, zero, full, Math.Min(a, b), Math.Max(a, b));
            foreach (double volts in new[] { a, b, _random.Uniform(scale.MinVolts, scale.MaxVolts) })
            {
                double set = zero + ((full - zero) / (1 << scale.Bits) * scale.Code(volts));
                Assert.InRange(set, scale.MinVolts, scale.MaxVolts);
                Assert.Equal(volts, set, 1.001 * Math.Abs(full - zero) / (1 << scale.Bits));
            }
        }

        Assert.All([12.0001, -1e-9, double.NaN, double.PositiveInfinity], volts => Assert.Throws<BadInputException>(() => new BiasScale(16, 0, 20, 0, 12).Code(volts)));
        Assert.Equal(65535, new BiasScale(16, 0, 20, 0, 20).Code(20));
    }

    [Theory]
    [InlineData("Ltc2600", Chained, 9)]
    [InlineData("Mcp4922", Banked, 4)]
    public void A_write_broken_off_at_any_edge_never_lets_the_next_owner_pass_the_limit(string name, string port, int elements)
    {
        var chip = Enum.Parse<DacChip>(name);
        var chips = DacChips.Of(chip, _pins, GpioPort.Parse(port), 2);
        double highest = 0;
        int edgesLeft = -1;
        chips.Updated += () => highest = Math.Max(highest, 20 * chips.Outputs.Max());
        _pins.Edge += (_, _) => edgesLeft = edgesLeft == 0 ? throw new IOException("The pins are gone") : edgesLeft - 1;
        for (int edge = 0; edge < 160; edge++)
        {
            using (var broken = Open(chip, port, elements, [0.1, 1.2]))
            {
                edgesLeft = edge;
                Assert.Throws<DeviceFaultException>(() => broken.Apply(SurfacePattern.Filled(elements, 1), default));
                edgesLeft = -1;
            }

            using var next = Open(chip, port, elements, [0.1, 1.2]);
            next.Apply(SurfacePattern.Filled(elements, edge % 2), default);
        }

        Assert.Equal(1.2, highest, 0.005);
    }

    [Fact]
    public void A_state_that_has_no_bias_moves_no_pin()
    {
        using var surface = Open(DacChip.Ltc2668, Chained, 1, [1, 2, 3]);
        _pins.Edge += (pin, _) => Assert.Fail($"Pin {pin} moved.");
        Assert.All([3, -1, 65535, int.MinValue], state => Assert.Throws<BadInputException>(() => surface.Apply(new([state]), default)));
    }

    [Theory]
    [InlineData("outside the limits", "volts=[1,16]")]
    [InlineData("outside the limits", "safeVolts=-1")]
    [InlineData("no code for", "maxVolts=25")]
    [InlineData("leave no range", "minVolts=15")]
    [InlineData("leave no range", "fullScaleVolts=0")]
    [InlineData("lists 1 states", "volts=[1]")]
    [InlineData("Two states", "volts=[1,1.00001]")]
    public void Voltages_that_cannot_work_are_refused_before_any_pin_is_touched(string cause, string setting)
    {
        var settings = new Settings().With("surface.driver=varactor", $"surface.varactor.{setting}").Surface;
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => SurfaceRig.Describe(settings, Wanted)).Cause);
    }

    [Fact]
    public void A_real_board_must_state_its_voltages() => Assert.Contains(
        "fullScaleVolts and maxVolts",
        Assert.Throws<BadInputException>(() => SurfaceRig.Describe(new() { Driver = "varactor", Port = Chained }, Wanted)).Cure);

    [Fact]
    public void Another_driver_may_not_write_to_a_port_that_has_limits()
    {
        var settings = new SurfaceSettings { Driver = "shift-register", Port = "gpio/spi=9999.0", Varactor = new() { MaxVolts = 12 } };
        Assert.Contains("voltage limits", Assert.Throws<BadInputException>(() => SurfaceRig.Open(settings, Wanted, 1, NullLogger.Instance, default)).Cause);
    }

    [Theory]
    [InlineData("ltc2668")]
    [InlineData("mcp4922")]
    public void The_emulated_board_follows_a_law_that_the_driver_does_not_know(string dac)
    {
        using var rig = SurfaceRig.Open(new Settings().With("surface.driver=varactor", $"surface.varactor.dac={dac}").Surface, Wanted, 1, NullLogger.Instance, default);
        var volts = rig.Surface.Find<IBiasVoltages>()!.Volts;
        Assert.All(Enumerable.Range(0, 16), state => Assert.Equal(state, volts[state], 0.005));
        Assert.True(rig.Info.Table.IsUniform);

        rig.Surface.Apply(new([.. Enumerable.Range(0, 15)]), default);
        var heard = rig.Emulated!.Response().Reflection;
        double[] steps = [.. heard.Zip(heard.Skip(1), (low, high) => (high / low).Phase)];
        Assert.True(steps.Min() > 0 && steps.Max() > 10 * steps.Min());
        Assert.InRange(heard.Min(z => z.Magnitude), 0.69, 0.75);
    }

    private VaractorSurface Open(DacChip chip, string port, int elements, double[] volts, double safeVolts = 0)
    {
        var dac = Dac.Of(chip);
        var surface = new VaractorSurface(
            new(_pins, GpioPort.Parse(port), null), new(1, elements, EvenPhases.Table(volts.Length)), WiringMap.InOrder(1, elements, 1, 1), dac, new(dac.Bits, 0, 20, 0, 12), volts, safeVolts);
        surface.Open(default);
        return surface;
    }
}
