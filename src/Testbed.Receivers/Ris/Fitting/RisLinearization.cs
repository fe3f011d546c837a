using System.Runtime.InteropServices;

namespace Testbed.Receivers;

/// <summary>
/// The model Y ≈ X·E, E = Ψ(H ⋄ G), to first order around the workspace's factors. Its normal matrix JᴴJ, which
/// is also the Fisher information at unit noise, is applied through the schedule's transforms and never built.
/// </summary>
internal sealed class RisLinearization : IGramOperator
{
    private const double LeastDamping = 1e-13;
    private readonly RisWorkspace _work;
    private readonly RisShape _shape;
    private readonly RisFactors _gradient, _diagonal, _inverse, _step;
    private readonly AlignedBuffer _channels, _changes, _projected, _columns;
    private readonly ConjugateGradients _solver;

    // L×L each: XᴴX, E·Eᴴ, Xᴴ·δX and δE·Eᴴ.
    private readonly Complex[] _symbolGram, _channelGram, _symbolChange, _channelChange;
    private FreeFactors _free;
    private double _damping;

    public RisLinearization(RisWorkspace work)
    {
        var shape = _shape = (_work = work).Shape;
        (_gradient, _diagonal, _inverse, _step) = (new(shape), new(shape), new(shape), new(shape));
        long samples = (long)shape.Rows * shape.Length;
        (_channels, _changes, _projected, _columns) = (new(samples), new(samples), new(samples), new((long)shape.Rows * shape.Stride));
        _solver = new ConjugateGradients(RisFactors.SizeOf(shape));
        int square = shape.Streams * shape.Streams;
        (_symbolGram, _channelGram, _symbolChange, _channelChange) = (new Complex[square], new Complex[square], new Complex[square], new Complex[square]);
    }

    /// <summary>More steps than conjugate gradients need on any problem that rounding lets them solve.</summary>
    public int MaxSteps => 200 + (4 * Math.Min(_step.Values.Length, 5000));

    /// <summary>‖E_l‖², the energy of one stream's channel over all blocks.</summary>
    public double StreamEnergy(int stream) => _channelGram[stream * (_shape.Streams + 1)].Real;

    /// <summary>Moves to the workspace's factors; reads no samples.</summary>
    public void Update()
    {
        int streams = _shape.Streams;
        var factors = _work.Factors;
        factors.Expand(_work.Columns);
        _work.Schedule.Synthesize(_work.Columns, _channels.Span);
        RowCombination.Multiply(LeftFactor.AdjointOf(factors.X, _shape.Symbols, streams), factors.X, _symbolGram, streams);
        Array.Clear(_channelGram);
        for (int row = 0; row < _shape.Rows; row += streams)
        {
            RowCorrelation.Add(Group(_channels, row), Group(_channels, row), _channelGram, _shape.Length);
        }

        factors.ChannelDiagonal(_work.Schedule.Weights, _diagonal.View);
        var forX = _diagonal.X;
        for (int i = 0; i < forX.Length; i++)
        {
            forX[i] = StreamEnergy(i % streams);
        }
    }

    /// <summary>Moves to the workspace's factors, and returns the residual's energy there.</summary>
    public double Evaluate(Span<Complex> blockErrors = default)
    {
        Update();
        double cost = _work.Capture.Residual(_work.Factors.X, _channels.Span, _projected.Span, _step.X, blockErrors);
        _work.Schedule.Analyze(_projected.Span, _columns.Span);
        _work.Factors.Pull(_columns.Span, _gradient.View);
        _step.X.CopyTo(_gradient.X);
        return cost;
    }

    /// <summary>The residual's energy for the workspace's columns, whatever their structure.</summary>
    public double EvaluateColumns()
    {
        _work.Schedule.Synthesize(_work.Columns, _channels.Span);
        return _work.Capture.Residual(_work.Factors.X, _channels.Span, _projected.Span, _step.X);
    }

    /// <summary>
    /// Adds a damped Gauss-Newton step from the last <see cref="Evaluate"/> to the factors, and returns the fall in
    /// cost that it promises. For one factor alone and no damping, that is its least-squares update.
    /// </summary>
    public double Step(FreeFactors free, double damping, double tolerance, int maxSteps)
    {
        Precondition(free, damping);
        double gain = _solver.Solve(this, _inverse.Values, _gradient.Values, _step.Values, tolerance, maxSteps).Gain;
        Vectors.AddScaled(1, _step.Values, _work.Factors.Values);
        return gain;
    }

    /// <summary>The Cramér-Rao bound on the cascaded channel's squared error at unit noise; infinite when it is not unique.</summary>
    public double CascadedBound(bool knownSymbols, int effort)
    {
        Precondition(knownSymbols ? FreeFactors.Channels : FreeFactors.Channels | FreeFactors.Data, LeastDamping);
        var side = new RisFactors(_shape);
        return TraceProbe.Estimate(_shape.Rows, _shape.Elements, _columns.Span, effort, tolerance =>
        {
            _work.Factors.Pull(_columns.Span, side.View);
            return _solver.Solve(this, _inverse.Values, side.Values, _step.Values, tolerance, MaxSteps, TraceProbe.Ceiling);
        });
    }

    /// <summary>The bound on the squared error of H alone, or of G alone, with every other factor known.</summary>
    public double FactorBound(FreeFactors factor)
    {
        Precondition(factor, LeastDamping);
        _inverse.Static.Clear();
        var side = new RisFactors(_shape);
        var probe = factor == FreeFactors.H ? side.H : side.G;
        return TraceProbe.Estimate(probe.Length / _shape.Stride, _shape.Elements, probe, _work.Schedule.IsOrthogonal ? 1 : TraceProbe.Thorough, tolerance =>
            _solver.Solve(this, _inverse.Values, side.Values, _step.Values, tolerance, MaxSteps, TraceProbe.Ceiling));
    }

    public void Apply(ReadOnlySpan<Complex> vector, Span<Complex> product)
    {
        int streams = _shape.Streams, length = _shape.Length, symbols = _shape.Symbols;
        FactorView step = new(_shape, MemoryMarshal.CreateSpan(ref MemoryMarshal.GetReference(vector), vector.Length)), result = new(_shape, product);
        var factors = _work.Factors;
        bool withSymbols = (_free & FreeFactors.Symbols) != 0;

        // δY = X·δE + δX·E is never formed: both of its projections need only L×L products.
        factors.Push(step, _columns.Span);
        _work.Schedule.Synthesize(_columns.Span, _changes.Span);
        RowCombination.Multiply(LeftFactor.AdjointOf(factors.X, symbols, streams), step.X, _symbolChange, streams);
        Array.Clear(_channelChange);
        for (int row = 0; row < _shape.Rows; row += streams)
        {
            RowCombination.Multiply(LeftFactor.Of(_symbolGram, streams, streams), Group(_changes, row), Group(_projected, row), length);
            if (withSymbols)
            {
                RowCombination.Multiply(LeftFactor.Of(_symbolChange, streams, streams), Group(_channels, row), Group(_projected, row), length, add: true);
                RowCorrelation.Add(Group(_changes, row), Group(_channels, row), _channelChange, length);
            }
        }

        _work.Schedule.Analyze(_projected.Span, _columns.Span);
        factors.Pull(_columns.Span, result);
        if (withSymbols)
        {
            RowCombination.Multiply(LeftFactor.Of(factors.X, symbols, streams), _channelChange, result.X, streams);
            RowCombination.Multiply(LeftFactor.Of(step.X, symbols, streams), _channelGram, result.X, streams, add: true);
        }

        if (_damping > 0)
        {
            Vectors.Scale(product, 1 / _damping);
            Vectors.Multiply(vector, _diagonal.Values, product, add: true);
            Vectors.Scale(product, _damping);
        }
    }

    private Span<Complex> Group(AlignedBuffer samples, int row) => samples.Rows(row, _shape.Length, _shape.Streams);

    private void Precondition(FreeFactors free, double damping)
    {
        (_free, _damping) = (free, damping);
        FactorView diagonal = _diagonal.View, inverse = _inverse.View;
        Invert(diagonal.H, inverse.H, free.HasFlag(FreeFactors.H));
        Invert(diagonal.G, inverse.G, free.HasFlag(FreeFactors.G));
        Invert(diagonal.Static, inverse.Static, free.HasFlag(FreeFactors.G));
        Invert(diagonal.X, inverse.X, free.HasFlag(FreeFactors.Data));
        Invert(diagonal.X[.._shape.Streams], inverse.X, free.HasFlag(FreeFactors.Pilots));
    }

    private static void Invert(ReadOnlySpan<Complex> diagonal, Span<Complex> inverse, bool free)
    {
        for (int i = 0; i < diagonal.Length; i++)
        {
            inverse[i] = free && diagonal[i].Real > 1e-250 ? 1 / diagonal[i].Real : 0;
        }
    }
}
