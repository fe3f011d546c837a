namespace Testbed.Receivers;

/// <summary>A capture, the fit in hand, and the memory that fitting needs, for one form of the schedule.</summary>
internal sealed class RisWorkspace
{
    private readonly AlignedBuffer _matched, _inverseRoots;
    private readonly BatchedRankOne _rankOne;
    private readonly double[] _meanWeights, _inverseWeights;
    private AlignedBuffer? _columns;

    public RisWorkspace(RisShape shape, ScheduleOperator schedule)
    {
        (Shape, Schedule) = (shape, schedule);
        Capture = new RisCapture(shape, schedule);
        Factors = new RisFactors(shape);
        _matched = new((long)shape.Rows * shape.Stride);
        _rankOne = new BatchedRankOne(shape.Antennas, shape.Frames * shape.Streams, shape.Stride);
        Complex[][] weights = [.. Enumerable.Range(0, shape.Streams).Select(l => schedule.Weights.Row(l)[..shape.Elements].ToArray())];
        _meanWeights = Array.ConvertAll(weights, row => row.Average(weight => weight.Real));
        _inverseWeights = Array.ConvertAll(weights, row => row.Sum(weight => 1 / weight.Real));
        _inverseRoots = new(shape.Frames * shape.Streams * shape.Stride);
        for (int i = 0; i < _inverseRoots.Length; i++)
        {
            _inverseRoots.Span[i] = i % shape.Stride < shape.Elements && schedule.Weights.Data[i % schedule.Weights.Data.Length].Real is > 0 and var weight ? 1 / Math.Sqrt(weight) : 0;
        }
    }

    public RisShape Shape { get; }

    public ScheduleOperator Schedule { get; }

    public RisCapture Capture { get; }

    public RisFactors Factors { get; }

    /// <summary>The matched filter's output, as rows of columns.</summary>
    public Span<Complex> Matched => _matched.Span;

    /// <summary>A channel as rows of columns: the factors written out, or a fit without their structure.</summary>
    public Span<Complex> Columns => (_columns ??= new(_matched.Length)).Span;

    /// <summary>The model around the fit in hand; only iterative fits need it.</summary>
    public RisLinearization Linearization => field ??= new RisLinearization(this);

    /// <summary>Least squares without the rank-one structure; only some fits need it.</summary>
    public Unmixer Unmixer => field ??= new Unmixer(Shape, Schedule);

    /// <summary>The mean squared norm of one stream's columns of Ψ.</summary>
    public double MeanWeight(int stream) => _meanWeights[stream];

    /// <summary>The sum of the inverse squared norms of those columns.</summary>
    public double InverseWeight(int stream) => _inverseWeights[stream];

    public void Match() => Capture.Match(Factors.X, Matched);

    /// <summary>Y·Eᴴ, T×L, for the per-block channels E of the factors.</summary>
    public void Correlate(Span<Complex> correlation)
    {
        Factors.Expand(Columns);
        Capture.Correlate(Columns, correlation, 0, Shape.Slabs);
    }

    /// <summary>Sets X to a slab's correlation with the channels that its pilot row shows.</summary>
    public void StartFromPilots(int slab)
    {
        Capture.MatchPilot(slab, Matched);
        Unweight(_matched.Rows(slab, Shape.Streams * Shape.Stride));
        Capture.Correlate(Matched, Factors.X, slab, 1);
    }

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
    /// Sets H, G and the static path from <see cref="Matched"/>, by one weighted rank-one fit
    /// an element. For an orthogonal schedule and columns of X with unit norm, this is the least-squares fit.
    /// </summary>
    public void FitChannels()
    {
        Span<Complex> matched = Matched, path = Factors.Static;
        _rankOne.Fit(matched, _inverseRoots.Span, Factors.H, Factors.G);
        for (int row = 0; row < path.Length; row++)
        {
            path[row] = Schedule.HasStatic ? matched[(row * Shape.Stride) + Shape.Elements] / Schedule.Weights[row % Shape.Streams, Shape.Elements].Real : 0;
        }
    }

    /// <summary>The received energy that the last <see cref="FitChannels"/> explains by one stream.</summary>
    public double FittedEnergy(int stream)
    {
        double energy = 0;
        for (int link = stream; link < Shape.Frames * Shape.Streams; link += Shape.Streams)
        {
            energy += _rankOne.Energy(link);
        }

        return energy + StaticEnergy(stream);
    }

    /// <summary>The energy of one stream's static column over all blocks.</summary>
    public double StaticEnergy(int stream) => Factors.StaticPath(stream).Energy * Schedule.Weights[stream, Shape.Elements].Real;

    /// <summary>Ends a fit whose last pass over the capture found that residual, and fixes the pilots of an X that was free.</summary>
    public RisOutcome Finish(double residual, bool knownSymbols, IterationLog progress)
    {
        var noise = NoiseFloor.Of(this, residual, knownSymbols);
        if (!knownSymbols)
        {
            Factors.FixPilots();
        }

        return new(residual, noise, progress) { FixedSymbols = knownSymbols };
    }

    /// <summary>The number of free parameters of the fit.</summary>
    public long Unknowns(bool knownSymbols, bool rankOne = true) =>
        (rankOne ? Shape.ChannelUnknowns : (long)Shape.Rows * Shape.Elements) + (Schedule.HasStatic ? Shape.Rows : 0) + (knownSymbols ? 0 : Shape.SymbolUnknowns);
}
