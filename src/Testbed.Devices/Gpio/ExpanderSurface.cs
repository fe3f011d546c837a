using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>Elements wired straight to the pins of I²C expanders. The chips switch one after another.</summary>
internal sealed class ExpanderSurface : GpioSurface
{
    public const string Driver = "expander";
    private readonly WiringMap _map;
    private readonly ExpanderBank _bank;
    private readonly bool _activeLow;

    public ExpanderSurface(GpioBus bus, SurfaceInfo info, WiringMap map, bool activeLow)
        : base(bus, info)
    {
        var port = bus.Port;
        port.Require(port.Expanders is not null && !port.Pins.Any(), "expanders and no other line, like i2c1/mcp23017=0x20+0x21");
        (_map, _bank, _activeLow) = (map, port.Expanders!, activeLow);
        port.Require(map.Chains == 1, "a wiring map with one chain, whose outputs count the pins chip after chip");
        port.Require(map.Length <= _bank.Pins, $"expanders with {map.Length} pins in all, not {_bank.Pins}");
    }

    protected override void Drive(int[]? states)
    {
        int[] levels = [.. _bank.Addresses.Select(_ => _activeLow ? (1 << _bank.PinsEach) - 1 : 0)];
        foreach (var wired in states is null ? [] : _map.Outputs)
        {
            var (chip, pin) = Math.DivRem(wired.Output, _bank.PinsEach);
            levels[chip] ^= ((states![wired.Element] >> wired.Bit) & 1) << pin;
        }

        foreach (var (expander, level) in Bus.Expanders.Zip(levels))
        {
            expander.SetAll(level);
        }
    }
}
