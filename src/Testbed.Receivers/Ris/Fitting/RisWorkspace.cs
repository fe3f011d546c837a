using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>A capture, the fit in hand, and the memory that fitting needs, for one form of the schedule.</summary>
internal sealed class RisWorkspace
{
    private readonly AlignedBuffer _matched, _columns, _inverseRoots;
    private readonly BatchedRankOne _rankOne;
    private readonly double[] _meanWeights;

    public RisWorkspace(RisShape shape, ScheduleOperator schedule)
    {
        (Shape, Schedule) = (shape, schedule);
        Capture = new RisCapture(shape, schedule);
        Factors = new RisFactors(shape);
        (_matched, _columns) = (new((long)shape.Rows * shape.Stride), new((long)shape.Rows * shape.Stride));
        _rankOne = new BatchedRankOne(shape.Antennas, shape.Frames * shape.Streams, shape.Stride);
        _meanWeights = [.. Enumerable.Range(0, shape.Streams).Select(l => schedule.Weights.Row(l)[..shape.Elements].ToArray().Average(weight => weight.Real))];
        _inverseRoots = new(shape.Streams * shape.Stride);
        for (int i = 0; i < _inverseRoots.Length; i++)
        {
            _inverseRoots.Span[i] = i % shape.Stride < shape.Elements && schedule.Weights.Data[i].Real is > 0 and var weight ? 1 / Math.Sqrt(weight) : 0;
        }
    }

    public RisShape Shape { get; }

    public ScheduleOperator Schedule { get; }

    public RisCapture Capture { get; }

    public RisFactors Factors { get; }

    /// <summary>The matched filter's output, as rows of columns.</summary>
    public Span<Complex> Matched => _matched.Span;

    /// <summary>The fitted channel, as rows of columns.</summary>
    public Span<Complex> Columns => _columns.Span;

    /// <summary>The model around the fit in hand; only iterative fits need it.</summary>
    public RisLinearization Linearization => field ??= new RisLinearization(this);

    /// <summary>Least squares without the rank-one structure; only some fits need it.</summary>
    public Unmixer Unmixer => field ??= new Unmixer(Shape, Schedule);

    /// <summary>The mean squared norm of one stream's columns of Ψ.</summary>
    public double MeanWeight(int stream) => _meanWeights[stream];

    public void Match() => Capture.Match(Factors.X, Matched);

    /// <summary>Divides one group of rows of matched-filter output by the weights.</summary>
    public void Unweight(Span<Complex> group)
    {
        for (int l = 0; l < Shape.Streams; l++)
        {
            var row = group.Slice(l * Shape.Stride, Shape.Stride);
            Complex path = Schedule.HasStatic ? row[Shape.Elements] / Schedule.Weights[l, Shape.Elements].Real : 0;
            Vectors.Multiply(row, _inverseRoots.Rows(l, Shape.Stride), row);
            Vectors.Multiply(row, _inverseRoots.Rows(l, Shape.Stride), row);
            row[Shape.Elements] = path;
        }
    }

    /// <summary>
    /// Sets H, G, the static path and <see cref="Columns"/> from <see cref="Matched"/>, by one weighted rank-one fit
    /// an element. For an orthogonal schedule and columns of X with unit norm, this is the least-squares fit.
    /// </summary>
    public void FitChannels()
    {
        int group = _inverseRoots.Length;
        Span<Complex> matched = Matched, columns = Columns, g = Factors.G, path = Factors.Static;
        for (int at = 0; at < matched.Length; at += group)
        {
            Vectors.Multiply(_inverseRoots.Span, matched[at..], columns[at..]);
        }

        _rankOne.Fit(columns, Factors.H, g);
        for (int at = 0; at < g.Length; at += group)
        {
            Vectors.Multiply(_inverseRoots.Span, g[at..], g[at..]);
        }

        for (int row = 0; row < path.Length; row++)
        {
            path[row] = Schedule.HasStatic ? matched[(row * Shape.Stride) + Shape.Elements] / Schedule.Weights[row % Shape.Streams, Shape.Elements].Real : 0;
        }

        Factors.Expand(columns);
    }

    /// <summary>The number of free parameters of the fit.</summary>
    public long Unknowns(bool knownSymbols, bool rankOne = true) =>
        (rankOne ? Shape.ChannelUnknowns : (long)Shape.Rows * Shape.Elements) + (Schedule.HasStatic ? Shape.Rows : 0) + (knownSymbols ? 0 : Shape.SymbolUnknowns);
}
