namespace Testbed.Bench;

/// <summary>An open surface: the driver and, on a simulated bench, the emulator at the other end of its wire.</summary>
internal sealed class SurfaceRig : IDisposable
{
    public required ISurface Surface { get; init; }

    /// <summary>What the board says it is, with the state table of the settings.</summary>
    public required SurfaceInfo Info { get; init; }

    /// <summary>The emulated surface as the air meets it; null when any board is real.</summary>
    public IEmulatedSurface? Emulated { get; init; }

    /// <summary>Each board's port and, where it is emulated, its panel and emulator.</summary>
    public IReadOnlyList<BoardContext> Boards { get; init; } = [];

    /// <summary>Null when the surface is one board as it stands.</summary>
    public TileLayout? Layout { get; init; }

    /// <summary>The surface that these settings describe, without touching a device.</summary>
    /// <param name="settings">The surface's settings.</param>
    /// <param name="wanted">What the experiment needs; an emulator takes this form where its driver allows.</param>
    public static SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted)
    {
        var plan = new SurfacePlan(settings, wanted);
        SurfaceInfo[] boards = [.. plan.Boards.Select(board => board.Info)];
        return plan.Layout(boards)?.Info ?? boards[0];
    }

    /// <summary>Whether no board is real.</summary>
    public static bool IsEmulated(SurfaceSettings settings) => settings.NamedPorts.Count == 0 && BoardRig.Of(settings).IsEmulated(settings);

    /// <summary>How a line with a word for each board maps to the surface; null for one board as it stands.</summary>
    public static BoardOrder? Order(TileLayout? layout) => layout is null ? null : new BoardOrder(layout.Boards, layout.BoardElements, layout.Join);

    /// <summary>The same from the settings alone, for a surface that they describe.</summary>
    public static BoardOrder? Order(SurfaceSettings settings, SurfaceInfo surface)
    {
        var plan = new SurfacePlan(settings, surface);
        return Order(plan.Layout([.. plan.Boards.Select(board => board.Info)]));
    }

    /// <summary>The least time that one block's pattern takes on the wire of a real board; tiles take theirs together.</summary>
    public static TimeSpan WireTime(SurfaceSettings settings, SurfaceInfo surface) =>
        new SurfacePlan(settings, surface).Boards.Max(board => board.Rig.WireTime(board.Settings, board.Info));

    /// <summary>What the emulated board would do to a wave under each pattern, flaws included, without the wire.</summary>
    public static Func<SurfacePattern, SurfaceResponse> Physics(SurfaceSettings settings, SurfaceInfo wanted, long seed)
    {
        var plan = new SurfacePlan(settings, wanted);
        PanelPhysics[] boards = [.. plan.Boards.Select(board => board.Physics(seed))];
        return plan.Layout([.. boards.Select(board => board.Info)]) is { } layout
            ? pattern => layout.Join(board => boards[board].Response(layout.Share(pattern, board)))
            : boards[0].Response;
    }

    public static SurfaceRig Open(SurfaceSettings settings, SurfaceInfo wanted, long seed, ILogger logger, CancellationToken cancellation)
    {
        var plan = new SurfacePlan(settings, wanted);
        BoardContext[] boards = [.. plan.Boards.Select(board => board.Context(seed, logger) with { IsTile = plan.Boards.Count > 1 })];
        Panel[] panels = [.. boards.Select(board => board.Panel).OfType<Panel>()];
        if (panels.Length > 0 && panels.Length < boards.Length)
        {
            logger.LogWarning("{Emulated} of the {Tiles} tiles have no port, and are only emulated", panels.Length, boards.Length);
        }

        var rig = plan.Boards[0].Rig;
        foreach (var unused in Catalogue.All<BoardRig>().Where(other => other != rig && other.NamedDevice(settings) is not null))
        {
            logger.LogWarning("{Key} is not used. To use it, set surface.driver={Driver}", unused.NamedDevice(settings), unused.Name);
        }

        try
        {
            ISurface[] drivers = [.. plan.Boards.Zip(boards, (board, context) => Own(context, board.Rig.Create(context)))];
            SurfaceInfo[] found = [.. plan.Boards.Zip(drivers, (board, driver) => board.Believe(driver.Open(cancellation)))];
            var layout = plan.Layout(found);
            return new SurfaceRig
            {
                Surface = layout is null ? drivers[0] : Own(boards[0], new TiledSurface(drivers, layout)),
                Info = layout?.Info ?? found[0],
                Emulated = panels.Length < boards.Length ? null : layout is null ? panels[0] : new TiledPanels(panels, layout),
                Boards = boards,
                Layout = layout,
            };
        }
        catch (DeviceFaultException fault) when (fault.InnerException is BadAnswerException && boards[0].Panel is null)
        {
            Close(boards);
            var other = Catalogue.All<BoardRig>().FirstOrDefault(other => other != rig && other.Recognises(boards[0], cancellation));
            if (other is null)
            {
                throw;
            }

            if (settings.DriverIsNamed)
            {
                throw new DeviceFaultException(fault.Cause, $"It answers as another kind of board: set surface.driver={other.Name}.", fault);
            }

            logger.LogWarning("The board answers as {Driver}. Name that in surface.driver, and it opens at once", other.Name);
            return Open(settings with { Driver = other.Name }, wanted, seed, logger, cancellation);
        }
        catch
        {
            Close(boards);
            throw;
        }
    }

    public void Dispose() => Close(Boards);

    // A driver is closed before the emulator that it talks to.
    private static ISurface Own(BoardContext board, ISurface driver)
    {
        board.Owned.Insert(0, driver);
        return driver;
    }

    private static void Close(IEnumerable<BoardContext> boards)
    {
        foreach (var board in boards)
        {
            board.Owned.ForEach(part => part.Dispose());
            board.Owned.Clear();
        }
    }
}
