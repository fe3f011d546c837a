namespace Testbed.Bench;

/// <summary>What one board's driver is built from.</summary>
/// <param name="Settings">The settings, with this board's port.</param>
/// <param name="Info">What <see cref="BoardRig.Describe"/> said.</param>
/// <param name="Panel">The surface behind an emulated board, whose Info has the serial number; null for a real one.</param>
/// <param name="Random">For an emulator's faults.</param>
/// <param name="Logger">For the driver.</param>
internal sealed record BoardContext(SurfaceSettings Settings, SurfaceInfo Info, Panel? Panel, SeededRandom Random, ILogger Logger)
{
    /// <summary>Whether the surface has other boards.</summary>
    public bool IsTile { get; init; }

    /// <summary>Emulators and the like, which are disposed after the driver.</summary>
    public List<IDisposable> Owned { get; } = [];
}

/// <summary>Ties one driver and its emulator to the settings.</summary>
internal abstract class BoardRig : IEntry
{
    public abstract string Name { get; }

    public static IEnumerable<string> Names => Catalogue.All<BoardRig>().Select(rig => rig.Name);

    public static BoardRig Of(SurfaceSettings settings) => Catalogue.Find<BoardRig>(settings.Driver, "surface driver", settings.Added);

    /// <summary>Whether these settings of one board name no real one.</summary>
    public virtual bool IsEmulated(SurfaceSettings settings) => settings.Port is null;

    /// <summary>Whether the board has states of its own, and does not take those that the settings ask for.</summary>
    public virtual bool HasOwnStates => true;

    /// <summary>One board with its nominal table, without touching a device.</summary>
    /// <param name="settings">The surface's settings.</param>
    /// <param name="wanted">The shape, bits and abilities that were asked for; an emulator takes them where the driver allows.</param>
    public abstract SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted);

    /// <summary>The table that an emulated board has before <see cref="EmulatorSettings"/> changes it.</summary>
    public virtual StateTable TrueTable(SurfaceSettings settings, SurfaceInfo believed) => believed.Table;

    /// <summary>The least time that setting one pattern and confirming it take on a real board's wire.</summary>
    public virtual TimeSpan WireTime(SurfaceSettings settings, SurfaceInfo board) => TimeSpan.Zero;

    /// <summary>The key of this driver's own that names a device, where it is set.</summary>
    public virtual string? NamedDevice(SurfaceSettings settings) => null;

    /// <summary>Whether the board on the port answers as one of this kind. Asking changes nothing on it.</summary>
    public virtual bool Recognises(BoardContext context, CancellationToken cancellation) => false;

    /// <summary>What gives the commands that set a pattern; null where they depend on the board's answers.</summary>
    public virtual Func<SurfacePattern, byte[][]>? Commands(SurfaceSettings settings) => null;

    /// <summary>The driver, not yet open, wired to the real board or to an emulator of it.</summary>
    public abstract ISurface Create(BoardContext context);
}
