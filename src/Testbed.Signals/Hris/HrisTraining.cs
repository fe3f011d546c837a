using System.Numerics;

namespace Testbed.Signals;

/// <summary>K blocks over a hybrid surface: Ys_k = Φ_k·G·W_k·Xᵀ is sensed, and Y_k = H·diag(S_k)·G·W_k·Xᵀ is received.</summary>
internal sealed class HrisTraining : Training
{
    private readonly HrisLayout _layout;
    private readonly SurfaceInfo _surface;
    private readonly SurfacePattern[] _patterns;
    private readonly ComplexMatrix[] _codes;
    private readonly ArraySet _schedule = new();

    public HrisTraining(HrisLayout layout, SurfaceInfo surface)
    {
        (_layout, _surface) = (layout, surface);
        var random = new SeededRandom(layout.Seed);
        _patterns = [.. Enumerable.Range(0, BlockCount).Select(k => DesignPattern(k, random.Fork("pattern", k)))];
        _codes = [.. Enumerable.Range(0, BlockCount).Select(k => DesignCode(k, random.Fork("code", k)))];
        Symbols = [SymbolLayout.WithPilotRow(layout.SymbolsPerBlock, layout.Streams) with { Pilots = layout.SinglePilot ? 1 : layout.Streams }];

        SurfaceResponse[] applied = [.. _patterns.Select(pattern => SurfaceResponse.Of(pattern, surface.Table))];
        _schedule["S"] = new ComplexArray([.. applied.SelectMany(response => response.Reflection)], BlockCount, surface.Elements);
        _schedule["Phi"] = Stack([.. applied.Select(response => response.Combiner!)]);
        _schedule["W"] = layout.Coding == HrisCoding.Tstc
            ? Stack(_codes)
            : ComplexMatrix.Create(BlockCount, layout.Streams, (k, l) => _codes[k][l, l]).AsArray();
    }

    public override int BlockCount => _layout.Blocks;

    public override IReadOnlyList<SymbolLayout> Symbols { get; }

    public override SurfacePattern Pattern(int block) => _patterns[block];

    public override ComplexMatrix Transmit(int block, ArraySet symbols) => _codes[block].TimesTranspose(symbols["X"].AsMatrix());

    public override ArraySet Assemble(IReadOnlyList<CapturedBlock> captures) => new ArraySet
    {
        ["Y"] = Stack([.. captures.Select(capture => capture.Received)]),
        ["Ys"] = Stack([.. captures.Select(capture => capture.Sensed ?? throw new DeviceFaultException(
            "The capture holds nothing from the surface's sensing chains.", "Use a radio that records them, or the model 'ris'."))]),
    }.With(_schedule);

    private SurfacePattern DesignPattern(int block, SeededRandom random)
    {
        int elements = _surface.Elements, chains = _surface.SensingChains;
        bool drawn = _layout.Design == HrisDesign.Random;
        int[] states = new int[elements], combiner = [.. Enumerable.Repeat(SurfacePattern.Off, chains * elements)];
        for (int n = 0; n < elements; n++)
        {
            states[n] = _surface.Table.Nearest(n, drawn ? random.Phasor() : Phases.Root(-(long)n * block, BlockCount));
            if (_layout.Connectivity == SensingConnectivity.Full)
            {
                for (int c = 0; c < chains; c++)
                {
                    Connect(c, n, Phases.Root(-n * (((long)c * BlockCount) + block), BlockCount * chains));
                }
            }
            else
            {
                // Masking the full design would leave a chain's elements less than one DFT bin apart.
                int chain = (int)((long)n * chains / elements), first = (int)((((long)chain * elements) + chains - 1) / chains);
                Connect(chain, n, Phases.Root(-(long)(n - first) * block, BlockCount));
            }
        }

        return new SurfacePattern(states) { Combiner = combiner, PowerSplit = _layout.PowerSplit };

        void Connect(int chain, int element, Complex phase) =>
            combiner[(chain * elements) + element] = Phases.NearestRoot(drawn ? random.Phasor() : phase, SurfacePattern.CombinerPhases);
    }

    private ComplexMatrix DesignCode(int block, SeededRandom random)
    {
        int antennas = _layout.TransmitAntennas, streamSpacing = Math.Max(1, BlockCount / _layout.Streams);
        return _layout.Coding == HrisCoding.Tstc
            ? ComplexMatrix.Create(antennas, _layout.Streams, (l, r) => Entry(l + (antennas * r), ((long)r * streamSpacing) + (l * Math.Max(1, streamSpacing / antennas))) / Math.Sqrt(antennas))
            : ComplexMatrix.Create(antennas, antennas, (l, r) => l == r ? Entry(l, (long)l * streamSpacing) : 0);

        Complex Entry(int hadamardColumn, long dftColumn) => _layout.Design switch
        {
            HrisDesign.Paper => 1 - (2 * (BitOperations.PopCount((uint)(block & hadamardColumn)) & 1)),
            HrisDesign.Dft => Phases.Root(-dftColumn * block, BlockCount),
            _ => random.Phasor(),
        };
    }
}
