namespace Testbed.Signals;

/// <summary>
/// Any series with reference blocks among its own: at both ends of each frame and evenly in between. They repeat one
/// pattern and one signal, so what changes from one to the next is drift or movement, which a <see cref="Timeline"/> judges.
/// </summary>
internal sealed class TrackedSeries : Series
{
    // For each block, its number in the inner series, or the complement of a neighbour's for a reference.
    private readonly List<int> _inner = [];

    public TrackedSeries(Series inner, References references)
    {
        (Inner, References) = (inner, references);
        ReferencePattern = inner.Whole.Pattern(inner.Whole.BlockCount - 1) with { States = references.States };
        var (streams, symbols, amplitude) = inner.Whole.LikeLastBlock();
        ReferenceSignal = ComplexMatrix.Create(streams, symbols, (l, t) => amplitude * Phases.Root((long)l * t, symbols));
        Interleave([.. Enumerable.Range(0, inner.BlockCount)]);
    }

    /// <summary>Some of the inner blocks of another tracked series, between the same references.</summary>
    public TrackedSeries(TrackedSeries whole, int[] blocks)
    {
        (Inner, References, ReferencePattern, ReferenceSignal) = (whole.Inner, whole.References, whole.ReferencePattern, whole.ReferenceSignal);
        Interleave(blocks);
    }

    public Series Inner { get; }

    public References References { get; }

    public SurfacePattern ReferencePattern { get; }

    /// <summary>The reference pattern turned by half a cycle: the switch between the two is the easiest to hear.</summary>
    public SurfacePattern OppositePattern => ReferencePattern with { States = References.Opposite };

    /// <summary>What a reference block sends, L×T.</summary>
    public ComplexMatrix ReferenceSignal { get; }

    public override int BlockCount => _inner.Count;

    public override IReadOnlyList<SymbolLayout> Symbols => Inner.Symbols;

    public bool IsReference(int block) => _inner[block] < 0;

    /// <summary>The number of a block in the inner series; negative for a reference.</summary>
    public int InnerBlock(int block) => _inner[block];

    public override SurfacePattern Pattern(int block) => IsReference(block) ? ReferencePattern : Inner.Pattern(_inner[block]);

    public override int Frame(int block) => Inner.Frame(IsReference(block) ? ~_inner[block] : _inner[block]);

    public override ComplexMatrix Transmit(int block, ArraySet symbols) => IsReference(block) ? ReferenceSignal : Inner.Transmit(_inner[block], symbols);

    private void Interleave(int[] blocks)
    {
        for (int first = 0, end = 0; first < blocks.Length; first = end)
        {
            while (end < blocks.Length && Inner.Frame(blocks[end]) == Inner.Frame(blocks[first]))
            {
                end++;
            }

            int count = end - first, groups = (count + References.Every - 1) / References.Every;
            for (int group = 0, next = 0; group <= groups; group++)
            {
                for (; next < (long)count * group / groups; next++)
                {
                    _inner.Add(blocks[first + next]);
                }

                _inner.Add(~blocks[first]);
            }
        }
    }
}
