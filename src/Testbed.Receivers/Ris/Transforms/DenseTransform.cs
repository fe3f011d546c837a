namespace Testbed.Receivers;

/// <summary>Any coefficients, by plain products. A large design is computed again, a few rows at a time, for each product.</summary>
internal sealed class DenseTransform : BlockTransform
{
    private const int BatchRows = 64, StreamedRows = 64;
    private const long MaxHeldEntries = 1 << 21;
    private readonly ScheduleRows _rows;
    private readonly int _chunk, _stride;
    private readonly AlignedBuffer _conjugate, _samples, _part;
    private int _loaded = -1;

    public DenseTransform(ScheduleRows rows, int period)
        : base(period, rows.Elements)
    {
        _rows = rows;
        _stride = RisShape.StrideFor(rows.Elements);
        _chunk = rows.IsDesigned && (long)period * rows.Elements > MaxHeldEntries ? Math.Min(period, StreamedRows) : period;
        _conjugate = new((long)_chunk * _stride);
        _samples = new((long)Batch * period);
        _part = _chunk < period ? new(Batch * _chunk) : _samples;
    }

    public override int Batch => Math.Clamp((1 << 20) / Period, 1, BatchRows);

    public override Span<Complex> Samples(int row) => _samples.Rows(row, Period);

    public override void Analyze(int rows, Span<Complex> columns)
    {
        for (int k = 0; k < Period; k += _chunk)
        {
            var chunk = Load(k);
            RowCombination.Multiply(new LeftFactor(_samples.Span[k..], rows, chunk.Length / _stride, Period, 1, conjugate: true), chunk, columns, _stride, add: k > 0);
        }
    }

    public override ReadOnlySpan<Complex> Synthesize(int rows, ReadOnlySpan<Complex> columns)
    {
        for (int k = 0; k < Period; k += _chunk)
        {
            var chunk = Load(k);
            int count = chunk.Length / _stride;
            _part.Rows(0, count, rows).Clear();
            RowCorrelation.Add(columns[..(rows * _stride)], chunk, _part.Span, _stride);
            for (int row = 0; row < rows && _chunk < Period; row++)
            {
                _part.Rows(row, count).CopyTo(Samples(row)[k..]);
            }
        }

        return _samples.Span;
    }

    public override double[] Powers(double[] weights)
    {
        double[] powers = new double[Elements];
        for (int k = 0; k < Period; k++)
        {
            var row = _rows[k];
            for (int n = 0; n < row.Length; n++)
            {
                powers[n] += weights[k] * row[n].Power();
            }
        }

        return powers;
    }

    private Span<Complex> Load(int first)
    {
        var chunk = _conjugate.Rows(0, _stride, Math.Min(_chunk, Period - first));
        for (int k = 0; k < chunk.Length / _stride && _loaded != first; k++)
        {
            _rows[first + k].CopyTo(chunk[(k * _stride)..]);
            Vectors.Conjugate(chunk.Slice(k * _stride, Elements));
        }

        _loaded = first;
        return chunk;
    }
}
