namespace Testbed.Receivers;

/// <summary>The rank and conditioning of a block-diagonal Gram matrix, block by block.</summary>
internal sealed class ClusterSpectrum
{
    // A block this far below the strongest holds only rounding error.
    private const double Floor = 1e-11;
    private readonly (GramSpectrum Spectrum, double Level)[] _blocks;

    private ClusterSpectrum(IEnumerable<ComplexMatrix> blocks)
    {
        var levelled = blocks.Select(gram => (Gram: gram, Level: gram.RealDiagonal().Max())).ToArray();
        double floor = Floor * levelled.Max(block => block.Level);
        _blocks = [.. levelled.Where(block => block.Level > floor).Select(block => (new GramSpectrum(block.Gram), block.Level))];
    }

    public int Rank => _blocks.Sum(block => block.Spectrum.Rank);

    public static ClusterSpectrum Of(IEnumerable<ComplexMatrix> blocks) => new(blocks);

    /// <summary>The worst block's condition number, counted from the level of the strongest block.</summary>
    public double ConditionNumber()
    {
        double top = _blocks.Select(block => block.Level).DefaultIfEmpty().Max();
        return _blocks.Select(block => (block.Spectrum.ConditionNumber() ?? 1 / Math.Sqrt(Floor)) * Math.Sqrt(top / block.Level)).DefaultIfEmpty(1).Max();
    }
}
