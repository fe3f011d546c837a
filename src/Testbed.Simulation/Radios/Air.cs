namespace Testbed.Simulation;

/// <summary>A scene with noise. Noise is seeded by the block's index, so a block captured again is the same.</summary>
internal sealed record Air(Scene Scene, double NoiseVariance, SeededRandom Random)
{
    /// <summary>The highest index that has been heard, which tells metrics what has happened in a room.</summary>
    public long Latest { get; private set; } = Room.Undisturbed;

    /// <summary>Each subcarrier's offset from the carrier; null for the carrier alone.</summary>
    public double[]? SubcarriersHz { get; init; }

    /// <summary>The longest delay of a path, where samples are to show it; null takes the channel as flat.</summary>
    public double? EchoSeconds { get; init; }

    /// <summary>The place in the noise of each of the first indices, a permutation; later ones keep their own.</summary>
    public IReadOnlyList<int> NoisePlaces { get; init; } = [];

    public SeededRandom Noise(string label, long index) => Random.Fork(label, index >= 0 && index < NoisePlaces.Count ? NoisePlaces[(int)index] : index);

    public CapturedBlock Hear(SurfaceResponse response, long index, int frame, ComplexMatrix transmit) =>
        AddNoise(Scene.Propagate(response, frame, transmit, index, SubcarriersHz), index);

    /// <summary>The M×L channel without noise.</summary>
    public ComplexMatrix Channel(SurfaceResponse response, long index, int frame) => Scene.Channel(response, frame, Note(index));

    /// <summary>The same at each of some offsets from the carrier.</summary>
    public ComplexMatrix[] Sweep(SurfaceResponse response, long index, int frame, double[] offsetsHz) =>
        Scene.Sweep(response, frame, Note(index), offsetsHz);

    /// <summary>Adds the noise of that block in place.</summary>
    public CapturedBlock AddNoise(CapturedBlock block, long index)
    {
        var noise = Noise("noise", Note(index));
        noise.AddNoise(block.Received.Data, NoiseVariance);
        noise.AddNoise(block.Sensed?.Data, NoiseVariance);
        return block;
    }

    private long Note(long index)
    {
        Latest = Math.Max(Latest, index);
        return index;
    }
}
