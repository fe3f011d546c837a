using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Numerics;
using Testbed.Simulation;

namespace Testbed.Bench;

/// <summary>A device that <c>emulate</c> can serve to other programs.</summary>
/// <param name="Driver">The name of its driver.</param>
/// <param name="Serve">Starts it behind a connector.</param>
/// <param name="OnTcp">Whether the real one is on a network, so that TCP is the default.</param>
internal sealed record Emulation(string Driver, Func<Settings, BoardConnector, BoardHost> Serve, bool OnTcp = false)
{
    private static readonly Emulation[] All =
    [
        .. BoardRig.Names.Where(name => BoardRig.Named(name) is SerialBoardRig).Select(name => new Emulation(name, (settings, connector) => ServeBoard(name, settings, connector))),
    ];

    public static IEnumerable<string> Names => All.Select(emulation => emulation.Driver);

    public static Emulation Named(string driver) =>
        Array.Find(All, emulation => emulation.Driver.Equals(driver, StringComparison.OrdinalIgnoreCase)) ?? throw Spelling.Unknown("driver to serve on a port", driver, Names);

    // One board of the surface: tiles take an emulator each.
    private static BoardHost ServeBoard(string driver, Settings settings, BoardConnector connector)
    {
        var surface = settings.Surface with { Driver = driver, Port = null, Tiles = [.. settings.Surface.Tiles.Select(tile => tile with { Port = null })] };
        var board = new SurfacePlan(surface, MeasurementModel.Named(settings.Model).WantedSurface(settings)).Boards[0];
        return ((SerialBoardRig)board.Rig).Serve(board.Context(settings.Seed, NullLogger.Instance), connector);
    }
}
