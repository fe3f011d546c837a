namespace Testbed.Bench;

/// <summary>The board that surface.profile describes.</summary>
internal sealed class ProfileRig : SerialBoardRig, ISetUp
{
    public override string Name => BoardProtocol.DriverName;

    public IEnumerable<SetupChoice> Choices =>
        [new(Name, "a board of your own, described in a JSON file", [], new("--profile", "surface.profile", "That file, or the name of a ready profile"), SetupQuestion.Port)];

    public override string? NamedDevice(SurfaceSettings settings) => settings.Profile is null ? null : "surface.profile";

    public override SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted)
    {
        var protocol = Protocol(settings);
        return protocol.IsHttp && settings.Port is { } port && Ports.Address(port)?.Scheme != "http"
            ? throw new BadInputException(
                $"{protocol.Source}: 'send' is an HTTP request, but the port is {port}.",
                "Write the port as http://host:port.")
            : protocol.Info;
    }

    public override ISurface Drive(Link link, BoardContext context) =>
        new ProfileSurface(link, Protocol(context.Settings), context.Logger)
        {
            Verify = context.Settings.Verify,
            MayReset = context.Settings is { Port: { } port, BootMs: > 0 } && Ports.Address(port) is null,
        };

    public override BoardEmulator Emulate(Panel panel, SurfaceSettings settings)
    {
        var protocol = Protocol(settings);
        var board = new ProfileEmulator(protocol, panel);
        return Wire(settings) == EmulatedWire.Http ? new HttpEmulator(board, protocol.IsHttp) : board;
    }

    public override EmulatedWire Wire(SurfaceSettings settings) =>
        Protocol(settings).IsHttp ? EmulatedWire.Http : settings.Emulator.Wire;

    public override Func<SurfacePattern, byte[][]> Commands(SurfaceSettings settings) => Protocol(settings).Encode;

    // A board on the network has a serial line behind it only if someone has said so.
    protected override int? Baud(SurfaceSettings settings) => settings.Baud != Ports.DefaultBaud ? settings.Baud
        : Protocol(settings).Profile.Baud
            ?? (settings.Port is { } port && Ports.Address(port) is not null ? null : settings.Baud);

    protected override int WireBytes(SurfaceSettings settings, SurfaceInfo board)
    {
        var (protocol, pattern) = (Protocol(settings), SurfacePattern.Filled(board.Elements, 0));
        return protocol.Encode(pattern).Sum(
            command => command.Length + protocol.Fill(protocol.Expect ?? [], pattern).Length);
    }

    private static BoardProtocol Protocol(SurfaceSettings settings) =>
        BoardProfiles.Read(settings.Profile ?? throw new BadInputException(
            "The profile driver has no surface.profile.",
            $"Name your board's JSON file, or one of {string.Join(", ", ReadyFiles.NamesIn(BoardProfiles.Folder))}."));
}
