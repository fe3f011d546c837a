namespace Testbed.Receivers;

/// <summary>
/// Least squares for an unstructured cascaded channel: solves (ΨᴴΨ ∘ R)·columns = matched, where the L×L
/// matrix R says how the streams overlap, which is XᴴX for a filter matched to X.
/// </summary>
internal sealed class Unmixer(RisShape shape, ScheduleOperator schedule) : IGramOperator
{
    private readonly int _size = shape.Rows * shape.Stride;
    private readonly ConjugateGradients _solver = new(shape.Rows * shape.Stride);
    private readonly AlignedBuffer _channels = new((long)shape.Rows * shape.Length), _mixed = new((long)shape.Rows * shape.Length);
    private readonly Complex[] _inverse = new Complex[shape.Rows * shape.Stride], _overlap = new Complex[shape.Streams * shape.Streams];

    private int MaxSteps => 200 + (8 * shape.Streams * shape.Stride);

    public void SetOverlap(ReadOnlySpan<Complex> overlap)
    {
        overlap.CopyTo(_overlap);
        Complex[] weights = schedule.Weights.Data;
        for (int i = 0; i < _size; i++)
        {
            int stream = i / shape.Stride % shape.Streams;
            _inverse[i] = weights[i % weights.Length].Real * overlap[stream * (shape.Streams + 1)].Real is > 0 and var diagonal ? 1 / diagonal : 0;
        }
    }

    public void SetSymbols(ReadOnlySpan<Complex> x)
    {
        RowCombination.Multiply(LeftFactor.AdjointOf(x, shape.Symbols, shape.Streams), x, _overlap, shape.Streams);
        SetOverlap(_overlap);
    }

    /// <summary>Returns whether the residual's energy fell to that share.</summary>
    public bool Solve(ReadOnlySpan<Complex> matched, Span<Complex> columns, double tolerance)
    {
        if (schedule.IsOrthogonal)
        {
            Vectors.Multiply(matched, _inverse, columns);
            return true;
        }

        return _solver.Solve(this, _inverse, matched, columns, tolerance, MaxSteps).Converged;
    }

    /// <summary>The squared error of the cascaded channel at unit noise; infinite when the solution is not unique.</summary>
    public double ErrorGain()
    {
        if (schedule.IsOrthogonal)
        {
            return _inverse.Where((_, i) => i % shape.Stride < shape.Elements).Sum(inverse => inverse.Real);
        }

        Complex[] solution = new Complex[_size], probe = new Complex[_size];
        return TraceProbe.Estimate(shape.Rows, shape.Elements, probe, TraceProbe.Quick, tolerance => _solver.Solve(this, _inverse, probe, solution, tolerance, MaxSteps, TraceProbe.Ceiling));
    }

    public void Apply(ReadOnlySpan<Complex> vector, Span<Complex> product)
    {
        int streams = shape.Streams, length = shape.Length;
        schedule.Synthesize(vector, _channels.Span);
        for (int row = 0; row < shape.Rows; row += streams)
        {
            RowCombination.Multiply(LeftFactor.Of(_overlap, streams, streams), _channels.Rows(row, length, streams), _mixed.Rows(row, length, streams), length);
        }

        schedule.Analyze(_mixed.Span, product);
    }
}
