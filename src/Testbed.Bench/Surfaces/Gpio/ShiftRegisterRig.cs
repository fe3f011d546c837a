namespace Testbed.Bench;

internal sealed class ShiftRegisterRig : GpioRig
{
    public override string Name => ShiftRegisterSurface.Driver;

    public override SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted) => Describe(Map(settings, wanted));

    // Through an expander a clock pulse is two writes.
    public override TimeSpan WireTime(SurfaceSettings settings, SurfaceInfo board) =>
        Map(settings, board).Length * (settings.Port is { } port && GpioPort.Parse(port).Expanders is { } bank
            ? 2 * bank.WriteTime.TotalSeconds
            : 1.0 / settings.ShiftRegister.ClockHz) * TimeSpan.FromSeconds(1);

    public override ISurface Create(BoardContext context)
    {
        var (settings, panel) = (context.Settings, context.Panel);
        if (panel is null && settings.Varactor.MaxVolts is not null)
        {
            // One SPI port suits both drivers, and DACs would take these bits for any voltage.
            throw new BadInputException(
                $"The settings give voltage limits, so {settings.Port} may lead to DACs, which the {Name} driver would take past them.",
                "Use the varactor driver; for a board of shift registers, leave out surface.varactor.maxVolts.");
        }

        var map = Map(settings, context.Info);
        var port = panel is null ? GpioPort.Parse(settings.Port!) : new GpioPort { Clock = 0, Latch = 1, Data = [.. Enumerable.Range(2, map.Chains)] };
        bool activeLow = settings.ShiftRegister.ActiveLow;
        var bus = Bus(settings, port, panel is null ? null : Emulate(panel, port, map, activeLow), settings.ShiftRegister.ClockHz);
        return new ShiftRegisterSurface(bus, context.Info with { Serial = panel?.Info.Serial ?? "" }, map, activeLow);
    }

    private static WiringMap Map(SurfaceSettings settings, SurfaceInfo board) =>
        Map(settings.ShiftRegister, board, settings.Port is null ? 1 : Math.Max(1, GpioPort.Parse(settings.Port).Chains));

    private static PinBoard Emulate(Panel panel, GpioPort port, WiringMap map, bool activeLow)
    {
        var pins = new PinBoard();
        var chips = new ShiftRegisterChips(pins, port, map.Length, transparent: true);
        chips.Updated += () => Latch(panel, map, wired => chips.Outputs[wired.Chain][wired.Output] != activeLow);
        return pins;
    }
}
