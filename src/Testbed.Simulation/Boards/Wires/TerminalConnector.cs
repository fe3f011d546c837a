namespace Testbed.Simulation;

/// <summary>A pseudo-terminal. Like a USB port, it may come back under another number, so a link can give it one name.</summary>
internal sealed class TerminalConnector : BoardConnector
{
    private readonly string? _link;
    private PseudoTerminal? _waiting;
    private volatile string? _path;

    private TerminalConnector(PseudoTerminal terminal, string? link) => (_waiting, _link) = (terminal, link);

    public override string Address => _link ?? _path ?? "the emulated port";

    /// <summary>Null where the system has no pseudo-terminals.</summary>
    /// <param name="link">A symbolic link to keep pointing at the port, or null.</param>
    public static TerminalConnector? TryOpen(string? link = null)
    {
        if (PseudoTerminal.TryOpen() is not { } terminal)
        {
            return null;
        }

        var connector = new TerminalConnector(terminal, link);
        try
        {
            connector.Publish(terminal);
            return connector;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            terminal.Dispose();
            throw new BadInputException($"The link '{link}' cannot be made: {error.Message}", "Name a path that does not exist yet, in a folder that does.", error);
        }
    }

    public override ITransport Connect(int baud = Ports.DefaultBaud, bool portable = false) =>
        Ports.Open(_path ?? throw new DeviceFaultException("The emulated board is unplugged.", "Wait for it to come back."), baud, portable);

    public override void Unplug()
    {
        if (_link is not null && _path is not null && new FileInfo(_link).LinkTarget == _path)
        {
            File.Delete(_link);
        }

        _path = null;
        _waiting?.Dispose();
        _waiting = null;
        base.Unplug();
    }

    protected override ITransport Accept(TimeSpan timeout)
    {
        var terminal = _waiting ?? Publish(PseudoTerminal.TryOpen() ?? throw new IOException("The system has no pseudo-terminal left."));
        _waiting = null;
        return terminal;
    }

    private PseudoTerminal Publish(PseudoTerminal terminal)
    {
        if (_link is not null)
        {
            File.CreateSymbolicLink(_link, terminal.Name);
        }

        _path = terminal.Name;
        return terminal;
    }
}
