namespace Testbed.Bench;

internal sealed class ExpanderRig : GpioRig
{
    public override string Name => ExpanderSurface.Driver;

    public override SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted) => Describe(Map(settings.Expander, wanted, chains: 1));

    public override TimeSpan WireTime(SurfaceSettings settings, SurfaceInfo board) =>
        Port(settings, Map(settings.Expander, board, chains: 1)).Expanders is { } bank ? bank.Addresses.Count * bank.WriteTime : TimeSpan.Zero;

    public override ISurface Create(BoardContext context)
    {
        var (settings, own, panel) = (context.Settings, context.Settings.Expander, context.Panel);
        var map = Map(own, context.Info, chains: 1);
        var port = Port(settings, map);
        var pins = panel is null ? null : new PinBoard();
        if (panel is not null)
        {
            ExpanderModel.Attach(pins!, port.Expanders!)[^1].Updated += () => Latch(panel, map, wired => pins!.IsHigh(wired.Output) != own.ActiveLow);
        }

        return new ExpanderSurface(Bus(settings, port, pins, clockHz: null), context.Info with { Serial = panel?.Info.Serial ?? "" }, map, own.ActiveLow);
    }

    // The emulated bus takes any number of chips.
    private static GpioPort Port(SurfaceSettings settings, WiringMap map) => settings.Port is { } text
        ? GpioPort.Parse(text)
        : new() { Expanders = new(0, ExpanderChip.Pcf8575, [.. Enumerable.Range(0x20, (map.Length + 15) / 16)]) };
}
