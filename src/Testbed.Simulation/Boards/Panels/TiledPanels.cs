namespace Testbed.Simulation;

/// <summary>The panels of several emulated boards, as the air meets them.</summary>
internal sealed class TiledPanels(IReadOnlyList<Panel> panels, TileLayout layout) : IEmulatedSurface
{
    public SurfaceResponse Response() => layout.Join(board => panels[board].Response());

    public void Sense(ComplexMatrix samples) => throw new InvalidOperationException("Tiles are passive, so their response has no combiner to sense with.");
}
