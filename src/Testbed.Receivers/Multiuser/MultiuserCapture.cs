using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>The blocks of one capture, in memory that serves every capture.</summary>
internal sealed class MultiuserCapture(MultiuserShape shape)
{
    // So many antennas' samples stay in the first cache while they are dealt out to the stages.
    private const int Tile = 4;

    public StageSamples Pilot { get; } = new(shape.Pilots.Rows, shape.Antennas);

    public StageSamples[] Stages { get; } = [.. Enumerable.Range(0, shape.Elements).Select(_ => new StageSamples(shape.StageSymbols, shape.Antennas))];

    public StageSamples? Data { get; } = shape.DataSymbols > 0 ? new(shape.DataSymbols, shape.Antennas) : null;

    /// <summary>Holds the soft and decided symbols of this capture.</summary>
    public MatrixPool SymbolPool { get; } = new();

    /// <summary>Room for the channel that the stages are detected with.</summary>
    public AlignedBuffer ChannelRoom { get; } = new((long)shape.Users * shape.Antennas);

    public void Load(ArraySet blocks)
    {
        SymbolPool.Taken = 0;
        shape.Check(blocks);
        Load(blocks, "Yd", [Pilot]);
        Load(blocks, shape.StagesName, Stages);
        if (Data is not null)
        {
            Load(blocks, "Ydata", [Data]);
        }
    }

    private void Load(ArraySet blocks, string name, ReadOnlySpan<StageSamples> into)
    {
        ReadOnlySpan<Complex> y = blocks[name].Data;
        int antennas = shape.Antennas, stride = y.Length / antennas;
        for (int first = 0; first < antennas; first += Tile)
        {
            for (int n = 0; n < into.Length; n++)
            {
                Transposition.Gather(y[((first * stride) + n)..], into.Length, stride, into[n].Values[first..], into[n].Symbols, Math.Min(Tile, antennas - first), antennas);
            }
        }

        double energy = 0;
        foreach (var block in into)
        {
            energy += block.Measure().Energy;
        }

        if (!double.IsFinite(energy))
        {
            ShapeBinder.RequireFinite(name, blocks[name]);
        }
    }
}
