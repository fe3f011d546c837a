namespace Testbed.Receivers;

/// <summary>An array of antennas × symbols × stages, dealt out to its stages, in memory that serves every capture.</summary>
internal sealed class BlockSamples
{
    private readonly AlignedBuffer _values;
    private readonly int[] _rowStarts;
    private readonly Complex[] _energies;

    public BlockSamples(int antennas, int symbols, int stages = 1)
    {
        // An odd number of cache lines, so that an antenna's samples do not compete for the same places in the cache.
        int width = Lanes.Padded(antennas) | Lanes.Widest;
        _values = new((long)stages * symbols * width);
        _rowStarts = [.. Enumerable.Range(0, symbols * stages).Select(i => ((i % stages * symbols) + (i / stages)) * width)];
        _energies = new Complex[_rowStarts.Length];
        Stages = [.. Enumerable.Range(0, stages).Select(n => new StageSamples(_values, n * symbols, symbols, antennas, width))];
    }

    public StageSamples[] Stages { get; }

    /// <summary>Takes in the samples, and returns their energy.</summary>
    public double Load(ReadOnlySpan<Complex> samples)
    {
        ColumnScatter.Copy(samples, _rowStarts, _values.Span, _energies);
        double energy = 0;
        for (int n = 0; n < Stages.Length; n++)
        {
            double[] symbolEnergy = Stages[n].SymbolEnergy;
            for (int t = 0; t < symbolEnergy.Length; t++)
            {
                symbolEnergy[t] = _energies[(t * Stages.Length) + n].Real;
            }

            energy += Stages[n].Energy = symbolEnergy.Sum();
        }

        return energy;
    }
}
