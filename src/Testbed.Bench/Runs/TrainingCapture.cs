using Testbed.Signals;

namespace Testbed.Bench;

/// <summary>The order in which a training's blocks are captured.</summary>
internal static class TrainingCapture
{
    /// <summary>The blocks that follow those already stored, in order. A block is final once it is yielded.</summary>
    public static IEnumerable<CapturedBlock> Blocks(Rig rig, IReadOnlyList<CapturedBlock> stored) =>
        Enumerable.Range(stored.Count, rig.Design.Training.BlockCount - stored.Count).Select(rig.Capture);
}
