using Microsoft.Extensions.Logging;
using Testbed.Devices;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Bench;

/// <summary>An open surface: the driver and, on a simulated bench, the emulator at the other end of its wire.</summary>
internal sealed class SurfaceRig : IDisposable
{
    public required ISurface Surface { get; init; }

    /// <summary>What the board says it is, with the state table of the settings.</summary>
    public required SurfaceInfo Info { get; init; }

    /// <summary>The emulated board as the air meets it; null for a real board.</summary>
    public IEmulatedSurface? Emulated { get; init; }

    /// <summary>Each board's panel and emulator, for tests.</summary>
    public IReadOnlyList<BoardContext> Boards { get; init; } = [];

    /// <summary>The surface that these settings describe, without touching a device.</summary>
    /// <param name="settings">The surface's settings.</param>
    /// <param name="wanted">What the experiment needs; an emulator takes this form where its driver allows.</param>
    public static SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted) => new BoardPlan(settings, wanted).Info;

    /// <summary>What the emulated board would do to a wave under each pattern, flaws included, without the wire.</summary>
    public static Func<SurfacePattern, SurfaceResponse> Physics(SurfaceSettings settings, SurfaceInfo wanted, long seed) =>
        new BoardPlan(settings, wanted).Physics(seed).Response;

    public static SurfaceRig Open(SurfaceSettings settings, SurfaceInfo wanted, long seed, ILogger logger, CancellationToken cancellation)
    {
        var plan = new BoardPlan(settings, wanted);
        var context = plan.Context(seed, logger);
        try
        {
            var surface = plan.Rig.Create(context);
            context.Owned.Insert(0, surface);
            return new SurfaceRig { Surface = surface, Info = plan.Believe(surface.Open(cancellation)), Emulated = context.Panel, Boards = [context] };
        }
        catch
        {
            context.Owned.ForEach(part => part.Dispose());
            throw;
        }
    }

    public void Dispose() => Boards[0].Owned.ForEach(part => part.Dispose());
}
