namespace Testbed.Bench;

/// <summary>A board at the end of a byte stream.</summary>
internal abstract class SerialBoardRig : BoardRig
{
    /// <summary>The driver, which opens and disposes the link.</summary>
    public abstract ISurface Drive(Link link, BoardContext context);

    /// <summary>The firmware of an emulated board in front of this panel.</summary>
    public abstract BoardEmulator Emulate(Panel panel, SurfaceSettings settings);

    public sealed override ISurface Create(BoardContext context) => Drive(Connect(context), context);

    public sealed override TimeSpan WireTime(SurfaceSettings settings, SurfaceInfo board) => Ports.WireTime(WireBytes(settings, board), settings.Baud);

    /// <summary>A link, not yet open, to the real board or to a new emulator.</summary>
    public Link Connect(BoardContext context)
    {
        var settings = context.Settings;
        bool portable = settings.Transport == SerialTransport.Portable;
        var options = new LinkOptions
        {
            Timeout = TimeSpan.FromMilliseconds(settings.TimeoutMs),
            Retries = settings.Retries,
            ReconnectTime = TimeSpan.FromMilliseconds(settings.ReconnectMs),
            Baud = settings.Baud,
        };
        if (context.Panel is null)
        {
            return Link.To(settings.Port!, options, context.Logger, portable);
        }

        var connector = Serve(context, Connector(settings.Emulator.Wire)).Connector;
        return new Link(connector.Address, () => connector.Connect(settings.Baud, portable), options, context.Logger);
    }

    /// <summary>Starts the emulated board of this context, which then owns it.</summary>
    public BoardHost Serve(BoardContext context, BoardConnector connector)
    {
        var (settings, emulator) = (context.Settings, context.Settings.Emulator);
        try
        {
            var faults = new WireFaults(emulator.Faults, TimeSpan.FromMilliseconds(emulator.Faults.LateMs ?? (1.5 * settings.TimeoutMs)), context.Random.Fork("wire"));
            var host = new BoardHost(Emulate(context.Panel!, settings), connector, faults, emulator.Paced ? settings.Baud : null);
            context.Owned.Add(host);
            return host;
        }
        catch
        {
            connector.Dispose();
            throw;
        }
    }

    /// <summary>The bytes, both ways, that set one pattern and confirm it; at the least, the packed states.</summary>
    protected virtual int WireBytes(SurfaceSettings settings, SurfaceInfo board) => board.Elements * HexStates.Bits(board.Table.States) / 8;

    private static BoardConnector Connector(EmulatedWire wire) => wire switch
    {
        EmulatedWire.Tcp => new TcpConnector(),
        EmulatedWire.Memory => new MemoryConnector(),
        EmulatedWire.Pty => TerminalConnector.TryOpen() ?? throw new BadInputException("This system has no pseudo-terminal to give.", "Set surface.emulator.wire to auto, tcp or memory."),
        _ => (BoardConnector?)TerminalConnector.TryOpen() ?? new MemoryConnector(),
    };
}
