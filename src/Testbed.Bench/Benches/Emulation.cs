using Microsoft.Extensions.Logging.Abstractions;

namespace Testbed.Bench;

/// <summary>A device being served and, for an instrument, the board that it measures.</summary>
internal sealed record RunningEmulation(BoardHost Device, BoardHost? Surface = null) : IDisposable
{
    public Exception? Failure => Device.Failure ?? Surface?.Failure;

    public void Dispose()
    {
        Device.Dispose();
        Surface?.Dispose();
    }
}

/// <summary>A device that <c>emulate</c> can serve to other programs.</summary>
/// <param name="Driver">The name of its driver.</param>
/// <param name="Serve">Starts it behind a connector.</param>
/// <param name="OnTcp">Whether the real one is on a network, so that TCP is the default.</param>
internal sealed record Emulation(string Driver, Func<Settings, BoardConnector, RunningEmulation> Serve, bool OnTcp = false)
{
    private static readonly Emulation[] All =
    [
        .. Catalogue.All<SerialBoardRig>().Select(rig => new Emulation(rig.Name, (settings, connector) => new(ServeBoard(rig.Name, settings, connector).Host))),
        .. Catalogue.All<IServedRadio>().Select(radio => new Emulation(radio.Name, (settings, connector) => ServeInstrument(radio, settings, connector), OnTcp: true)),
    ];

    public static IEnumerable<string> Names => All.Select(emulation => emulation.Driver);

    /// <summary>What carries its bytes, where the command line does not say.</summary>
    public EmulatedWire Wire(SurfaceSettings settings) =>
        !OnTcp ? Catalogue.Find<SerialBoardRig>(Driver, "driver").Wire(settings)
        : settings.Emulator.Wire is EmulatedWire.Pty or EmulatedWire.Memory ? settings.Emulator.Wire
        : EmulatedWire.Tcp;

    public static Emulation Named(string driver) =>
        Array.Find(All, emulation => emulation.Driver.Equals(driver, StringComparison.OrdinalIgnoreCase)) ?? throw Spelling.Unknown("driver to serve on a port", driver, Names);

    // An instrument needs a surface to measure, which gets a port of its own.
    private static RunningEmulation ServeInstrument(IServedRadio radio, Settings settings, BoardConnector connector)
    {
        settings = ExperimentDesign.Resolve(radio.Emulated(settings));
        if (settings.Surface.Tiles.Count > 1 || BoardRig.Of(settings.Surface) is not SerialBoardRig rig)
        {
            throw new BadInputException("A served instrument measures one serial board.", "Leave out surface.tiles, and set surface.driver to native, open-source-ris or profile.");
        }

        var wire = rig.Wire(settings.Surface) is (EmulatedWire.Http or EmulatedWire.Udp) and var own ? own : EmulatedWire.Tcp;
        var (board, panel) = ServeBoard(rig.Name, settings, SerialBoardRig.Connector(wire));
        try
        {
            var source = new TrialSource(settings);
            var air = source.Air(settings.Seed, source.Design.DrawSymbols(settings.Seed));
            return new RunningEmulation(new BoardHost(Behind(connector, radio.Emulator(settings, air, panel)), connector), board);
        }
        catch
        {
            board.Dispose();
            throw;
        }
    }

    private static BoardEmulator Behind(BoardConnector connector, BoardEmulator instrument) =>
        connector is TcpConnector tcp && tcp.Address.StartsWith("vxi11:", StringComparison.Ordinal) ? new Vxi11Emulator(instrument, tcp.Port) : instrument;

    // One board of the surface: tiles take an emulator each.
    private static (BoardHost Host, Panel Panel) ServeBoard(string driver, Settings settings, BoardConnector connector)
    {
        var surface = settings.Surface with { Driver = driver, Port = null, Tiles = [.. settings.Surface.Tiles.Select(tile => tile with { Port = null })] };
        var board = new SurfacePlan(surface, MeasurementModel.Named(settings.Model).WantedSurface(settings)).Boards[0];
        var context = board.Context(settings.Seed, NullLogger.Instance);
        return (((SerialBoardRig)board.Rig).Serve(context, connector), context.Panel!);
    }
}
