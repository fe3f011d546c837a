namespace Testbed.Bench;

/// <summary>The Open Source RIS, which has one form whatever the experiment wants.</summary>
internal sealed class OpenSourceRisRig : SerialBoardRig
{
    public override string Name => OpenSourceRisSurface.DriverName;

    public override SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted) => OpenSourceRisSurface.Nominal;

    public override ISurface Drive(Link link, BoardContext context) => new OpenSourceRisSurface(link, context.Settings.Verify, context.Logger);

    public override BoardEmulator Emulate(Panel panel, SurfaceSettings settings) => new OpenSourceRisEmulator(panel);

    protected override int WireBytes(SurfaceSettings settings, SurfaceInfo board)
    {
        const int Set = 68 + 4, ReadBack = 9 + 68, Supply = 6 + 9;
        return Set + (settings.Verify ? 2 * ReadBack : Supply);
    }
}
