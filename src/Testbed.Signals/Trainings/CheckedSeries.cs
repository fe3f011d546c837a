namespace Testbed.Signals;

/// <summary>A training with known symbols under fresh random patterns spread through it, which its estimate must then predict.</summary>
internal sealed class CheckedSeries : Series
{
    private readonly Training _training;
    private readonly SurfaceInfo _surface;
    private readonly SeededRandom _random;

    // For each block, its number in the training, or the complement of that of the next one for a check.
    private readonly List<int> _inner = [];

    public CheckedSeries(Training training, SurfaceInfo surface, int checks, long seed)
    {
        (_training, _surface, _random) = (training, surface, new SeededRandom(seed));
        var (streams, symbols, amplitude) = training.LikeLastBlock();
        Pilots = Chirps(streams, symbols).Scaled(amplitude);
        for (int block = 0, check = 0; block < training.BlockCount; block++)
        {
            for (; check < checks && (check + 0.5) * training.BlockCount / checks < block + 1; check++)
            {
                _inner.Add(~block);
            }

            _inner.Add(block);
        }
    }

    /// <summary>What a check sends, L×T, but for its phase.</summary>
    public ComplexMatrix Pilots { get; }

    public override int BlockCount => _inner.Count;

    public override IReadOnlyList<SymbolLayout> Symbols => _training.Symbols;

    public bool IsCheck(int block) => _inner[block] < 0;

    // A check keeps its neighbour's scattering matrix and power split, which the estimate may depend on.
    public override SurfacePattern Pattern(int block) => IsCheck(block) && _random.Fork("check", block) is var random
        ? _training.Pattern(~_inner[block]) with { States = _surface.RandomStates(random) }
        : _training.Pattern(_inner[block]);

    public override int Frame(int block) => _training.Frame(IsCheck(block) ? ~_inner[block] : _inner[block]);

    // Under one fixed symbol, a DC offset or the image of an IQ imbalance would pass for channel.
    public override ComplexMatrix Transmit(int block, ArraySet symbols) =>
        IsCheck(block) ? Pilots.Scaled(_random.Fork("phase", block).Phasor()) : _training.Transmit(_inner[block], symbols);
}
