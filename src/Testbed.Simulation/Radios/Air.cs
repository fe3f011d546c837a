namespace Testbed.Simulation;

/// <summary>A scene with noise. Noise is seeded by the block's index, so a block captured again is the same.</summary>
internal sealed record Air(Scene Scene, double NoiseVariance, SeededRandom Random)
{
    public CapturedBlock Hear(SurfaceResponse response, long index, int frame, ComplexMatrix transmit) =>
        AddNoise(Scene.Propagate(response, frame, transmit, index), index);

    /// <summary>Adds the noise of that block in place.</summary>
    public CapturedBlock AddNoise(CapturedBlock block, long index)
    {
        var noise = Random.Fork("noise", index);
        noise.AddNoise(block.Received.Data, NoiseVariance);
        noise.AddNoise(block.Sensed?.Data, NoiseVariance);
        return block;
    }
}
