namespace Testbed.Bench;

/// <summary>
/// The generator and the turntable that the settings name, not yet open, and the emulators behind those that are not
/// real.
/// </summary>
internal sealed class AccessoryRig(Settings settings, ILogger logger) : IDisposable
{
    private const string Emulated = "emulated";
    private readonly List<BoardHost> _hosts = [];
    private TurntableEmulator? _table;

    public SignalGenerator? Generator =>
        field ??= settings.Generator is { Address: { } address } own ? CreateGenerator(address, own) : null;

    public Turntable? Turntable =>
        field ??= settings.Turntable is { Address: { } address } own ? CreateTurntable(address, own) : null;

    /// <summary>The surface as a simulated receiver sees it, which an emulated turntable moves around it.</summary>
    public IEmulatedSurface Seen(IEmulatedSurface surface, SurfaceInfo info) =>
        Turntable is not null && _table is { } table
            ? new TurnedSurface(surface, settings.Geometry(info), () => table.AngleDeg)
            : surface;

    public void Dispose() => _hosts.ForEach(host => host.Dispose());

    private static (T Profile, string Source) Read<T>(string folder, string path)
    {
        var (json, _, source) = ReadyFiles.ReadProfile(folder, path);
        return (JsonBinder.Bind<T>(json, source), source);
    }

    private SignalGenerator CreateGenerator(string address, GeneratorSettings own)
    {
        var (profile, source) = Read<GeneratorProfile>("calibration/generators", own.Profile ?? "scpi");
        double frequencyHz = own.FrequencyHz ?? settings.Radio.FrequencyHz
            ?? throw new BadInputException(
                "The generator has no frequency.", "Set radio.frequencyHz, or generator.frequencyHz.");
        var link = TextDevice.Connect(
            "generator", Served(address, () => new GeneratorEmulator()), profile, own.TimeoutMs, logger);
        return new SignalGenerator(link, profile, source, frequencyHz, own.PowerDbm);
    }

    private Turntable CreateTurntable(string address, TurntableSettings own)
    {
        var (profile, source) = Read<TurntableProfile>("calibration/turntables", own.Profile ?? "text");
        var link = TextDevice.Connect(
            "turntable", Served(address, () => _table = new TurntableEmulator()), profile, own.TimeoutMs, logger);
        return new Turntable(link, profile, source, own);
    }

    private string Served(string address, Func<BoardEmulator> emulator)
    {
        if (!address.Equals(Emulated, StringComparison.OrdinalIgnoreCase))
        {
            return address;
        }

        _hosts.Add(new BoardHost(emulator(), new TcpConnector()));
        return _hosts[^1].Connector.Address;
    }
}
