using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Bench;

/// <summary>A training whose every block holds all frequencies of a sweep, as F·M rows; Y[M,…] becomes Yf[F,M,…].</summary>
internal sealed class SweptTraining : Training
{
    private readonly Training _inner;
    private readonly IReadOnlyList<double> _frequenciesHz;
    private readonly int _antennas;

    public SweptTraining(Training inner, IReadOnlyList<double> frequenciesHz, int antennas)
    {
        (_inner, _frequenciesHz, _antennas) = (inner, frequenciesHz, antennas);
        long samples = (long)inner.BlockCount * frequenciesHz.Count * antennas;
        if (samples > ExperimentDesign.MaxSamples)
        {
            throw new BadInputException($"The sweeps would hold {samples:N0} samples, and the limit is {ExperimentDesign.MaxSamples:N0}.", "Use fewer radio.scpi.points, parameters or blocks.");
        }
    }

    /// <summary>The training of one frequency.</summary>
    public Training Inner => _inner;

    public override int BlockCount => _inner.BlockCount;

    public override IReadOnlyList<SymbolLayout> Symbols => _inner.Symbols;

    public override SurfacePattern Pattern(int block) => _inner.Pattern(block);

    public override int Frame(int block) => _inner.Frame(block);

    public override ComplexMatrix Transmit(int block, ArraySet symbols) => _inner.Transmit(block, symbols);

    public override ArraySet Assemble(IReadOnlyList<CapturedBlock> captures)
    {
        if (captures.Any(capture => capture.Received.Rows != _frequenciesHz.Count * _antennas))
        {
            throw new BadInputException(
                $"The blocks are not all sweeps of {_frequenciesHz.Count} frequencies.",
                "Resume a run with the sweep that it began with. For a Monte Carlo, use the simulated radio with knownSymbols.");
        }

        var blocks = _inner.Assemble(captures);
        foreach (var (single, swept) in SweptDecoding.Received.Where(names => blocks.Contains(names.Single)))
        {
            blocks[swept] = blocks[single].Reshape([_frequenciesHz.Count, _antennas, .. blocks[single].Shape.Skip(1)]);
            blocks.Remove(single);
        }

        blocks[SweptDecoding.Frequency] = ComplexArray.FromReal(_frequenciesHz);
        return blocks;
    }
}
