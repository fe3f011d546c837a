namespace Testbed.Bench;

/// <summary>One board as the settings describe it, before any device is touched.</summary>
internal sealed class BoardPlan
{
    private const int MostElements = 65536;
    private readonly SurfaceInfo _nominal;
    private readonly int _index;

    /// <param name="settings">The settings, with this board's port.</param>
    /// <param name="wanted">What the experiment needs of this board.</param>
    /// <param name="index">Its place among the tiles.</param>
    public BoardPlan(SurfaceSettings settings, SurfaceInfo wanted, int index = 0)
    {
        (Settings, Rig, _index) = (settings, BoardRig.Of(settings), index);
        _nominal = Rig.Describe(settings, Shape(settings, wanted) with { Table = StateTables.Wanted(settings) }) with { Driver = Rig.Name };
    }

    public SurfaceSettings Settings { get; }

    public BoardRig Rig { get; }

    public bool IsEmulated => Rig.IsEmulated(Settings);

    /// <summary>The board with the believed table.</summary>
    public SurfaceInfo Info => Believe(_nominal);

    /// <summary>What a board says it is, with the shape and the state table of the settings.</summary>
    public SurfaceInfo Believe(SurfaceInfo board)
    {
        int rows = Settings.Rows ?? (board.Elements / Settings.Columns) ?? board.Rows, columns = Settings.Columns ?? (board.Elements / rows);
        return (long)rows * columns == board.Elements
            ? board with
            {
                Rows = rows,
                Columns = columns,
                Driver = board.Driver.Length > 0 ? board.Driver : Rig.Name,
                Table = StateTables.Believed(Settings, board.Table),
                PhasesAreUnknown = board.PhasesAreUnknown && Settings.PhasesDeg is null,
            }
            : throw new BadInputException($"surface.rows and surface.columns do not suit this {Rig.Name} board of {board.Rows}×{board.Columns} elements.", "Leave them out, or give the board's own.");
    }

    public PanelPhysics Physics(long seed)
    {
        var believed = Info;
        var truth = believed with { Table = StateTables.True(Settings, Rig.TrueTable(Settings, believed)), Serial = $"{_index + 1}" };
        return new PanelPhysics(truth, Settings.Emulator, Random(seed).Fork("flaws"));
    }

    public BoardContext Context(long seed, ILogger logger) => new(
        Settings,
        _nominal,
        IsEmulated ? new Panel(Physics(seed), TimeSpan.FromMilliseconds(Settings.Emulator.SettleTimeMs)) : null,
        Random(seed),
        logger);

    private static SurfaceInfo Shape(SurfaceSettings settings, SurfaceInfo wanted)
    {
        long elements = (long)wanted.Rows * wanted.Columns;
        long rows = settings.Rows ?? (elements / settings.Columns) ?? wanted.Rows, columns = settings.Columns ?? (elements / rows);
        if (settings.Rows is null != settings.Columns is null && rows * columns != elements)
        {
            throw new BadInputException($"{elements} elements do not fill {(settings.Rows is null ? $"{columns} columns" : $"{rows} rows")}.", "Give both surface.rows and surface.columns.");
        }

        return rows * columns <= MostElements
            ? wanted with { Rows = (int)rows, Columns = (int)columns }
            : throw new BadInputException($"A board of {rows}×{columns} elements is beyond the limit of {MostElements}.", "Use fewer elements, rows or columns, or smaller groups.");
    }

    private SeededRandom Random(long seed) => new SeededRandom(Settings.Emulator.Seed ?? seed).Fork("board", _index);
}
