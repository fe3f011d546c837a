namespace Testbed.Receivers;

/// <summary>
/// Algorithm 2, E-TALS: the direct channel and X from the blocks with the surface off; TALS, started at that X, on
/// the other blocks less the direct signal (eq. 41); and the direct channel again from the refined X (eq. 44).
/// </summary>
internal sealed class EnhancedTals(RisProblem problem) : AlternatingReceiver(problem.WithoutStatic(), knownSymbols: false)
{
    private readonly ComplexMatrix _offCode = problem.OffCode!;
    private readonly ConstantChannelFit _direct = new(problem.OffCode!);
    private Complex[] _start = [];

    public override Estimate Decode(ArraySet blocks)
    {
        ComplexArray received = Received(blocks), off = Array(blocks, "Yd", Shape.Antennas, Shape.Symbols, _offCode.Rows);
        ShapeBinder.RequireFinite("Yd", off);
        var (first, symbols) = Problem.Options.Ris.FirstStage == RisFirstStage.Krf ? _direct.Factorize(off) : _direct.Alternate(off, Problem.Options);
        _start = symbols.Data;
        var (work, outcome) = Fit(ConstantChannelFit.Subtract(received, first, symbols, Problem.Code), null, null);

        var x = new ComplexMatrix(Shape.Symbols, Shape.Streams, [.. work.Factors.X]);
        var direct = _direct.Channel(off, x);
        var (errorGain, freedom) = Leak(work, _direct.ChannelVariances(x));
        var estimate = new RisReport(Problem, work, outcome, null)
        {
            Earlier = new()
            {
                Energy = off.Energy + received.Energy - work.Capture.Energy,
                Residual = ConstantChannelFit.Subtract(off, direct, x, _offCode).Energy,
                Observations = off.Data.Length,
                Unknowns = direct.Data.Length,
                ErrorGain = errorGain,
                ResidualFreedom = freedom,
            },
        }.Estimate();
        estimate.Arrays["Hd"] = direct.AsArray();
        estimate.Arrays["firstHd"] = first.AsArray();
        estimate.Arrays["firstX"] = symbols.AsArray();
        return estimate;
    }

    protected override void DrawSymbols(Span<Complex> x, SeededRandom random) => _start.CopyTo(x);

    // The first stage's error stays in every block as a static path. Part of it passes for the surface's channel; the rest is residual.
    private (double ErrorGain, double Freedom) Leak(RisWorkspace work, double[] variances)
    {
        var response = work.Schedule.StaticResponse();
        double gain = 0, freedom = 0, rankOneShare = (double)Shape.ChannelUnknowns / Shape.Elements / Shape.Rows;
        for (int l = 0; l < Shape.Streams; l++)
        {
            for (int n = 0; n < Shape.Elements; n++)
            {
                gain += Shape.Antennas * variances[l] * rankOneShare * (response[l, n] / work.Schedule.Weights[l, n].Real).Power();
            }

            freedom += 4 * Shape.Antennas * variances[l] * Vectors.Energy(Problem.Code.Column(l)) * work.Factors.Symbols(l).Energy;
        }

        return (gain, freedom);
    }
}
