namespace Testbed.Bench;

/// <summary>
/// A board behind the program in surface.command, or behind one that listens at its port. Only the program knows its
/// shape.
/// </summary>
internal sealed class ProcessRig : BoardRig
{
    public override string Name => ProcessSession.DriverName;

    public override bool IsEmulated(SurfaceSettings settings) => false;

    public override string? NamedDevice(SurfaceSettings settings) => settings.Command is null ? null : "surface.command";

    public override SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted) => wanted;

    public override ISurface Create(BoardContext context) =>
        new ProcessSurface(
            new ProcessSession(
                "surface", context.Settings.Command, context.Settings.Port, context.Settings.Process, context.Logger));
}
