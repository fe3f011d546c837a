using Testbed.Devices;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Bench;

internal sealed class NativeRig : SerialBoardRig
{
    public override string Name => "native";

    public override SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted) => wanted;

    public override ISurface Drive(Link link, BoardContext context) => throw new NotImplementedException();

    public override BoardEmulator Emulate(Panel panel, SurfaceSettings settings) => throw new NotImplementedException();
}
