using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Bench;

internal sealed class RisModel : MeasurementModel
{
    public override string Name => "ris";

    public override Training Design(Settings settings, SurfaceInfo surface) => throw new NotImplementedException();

    public override Scene DrawScene(Settings settings, SurfaceInfo surface, SeededRandom random) => throw new NotImplementedException();

    public override ArraySet Truth(Settings settings, Scene scene, Training training) => throw new NotImplementedException();
}
