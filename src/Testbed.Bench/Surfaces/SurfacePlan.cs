namespace Testbed.Bench;

/// <summary>The boards of a surface and their places, as the settings describe them.</summary>
internal sealed class SurfacePlan
{
    private const int MostTiles = 256;
    private readonly SurfaceSettings _settings;
    private readonly TilePlace[] _places;

    public SurfacePlan(SurfaceSettings settings, SurfaceInfo wanted)
    {
        var tiles = settings.Tiles.Count > 0 ? settings.Tiles : [new TileSettings { Port = settings.Port }];
        CheckPorts(settings);
        (_settings, _places) = (settings, Place(tiles));

        // An emulated board that takes any form gets its share of the wanted elements.
        int rows = Share(wanted.Rows, TileLayout.GridRows(_places), settings.Grouping.Rows);
        int columns = Share(wanted.Columns, TileLayout.GridColumns(_places), settings.Grouping.Columns);
        Boards = [.. tiles.Select((tile, i) => new BoardPlan(
            settings with { Port = tile.Port, Tiles = [] },
            _places[i].QuarterTurns % 2 == 0 ? wanted with { Rows = rows, Columns = columns } : wanted with { Rows = columns, Columns = rows },
            i))];
    }

    public IReadOnlyList<BoardPlan> Boards { get; }

    /// <summary>The layout of boards that turn out so; null when the surface is one board as it stands.</summary>
    public TileLayout? Layout(IReadOnlyList<SurfaceInfo> boards) => _places is [{ QuarterTurns: 0 }] && _settings.Grouping is { Rows: 1, Columns: 1 }
        ? null
        : new TileLayout(boards, _places, _settings.Grouping.Rows, _settings.Grouping.Columns);

    private static int Share(int groups, int tiles, int groupSize) => (int)Math.Min((long)((groups + tiles - 1) / tiles) * groupSize, int.MaxValue);

    private static void CheckPorts(SurfaceSettings settings)
    {
        if (settings.Tiles.Count > MostTiles)
        {
            throw new BadInputException($"surface.tiles lists {settings.Tiles.Count} boards, beyond the limit of {MostTiles}.", "Use fewer.");
        }

        if (settings.Tiles.Count > 0 && settings.Port is not null)
        {
            throw new BadInputException("Both surface.port and surface.tiles are given.", "Give each tile its own port, and leave surface.port out.");
        }

        if (settings.Tiles.Select(tile => tile.Port).OfType<string>().GroupBy(Ports.Identity).FirstOrDefault(same => same.Count() > 1) is { } shared)
        {
            throw new BadInputException($"Two tiles have the port {shared.First()}.", "Give each board its own.");
        }
    }

    private static TilePlace[] Place(IReadOnlyList<TileSettings> tiles)
    {
        List<TilePlace> places = [];
        foreach (var tile in tiles)
        {
            int column = tile.Column ?? places.Where(place => place.Row == tile.Row).Select(place => place.Column + 1).LastOrDefault();
            if (tile.RotationDeg is not (0 or 90 or 180 or 270))
            {
                throw new BadInputException($"Tile {places.Count + 1} is turned by {tile.RotationDeg} degrees.", "Use 0, 90, 180 or 270.");
            }

            if (places.Exists(place => (place.Row, place.Column) == (tile.Row, column)))
            {
                throw new BadInputException($"Two tiles stand in row {tile.Row}, column {column}.", "Give each tile its own place.");
            }

            places.Add(new TilePlace(tile.Row, column, tile.RotationDeg / 90));
        }

        var (rows, columns) = (TileLayout.GridRows(places), TileLayout.GridColumns(places));
        return rows * columns == places.Count
            ? [.. places]
            : throw new BadInputException($"{places.Count} tiles leave a gap in their grid of {rows}×{columns}.", "Count rows and columns in tiles, from 0, and fill the rectangle.");
    }
}
