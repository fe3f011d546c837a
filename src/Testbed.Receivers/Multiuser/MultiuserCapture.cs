namespace Testbed.Receivers;

/// <summary>The blocks of one capture, in memory that serves every capture.</summary>
internal sealed class MultiuserCapture(MultiuserShape shape)
{
    private readonly BlockSamples _pilot = new(shape.Antennas, shape.Pilots.Rows), _stages = new(shape.Antennas, shape.StageSymbols, shape.Elements);
    private readonly BlockSamples? _data = shape.DataSymbols > 0 ? new(shape.Antennas, shape.DataSymbols) : null;

    public StageSamples Pilot => _pilot.Stages[0];

    public StageSamples[] Stages => _stages.Stages;

    public StageSamples? Data => _data?.Stages[0];

    /// <summary>Holds the detectors, and the soft and decided symbols, of this capture.</summary>
    public MatrixPool SymbolPool { get; } = new();

    public void Load(ArraySet blocks)
    {
        SymbolPool.Taken = 0;
        shape.Check(blocks);
        Load(blocks, "Yd", _pilot);
        Load(blocks, shape.StagesName, _stages);
        if (_data is not null)
        {
            Load(blocks, "Ydata", _data);
        }
    }

    private static void Load(ArraySet blocks, string name, BlockSamples into)
    {
        if (!double.IsFinite(into.Load(blocks[name].Data)))
        {
            ShapeBinder.RequireFinite(name, blocks[name]);
        }
    }
}
