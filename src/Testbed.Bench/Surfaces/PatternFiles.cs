using Testbed.Devices;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>Pattern lists on surfaces that may be tiled or grouped.</summary>
internal static class PatternFiles
{
    /// <summary>How a line with a word for each board maps to the surface; null for one board as it stands.</summary>
    public static BoardOrder? Order(TileLayout? layout) => layout is null ? null : new BoardOrder(layout.Boards, layout.BoardElements, layout.Join);

    /// <summary>The same from the settings alone, for a surface that they describe.</summary>
    public static BoardOrder? Order(SurfaceSettings settings, SurfaceInfo surface)
    {
        var plan = new SurfacePlan(settings, surface);
        return Order(plan.Layout([.. plan.Boards.Select(board => board.Info)]));
    }

    /// <summary>A pattern as a list reads it: hex digits on a 1-bit surface, else the states.</summary>
    public static string Format(SurfacePattern pattern, SurfaceInfo surface, TileLayout? layout = null) =>
        surface.Table.States != 2 || pattern.States.Contains(SurfacePattern.Off) ? string.Join(' ', pattern.States.Select(state => state == SurfacePattern.Off ? "off" : $"{state}"))
        : layout is null ? $"0x{HexStates.Format(pattern.States)}"
        : string.Join(' ', Enumerable.Range(0, layout.Boards).Select(board => $"0x{HexStates.Format(layout.Share(pattern, board).States)}"));
}
