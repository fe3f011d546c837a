namespace Testbed.Bench;

/// <summary>A board at the end of a byte stream.</summary>
internal abstract class SerialBoardRig : BoardRig
{
    /// <summary>The driver, which opens and disposes the link.</summary>
    public abstract ISurface Drive(Link link, BoardContext context);

    /// <summary>The firmware of an emulated board in front of this panel.</summary>
    public abstract BoardEmulator Emulate(Panel panel, SurfaceSettings settings);

    public sealed override ISurface Create(BoardContext context) => Drive(Connect(context), context);

    public sealed override TimeSpan WireTime(SurfaceSettings settings, SurfaceInfo board) => Ports.WireTime(WireBytes(settings, board), Baud(settings));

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
            Baud = Baud(settings),
        };
        if (context.Panel is null)
        {
            return Link.To(settings.Port!, options with { BootTime = TimeSpan.FromMilliseconds(options.Baud is null ? 0 : settings.BootMs) }, context.Logger, portable);
        }

        var connector = Serve(context, Connector(Wire(settings))).Connector;
        return new Link(connector.Address, () => connector.Connect(options.Baud ?? settings.Baud, portable), options, context.Logger);
    }

    /// <summary>Starts the emulated board of this context, which then owns it.</summary>
    public BoardHost Serve(BoardContext context, BoardConnector connector)
    {
        var (settings, emulator) = (context.Settings, context.Settings.Emulator);
        try
        {
            var faults = new WireFaults(emulator.Faults, TimeSpan.FromMilliseconds(emulator.Faults.LateMs ?? (1.5 * settings.TimeoutMs)), context.Random.Fork("wire"));
            var host = new BoardHost(Emulate(context.Panel!, settings), connector, faults, emulator.Paced ? Baud(settings) : null);
            context.Owned.Add(host);
            return host;
        }
        catch
        {
            connector.Dispose();
            throw;
        }
    }

    /// <summary>What carries the bytes of the emulated board.</summary>
    public virtual EmulatedWire Wire(SurfaceSettings settings) => settings.Emulator.Wire != EmulatedWire.Http
        ? settings.Emulator.Wire
        : throw new BadInputException($"A {Name} board does not speak HTTP.", "Set surface.emulator.wire to auto, pty, tcp or udp.");

    /// <summary>The rate of the board's serial line; null where it has none.</summary>
    protected virtual int? Baud(SurfaceSettings settings) => settings.Baud;

    /// <summary>The bytes, both ways, that set one pattern and confirm it; at the least, the packed states.</summary>
    protected virtual int WireBytes(SurfaceSettings settings, SurfaceInfo board) => board.Elements * HexStates.Bits(board.Table.States) / 8;

    public static BoardConnector Connector(EmulatedWire wire) => wire switch
    {
        EmulatedWire.Tcp => new TcpConnector(),
        EmulatedWire.Http => new TcpConnector(scheme: "http"),
        EmulatedWire.Udp => new UdpConnector(),
        EmulatedWire.Memory => new MemoryConnector(),
        EmulatedWire.Pty => TerminalConnector.TryOpen() ?? throw new BadInputException("This system has no pseudo-terminal to give.", "Set surface.emulator.wire to auto, tcp or memory."),
        _ => (BoardConnector?)TerminalConnector.TryOpen() ?? new MemoryConnector(),
    };
}
