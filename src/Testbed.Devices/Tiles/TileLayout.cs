using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>Where a board stands among the tiles, and its clockwise quarter turns, seen from the front.</summary>
internal readonly record struct TilePlace(int Row, int Column, int QuarterTurns = 0);

/// <summary>How the elements of several boards make one surface, whose elements may be groups of theirs.</summary>
internal sealed class TileLayout
{
    private const int MostElements = 65536;

    // For each board and each of its elements, the surface's element that drives it.
    private readonly int[][] _sources;
    private readonly int _groupElements;

    public TileLayout(IReadOnlyList<SurfaceInfo> boards, IReadOnlyList<TilePlace> places, int groupRows, int groupColumns)
    {
        var (height, width) = Turned(boards[0], places[0]);
        CheckBoards(boards, places);
        int rows = height * GridRows(places), columns = width * GridColumns(places);
        if (rows % groupRows != 0 || columns % groupColumns != 0)
        {
            throw new BadInputException($"Groups of {groupRows}×{groupColumns} do not divide a surface of {rows}×{columns} elements.", "Choose surface.grouping.rows and columns that divide it.");
        }

        if ((long)(rows / groupRows) * (columns / groupColumns) > MostElements)
        {
            throw new BadInputException($"The tiles make {rows}×{columns} elements, beyond the limit of {MostElements}.", "Use fewer tiles, or group their elements.");
        }

        _groupElements = groupRows * groupColumns;
        Info = boards[0] with
        {
            Rows = rows / groupRows,
            Columns = columns / groupColumns,
            Serial = string.Join('+', boards.Select(board => board.Serial)),
            Firmware = string.Join(", ", boards.Select(board => board.Firmware).Where(name => name.Length > 0).Distinct()),
            CanSwitchOff = boards.All(board => board.CanSwitchOff),
        };
        _sources = [.. boards.Zip(places, (board, place) => Enumerable.Range(0, board.Elements).Select(n =>
        {
            var (row, column) = Turn(board, n, place.QuarterTurns);
            return (((place.Row * height) + row) / groupRows * Info.Columns) + (((place.Column * width) + column) / groupColumns);
        }).ToArray())];
    }

    /// <summary>The whole surface.</summary>
    public SurfaceInfo Info { get; }

    public int Boards => _sources.Length;

    public int BoardElements => _sources[0].Length;

    public static int GridRows(IEnumerable<TilePlace> places) => places.Max(place => place.Row) + 1;

    public static int GridColumns(IEnumerable<TilePlace> places) => places.Max(place => place.Column) + 1;

    /// <summary>What one board holds under a pattern of the surface.</summary>
    public SurfacePattern Share(SurfacePattern pattern, int board) => new(Array.ConvertAll(_sources[board], source => pattern.States[source]));

    /// <summary>The surface's states from each board's; null when the elements of a group differ.</summary>
    public int[]? Join(IReadOnlyList<int[]> boards)
    {
        int[] states = new int[Info.Elements];
        for (int board = 0; board < Boards; board++)
        {
            for (int n = 0; n < BoardElements; n++)
            {
                states[_sources[board][n]] = boards[board][n];
            }
        }

        var joined = new SurfacePattern(states);
        return Enumerable.Range(0, Boards).All(board => Share(joined, board).States.AsSpan().SequenceEqual(boards[board])) ? states : null;
    }

    /// <summary>The surface's response from each board's: a group has one channel, and so the mean coefficient of its elements.</summary>
    public SurfaceResponse Join(Func<int, SurfaceResponse> responseOf)
    {
        var reflection = new Complex[Info.Elements];
        for (int board = 0; board < Boards; board++)
        {
            Complex[] own = responseOf(board).Reflection;
            for (int n = 0; n < own.Length; n++)
            {
                reflection[_sources[board][n]] += own[n] / _groupElements;
            }
        }

        return new SurfaceResponse(reflection);
    }

    private static (int Rows, int Columns) Turned(SurfaceInfo board, TilePlace place) =>
        place.QuarterTurns % 2 == 0 ? (board.Rows, board.Columns) : (board.Columns, board.Rows);

    private static (int Row, int Column) Turn(SurfaceInfo board, int element, int quarterTurns)
    {
        var (row, column) = Math.DivRem(element, board.Columns);
        return quarterTurns switch
        {
            0 => (row, column),
            1 => (column, board.Rows - 1 - row),
            2 => (board.Rows - 1 - row, board.Columns - 1 - column),
            _ => (board.Columns - 1 - column, row),
        };
    }

    private static void CheckBoards(IReadOnlyList<SurfaceInfo> boards, IReadOnlyList<TilePlace> places)
    {
        if (boards.Any(board => board.GroupSize > 1 || board.SensingChains > 0 || board.PicksBeams || !board.Table.IsCommon))
        {
            throw new BadInputException("Only passive, diagonal boards with one state table can be tiled or grouped.", "Leave surface.tiles and surface.grouping out for a BD-RIS, an HRIS or stored beams.");
        }

        for (int i = 1; i < boards.Count; i++)
        {
            if (Turned(boards[i], places[i]) != Turned(boards[0], places[0]) || boards[i].Table.States != boards[0].Table.States)
            {
                throw new BadInputException($"Tile {i + 1} is {Describe(i)}, but tile 1 is {Describe(0)}.", "Use boards of one kind, turned so that they have one shape.");
            }
        }

        string Describe(int i) => $"{Turned(boards[i], places[i]).Rows}×{Turned(boards[i], places[i]).Columns} with {boards[i].Table.States} states";
    }
}
