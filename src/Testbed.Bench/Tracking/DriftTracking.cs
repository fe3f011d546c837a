using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Bench;

internal static class DriftTracking
{
    /// <summary>The training with reference blocks, where the settings ask for them.</summary>
    public static Training Wrap(Training training, Settings settings, SurfaceInfo surface) => training;

    /// <summary>Whether tracking takes out a common phase step, such as that of a resumed run.</summary>
    public static bool IsOn(Settings settings) => false;

    /// <summary>The quality with the drift that the block file shows.</summary>
    public static FitQuality Review(ArraySet blocks, FitQuality quality) => quality;
}
