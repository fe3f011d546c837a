namespace Testbed.Receivers;

/// <summary>The rows of S, from a matrix or computed on demand from a design.</summary>
internal sealed class ScheduleRows
{
    // A design has no exceptions, so this many of its rows show its structure.
    private const int SampledRows = 48;
    private readonly ComplexMatrix? _matrix;
    private readonly Schedule? _design;

    public ScheduleRows(ComplexMatrix matrix) => (_matrix, Count, Elements) = (matrix, matrix.Rows, matrix.Columns);

    public ScheduleRows(Schedule design) => (_design, Count, Elements) = (design, design.Blocks, design.Surface.Elements);

    public int Count { get; }

    public int Elements { get; }

    public bool IsDesigned => _design is not null;

    public ReadOnlySpan<Complex> this[int block]
    {
        get
        {
            if (_matrix is not null)
            {
                return _matrix.Row(block);
            }

            var row = new Complex[Elements];
            _design!.WriteCoefficients(block, row);
            return row;
        }
    }

    /// <summary>The rows, of the first <paramref name="count"/>, on which a structure must be checked.</summary>
    public IEnumerable<int> Witnesses(int count)
    {
        var random = new SeededRandom(0);
        return IsDesigned && count > SampledRows ? Enumerable.Range(0, SampledRows).Select(_ => random.Next(count)) : Enumerable.Range(0, count);
    }

    /// <summary>The least divisor of K after which the patterns repeat.</summary>
    public int Period()
    {
        for (int period = 1; period <= Count / 2; period++)
        {
            if (Count % period == 0 && Same(period, 0) && Same(Count - 1, period - 1) && Witnesses(Count - period).All(k => Same(k, k + period)))
            {
                return period;
            }
        }

        return Count;
    }

    private bool Same(int a, int b) => this[a].SequenceEqual(this[b]);
}
