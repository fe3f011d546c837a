namespace Testbed.Receivers;

/// <summary>
/// The receivers of Magalhães and de Almeida, "Semi-Blind Receivers for Hybrid Reflecting and Sensing RIS":
/// the surface estimates G and X from Ys, and the base station estimates H, and perhaps X again, from Y and what it is told.
/// </summary>
internal sealed class HrisPairFit(HrisWorkspace work, HrisPair pair, ReceiverOptions options)
{
    private readonly HrisFactors _factors = work.Factors;

    /// <summary>The surface's soft symbols, R×T.</summary>
    public ComplexMatrix SurfaceSymbols { get; } = new(work.Schedule.Streams, work.Schedule.SymbolsPerBlock);

    /// <summary>The iterations at the surface; null for a closed form.</summary>
    public IterationLog? AtSurface { get; private set; }

    /// <summary>The iterations at the base station; null for a closed form.</summary>
    public IterationLog? AtStation { get; private set; }

    /// <summary>The share of each side's energy that its own receiver leaves unexplained.</summary>
    public (double Sensed, double Reflected) Residuals { get; private set; }

    /// <summary>Row (r,n), column k: how stream r arrives at the base station over element n in block k (eq. 42, 51).</summary>
    public static ComplexMatrix StationRegressors(HrisSchedule shape, ComplexMatrix g)
    {
        var regressors = new ComplexMatrix(shape.Streams * shape.Elements, shape.Blocks);
        for (int j = 0; j < shape.Routes.Length; j++)
        {
            var (l, r) = shape.Routes[j];
            for (int n = 0; n < shape.Elements; n++)
            {
                for (int k = 0; k < shape.Blocks; k++)
                {
                    regressors[(r * shape.Elements) + n, k] += g[n, l] * shape.Reflecting.Basis[n, k] * shape.Reflecting.Code[j, k];
                }
            }
        }

        return regressors;
    }

    /// <summary>Leaves the base station's estimate in the workspace's factors.</summary>
    /// <param name="knownSymbols">The pilots of the baseline.</param>
    /// <param name="alphabet">What symbols are rounded to for the control link; null sends them soft.</param>
    public void Run(ComplexMatrix? knownSymbols, Constellation? alphabet)
    {
        var random = new SeededRandom(options.Seed);
        RunSurface(knownSymbols, random.Fork("surface"));
        _factors.X.Data.CopyTo(SurfaceSymbols.Data, 0);
        work.Sensed.Assume(_factors.X);
        double sensed = work.Residuals().Sensed;
        if (options.Hris.FeedbackBits is { } bits)
        {
            ControlLink.Quantise(_factors.G.Data, bits);
        }

        if (pair.FeedsBackSymbols && alphabet is not null)
        {
            work.Decide(_factors.X, alphabet).Data.CopyTo(_factors.X.Data, 0);
        }

        RunStation(random.Fork("station"));
        Residuals = (sensed / work.Sensed.Observations, work.Residuals().Reflected / work.Reflected.Observations);
        if (pair.FeedsBackSymbols)
        {
            SurfaceSymbols.Data.CopyTo(_factors.X.Data, 0);
        }
    }

    private void RunSurface(ComplexMatrix? knownSymbols, SeededRandom random)
    {
        work.Restart(random);
        switch (pair.Surface)
        {
            case HrisMethod.Alternating:
                AtSurface = Alternate(work.Sensed, work.FitG, new(1, 0));
                _factors.FixScale(work.Schedule.IsTensorCode);
                break;
            case HrisMethod.ClosedForm:
                work.FactorSensed();
                break;
            default:
                knownSymbols!.Data.CopyTo(_factors.X.Data, 0);
                work.Sensed.Assume(_factors.X);
                work.FitG();
                break;
        }
    }

    private void RunStation(SeededRandom random)
    {
        switch (pair.Station)
        {
            case HrisMethod.Alternating:
                random.GaussianMatrix(_factors.X.Rows, _factors.X.Columns).Data.CopyTo(_factors.X.Data, 0);
                AtStation = Alternate(work.Reflected, work.FitH, new(0, 1));
                break;
            case HrisMethod.ClosedForm:
                FactorReflected();
                break;
            default:
                work.Reflected.Assume(_factors.X);
                work.FitH();
                return;
        }

        // Given G, only one scale is left between H and X, so all pilots serve to fix it.
        Complex pilot = _factors.X.Column(0).Take(work.Schedule.Pilots).Aggregate(Complex.Add) / work.Schedule.Pilots;
        if (pilot.Power() > 0)
        {
            Vectors.Scale(_factors.X.Data, 1 / pilot);
            Vectors.Scale(_factors.H.Data, pilot);
        }

        work.Reflected.Assume(_factors.X);
    }

    // Algorithms 1 and 3.
    private IterationLog Alternate(CodedLink link, Func<double> fitChannel, SideWeights side)
    {
        var progress = options.Iterate(tolerance: 1e-6, maxIterations: 2000);
        double gain, residual = link.Energy;
        do
        {
            link.Assume(_factors.X);
            gain = fitChannel() + work.FitX(side);
            residual = Math.Max(residual - gain, IterationLog.ResidualFloor * link.Observations);
        }
        while (progress.Continue(gain / residual, residual / link.Observations));
        return progress;
    }

    // Algorithm 4: Z = Xᵀ ⊗ H by least squares, then one rank-one fit.
    private void FactorReflected()
    {
        var shape = work.Schedule;
        var samples = new ComplexMatrix(shape.SymbolsPerBlock * shape.ReceiveAntennas, shape.Blocks, work.Reflected.Samples.Data);
        var z = StationRegressors(shape, _factors.G).Transpose().LeastSquares(samples.Transpose());
        var (x, h) = RankOne.Fit(new ComplexArray(z.Data, shape.Streams, shape.Elements, shape.SymbolsPerBlock, shape.ReceiveAntennas).Permute(0, 2, 1, 3).AsMatrix(2));
        x.CopyTo(_factors.X.Data, 0);
        h.CopyTo(_factors.H.Data, 0);
    }
}
