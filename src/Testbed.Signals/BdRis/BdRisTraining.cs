namespace Testbed.Signals;

/// <summary>
/// The BD-RIS measurement: in each of I frames, the schedule is played once under each fixed scattering matrix,
/// so that a block arrives as H·blockdiag(S0)·diag(P_k)·G_i·diag(W_k)·Xᵀ.
/// </summary>
internal sealed class BdRisTraining : Training
{
    private readonly Schedule _schedule;
    private readonly int _frames;

    public BdRisTraining(Schedule schedule, IEnumerable<ComplexMatrix> scattering, int symbolsPerBlock, int frames)
    {
        (_schedule, _frames) = (schedule, frames);
        Scattering = [.. scattering.Select(s0 => new SurfacePattern([]) { Scattering = s0 }.Scattering!)];
        Symbols = [SymbolLayout.WithPilotRow(symbolsPerBlock, schedule.Code.Columns)];
    }

    /// <summary>Each S0, rounded as the board applies it.</summary>
    public IReadOnlyList<ComplexMatrix> Scattering { get; }

    public override int BlockCount => _frames * Scattering.Count * _schedule.Blocks;

    public override IReadOnlyList<SymbolLayout> Symbols { get; }

    public override SurfacePattern Pattern(int block)
    {
        var s0 = Scattering[block / _schedule.Blocks % Scattering.Count];

        // A surface without connections need not know of scattering matrices.
        return _schedule.Pattern(block % _schedule.Blocks) with { Scattering = s0.Data is [{ Real: 1, Imaginary: 0 }] ? null : s0 };
    }

    public override int Frame(int block) => block / (_schedule.Blocks * Scattering.Count);

    public override ComplexMatrix Transmit(int block, ArraySet symbols) => Coded(_schedule.Code.Row(block % _schedule.Blocks), symbols["X"]);

    public override ArraySet Assemble(IReadOnlyList<CapturedBlock> captures)
    {
        var all = Stack([.. captures.Select(capture => capture.Received)]);
        var y = all.Reshape(all.Shape[0], all.Shape[1], _frames, Scattering.Count, _schedule.Blocks).Permute(0, 1, 4, 2, 3);
        bool several = Scattering.Count > 1;
        var blocks = new ArraySet { ["Y"] = several ? y : y.Reshape([.. y.Shape.Take(4)]) };
        ScheduleDescription.Store(_schedule, blocks, "P");
        blocks["W"] = _schedule.Code.AsArray();
        blocks["S0"] = several ? Stack(Scattering) : Scattering[0].AsArray();
        return blocks;
    }
}
