namespace Testbed.Bench;

/// <summary>A board on GPIO pins. Its emulator is a model of its chips, behind the real driver and GPIO library.</summary>
internal abstract class GpioRig : BoardRig
{
    protected static WiringMap Map(OutputSettings outputs, SurfaceInfo board, int chains) => outputs.Wiring is { } path
        ? WiringFile.Read(path, outputs.Polarisation)
        : WiringMap.InOrder(board.Rows, board.Columns, outputs.Bits, chains);

    protected static SurfaceInfo Describe(WiringMap map) => new(map.Rows, map.Columns, StateTable.Uniform(map.Bits));

    /// <summary>Gives an emulated panel the states that its digital outputs spell.</summary>
    protected static void Latch(Panel panel, WiringMap map, Func<WiredOutput, bool> isSet)
    {
        int[] states = new int[panel.Info.Elements];
        foreach (var wired in map.Outputs.Where(isSet))
        {
            states[wired.Element] |= 1 << wired.Bit;
        }

        panel.Latch(new(states));
    }

    /// <summary>The bus of a real board, or of an emulated one on <paramref name="pins"/>.</summary>
    protected GpioBus Bus(SurfaceSettings settings, GpioPort port, PinBoard? pins, int? clockHz)
    {
        if (settings.Verify)
        {
            throw new BadInputException($"A {Name} board cannot be read back.", "Leave out --verify and surface.verify.");
        }

        if (pins is not null && settings.Emulator.Faults != new WireFaultSettings())
        {
            throw new BadInputException($"An emulated {Name} board has no serial wire to inject faults into.", "Leave out surface.emulator.faults.");
        }

        return new(pins ?? (IGpioHardware)new GpioHardware(), port, pins is null || settings.Emulator.Paced ? clockHz : null);
    }
}
