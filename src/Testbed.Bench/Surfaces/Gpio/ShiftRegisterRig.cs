using Testbed.Devices;
using Testbed.Signals;

namespace Testbed.Bench;

internal sealed class ShiftRegisterRig : BoardRig
{
    public override string Name => "shift-register";

    public override SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted) => wanted;

    public override ISurface Create(BoardContext context) => throw new NotImplementedException();
}
