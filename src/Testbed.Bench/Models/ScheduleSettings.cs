using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Bench;

/// <summary>The patterns and the code that are played.</summary>
internal sealed record ScheduleSettings
{
    /// <summary>The design; auto takes the file, if there is one, or the best that the board can play in the given number of blocks.</summary>
    public ScheduleKind Kind { get; init; }

    /// <summary>A pattern list, or an .npz or .mat file with S or states and, if wanted, W.</summary>
    [FilePath]
    public string? Path { get; init; }

    /// <summary>The seed of a random schedule.</summary>
    public long Seed { get; init; } = 1;

    /// <param name="surface">What the surface can do.</param>
    /// <param name="streams">L.</param>
    /// <param name="blocks">K; null takes the least.</param>
    /// <param name="staticPath">Whether to leave room for a static path.</param>
    /// <param name="boards">How a pattern list with a word for each board maps to the surface.</param>
    public Schedule Design(SurfaceInfo surface, int streams, int? blocks, bool staticPath, SurfaceSettings? boards = null)
    {
        var request = new ScheduleRequest(streams) { Kind = Kind, Blocks = blocks, StaticPath = staticPath, Seed = Seed };
        return (Kind, Path) switch
        {
            (ScheduleKind.File, null) => throw new BadInputException("schedule.kind is file, but no file is named.", "Set schedule.path."),
            (_, null) => ScheduleDesign.For(surface, request),
            (ScheduleKind.Auto or ScheduleKind.File, _) => ScheduleFile.Read(Path, surface, request, boards),
            _ => throw new BadInputException("schedule.path names a file, but schedule.kind asks for a design.", "Leave one of them out."),
        };
    }
}
