using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>Chains of latched shift registers that share a clock and a latch line.</summary>
internal sealed class ShiftRegisterSurface : GpioSurface
{
    public const string Driver = "shift-register";
    private readonly WiringMap _map;
    private readonly bool _activeLow;

    public ShiftRegisterSurface(GpioBus bus, SurfaceInfo info, WiringMap map, bool activeLow)
        : base(bus, info)
    {
        var port = bus.Port;
        port.Require(port.Chains > 0, "data and clock pins; elements on the pins of expanders take the driver 'expander'");
        port.Require(port.Chains == map.Chains, $"{map.Chains} data pin(s), one for each chain of the wiring map");
        port.Require(port.Latch is not null || (port.Spi is not null && map.Length <= 8 * GpioBus.LongestTransfer), "a latch pin");
        port.Require(port.Selects.Count == 0, "no select pin, which shift registers lack");
        (_map, _activeLow) = (map, activeLow);
    }

    protected override void Drive(int[]? states)
    {
        int bytes = (_map.Length + 7) / 8;
        byte[][] chains = [.. Enumerable.Range(0, _map.Chains).Select(_ => Enumerable.Repeat(_activeLow ? byte.MaxValue : byte.MinValue, bytes).ToArray())];
        foreach (var wired in states is null ? [] : _map.Outputs)
        {
            // The last bit sent stays in the first output.
            chains[wired.Chain][bytes - 1 - (wired.Output >> 3)] ^= (byte)(((states![wired.Element] >> wired.Bit) & 1) << (wired.Output & 7));
        }

        // Low while shifting and then high suits edge-triggered and transparent latches alike. With clock and latch left
        // high, neither a pull-up nor a pull-down makes a rising edge when the pins are released.
        Bus.Set(Bus.Port.Latch, false);
        Bus.Shift(chains, _map.Length);
        Bus.Set(Bus.Port.Latch, true);
    }
}
