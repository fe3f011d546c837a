namespace Testbed.Signals;

/// <summary>The RIS measurement: K1 blocks with the surface off, if any, and then the schedule.</summary>
internal sealed class RisTraining(Schedule schedule, int symbolsPerBlock, int offBlocks = 0) : Training
{
    private readonly ComplexMatrix _offCode = ScheduleDesign.DftCode(offBlocks, schedule.Code.Columns);

    public Schedule Schedule => schedule;

    /// <summary>Whether the channel may differ in each block with the surface off; the schedule is then frame 0.</summary>
    public bool OffBlocksAreFrames { get; init; }

    public override int BlockCount => offBlocks + schedule.Blocks;

    public override IReadOnlyList<SymbolLayout> Symbols { get; } = [SymbolLayout.WithPilotRow(symbolsPerBlock, schedule.Code.Columns)];

    public override SurfacePattern Pattern(int block) =>
        block < offBlocks ? SurfacePattern.Filled(schedule.Surface.Elements, SurfacePattern.Off) : schedule.Pattern(block - offBlocks);

    public override int Frame(int block) => OffBlocksAreFrames && block < offBlocks ? block + 1 : 0;

    public override ComplexMatrix Transmit(int block, ArraySet symbols) =>
        Coded(block < offBlocks ? _offCode.Row(block) : schedule.Code.Row(block - offBlocks), symbols["X"]);

    public override ArraySet Assemble(IReadOnlyList<CapturedBlock> captures)
    {
        var blocks = new ArraySet { ["Y"] = Stack([.. captures.Skip(offBlocks).Select(c => c.Received)]) };
        ScheduleDescription.Store(schedule, blocks, "S");
        RememberedTable.Store(schedule, blocks);
        blocks["W"] = schedule.Code.AsArray();
        if (offBlocks > 0)
        {
            blocks["Yd"] = Stack([.. captures.Take(offBlocks).Select(c => c.Received)]);
            blocks["Wd"] = _offCode.AsArray();
        }

        return blocks;
    }
}
