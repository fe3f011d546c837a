namespace Testbed.Bench;

internal sealed class ShiftRegisterRig : GpioRig
{
    public override string Name => ShiftRegisterSurface.Driver;

    public override SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted)
    {
        var map = Map(settings, wanted);
        return new(map.Rows, map.Columns, StateTable.Uniform(map.Bits));
    }

    public override TimeSpan WireTime(SurfaceSettings settings, SurfaceInfo board) => TimeSpan.FromSeconds((double)Map(settings, board).Length / settings.ShiftRegister.ClockHz);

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

    private static WiringMap Map(SurfaceSettings settings, SurfaceInfo board) => settings.ShiftRegister is { Wiring: { } path } own
        ? WiringFile.Read(path, own.Polarisation)
        : WiringMap.InOrder(board.Rows, board.Columns, settings.ShiftRegister.Bits, settings.Port is null ? 1 : GpioPort.Parse(settings.Port).Chains);

    private static PinBoard Emulate(Panel panel, GpioPort port, WiringMap map, bool activeLow)
    {
        var pins = new PinBoard();
        var chips = new ShiftRegisterChips(pins, port, map.Length, transparent: true);
        chips.Updated += () =>
        {
            int[] states = new int[panel.Info.Elements];
            foreach (var wired in map.Outputs)
            {
                states[wired.Element] |= chips.Outputs[wired.Chain][wired.Output] != activeLow ? 1 << wired.Bit : 0;
            }

            panel.Latch(new(states));
        };
        return pins;
    }
}
