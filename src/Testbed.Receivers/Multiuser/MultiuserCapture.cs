using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>One block's samples as symbols × antennas, so that Y = X·Q for a channel Q of users × antennas.</summary>
internal sealed class StageSamples(ComplexMatrix samples)
{
    public ComplexMatrix Samples => samples;

    public double[] SymbolEnergy { get; } = new double[samples.Rows];

    public double Energy { get; private set; }

    /// <summary>Takes the energies of the samples as they now are.</summary>
    public StageSamples Measure()
    {
        Energy = 0;
        for (int t = 0; t < samples.Rows; t++)
        {
            Energy += SymbolEnergy[t] = Vectors.Energy(samples.Row(t));
        }

        return this;
    }
}

/// <summary>The blocks of one capture, in memory that serves every capture.</summary>
internal sealed class MultiuserCapture(MultiuserShape shape)
{
    // So many antennas' samples stay in the first cache while they are dealt out to the stages.
    private const int Tile = 4;

    public StageSamples Pilot { get; } = new(new(shape.Pilots.Rows, shape.Antennas));

    public StageSamples[] Stages { get; } = [.. Enumerable.Range(0, shape.Elements).Select(_ => new StageSamples(new(shape.StageSymbols, shape.Antennas)))];

    public StageSamples? Data { get; } = shape.DataSymbols > 0 ? new(new(shape.DataSymbols, shape.Antennas)) : null;

    public void Load(ArraySet blocks)
    {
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
                Transposition.Gather(y[((first * stride) + n)..], into.Length, stride, into[n].Samples.Data.AsSpan(first), into[n].Samples.Rows, Math.Min(Tile, antennas - first), antennas);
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
